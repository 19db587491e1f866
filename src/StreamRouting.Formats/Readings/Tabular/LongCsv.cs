using StreamRouting.Core.History;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>A row for each reading: sensor, time and speed, and perhaps flow and occupancy.</summary>
internal static class LongCsv
{
    public static TableFormat Format { get; } =
        new(
            "long-csv",
            (header, settings) =>
                header.Has(settings, Field.Time, Field.Speed)
                && (settings.SourceId is not null || header.Has(settings, Field.Sensor)),
            Read
        );

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        var sensors = rows.Column(Field.Sensor);
        var speeds = rows.Column(Field.Speed);
        var flows = rows.Column(Field.Flow);
        var occupancies = rows.Column(Field.Occupancy);
        var times = rows.Times(rows.Column(Field.Time));
        var unit = rows.UnitOf(speeds);
        var full = InPercent(table, occupancies) ? 100 : 1;
        if (full == 100)
        {
            file.Note("Occupancy is read as a percentage.");
        }

        while (rows.Next())
        {
            if (
                !times.TryRead(out var time)
                || !file.TrySensor(sensors == Header.Absent ? file.Settings.SourceId : table[sensors], out var sensor)
                || !rows.TryNumber(speeds, out var speed)
                || !rows.TryNumber(flows, out var flow)
                || !rows.TryPercent(occupancies, out var occupancy)
            )
            {
                continue;
            }

            if ((speed ?? flow ?? occupancy) is null)
            {
                file.Skip("rows with no value");
                continue;
            }

            yield return new DetectorReading(sensor, time, speed.In(unit), flow, occupancy / full);
        }
    }

    // One value above 1 may be a fault; a quarter of them are a unit.
    private static bool InPercent(Table table, int column)
    {
        var name = table.NameOf(column);
        var cells = table.Header.SampleOf(column).ToList();
        var aboveOne = cells.Count(cell => table.NumbersIn(column).TryParse(cell, out var value) && value > 1);
        return name.Contains('%')
            || name.Contains("pct", StringComparison.OrdinalIgnoreCase)
            || name.Contains("percent", StringComparison.OrdinalIgnoreCase)
            || cells.Any(cell => cell.EndsWith('%'))
            || (aboveOne > 1 && aboveOne * 4 > cells.Count);
    }
}
