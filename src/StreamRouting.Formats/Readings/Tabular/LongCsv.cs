using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>
/// A row for each reading: sensor, time, and a speed or a travel time, and perhaps flow and occupancy.
/// </summary>
internal static class LongCsv
{
    public static TableFormat Format { get; } = new("long-csv", Recognises, Read);

    private static bool Recognises(Header header, ReadingSettings settings) =>
        header.Has(settings, Field.Time)
        && (
            header.HasSpeeds(settings)
            || (settings.Trucks && SpeedColumn.TrucksIn(header) >= 0)
            || OnlyValues(header, settings) >= 0
        )
        && (settings.SourceId is not null || header.Has(settings, Field.Sensor));

    // With --id, the one column beside the time is that sensor's, unless its name says that it is something else.
    private static int OnlyValues(Header header, ReadingSettings settings) =>
        settings.SourceId is not null
        && header.Names.Count == 2
        && 1 - header.Find(Field.Time, settings) is var other
        && header.SampleOf(1 - other).Take(20).Any(TimestampParts.IsTime)
        && Enum.GetValues<Field>().All(field => header.Find(field, settings) != other)
        && settings.Network?.FindSensor(header.Names[other]) is null
            ? other
            : Header.Absent;

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        var sensors = SensorColumn(rows);
        var ends = rows.Column(Field.ToSensor);
        var speeds = SpeedColumn.Of(rows) ?? SpeedColumn.At(rows, OnlyValues(table.Header, file.Settings));

        // All traffic's counts say nothing of whether a truck passed.
        var flows = speeds.IsOfTrucks ? Header.Absent : rows.Column(Field.Flow);
        var counts = speeds.IsOfTrucks ? Header.Absent : rows.Column(Field.Count);
        var occupancies = new OccupancyColumn(rows);
        var times = rows.Times(rows.Column(Field.Time));
        while (rows.Next())
        {
            if (
                !times.TryRead(out var time)
                || !file.TrySensor(
                    sensors == Header.Absent ? file.Settings.SourceId
                        : ends == Header.Absent ? table[sensors]
                        : $"{table[sensors]}-{table[ends]}",
                    out var sensor
                )
                || !speeds.TryRead(sensor, out var hasNoSpeed, out var speed)
                || !rows.TryNumber(flows, out var flow)
                || !occupancies.TryRead(out var occupancy)
            )
            {
                continue;
            }

            if (hasNoSpeed && (flow ?? occupancy) is null)
            {
                file.Skip("rows with no value");
            }
            else if (flow is not null || !table.TryNumber(counts, out var count) || count != 0)
            {
                yield return new DetectorReading(sensor, time, speed, flow, occupancy);
            }
            else if (occupancy is null)
            {
                file.SkipEmptyRoad();
            }
            else
            {
                yield return new DetectorReading(sensor, time, speed, Flow: 0, occupancy);
            }
        }
    }

    private static int SensorColumn(ReadingRows rows)
    {
        var column = rows.Column(Field.Sensor);
        var header = rows.Table.Header;
        var settings = rows.File.Settings;
        if (column == Header.Absent || settings.Columns.ContainsKey(Field.Sensor))
        {
            return column;
        }

        var numbersRows =
            column == header.Find("id") && rows.NeverRepeats(column) && rows.NeverRepeats(rows.Column(Field.Time));
        if (settings.SourceId is not null && !numbersRows)
        {
            rows.File.Note(
                $"--id is not applied to a file that names its sensors, as in {UserText.Quote(header.Names[column])}."
            );
        }
        else if (settings.SourceId is null && numbersRows && header.Sample.Count > 1)
        {
            rows.File.Note(
                "warning: the column 'id' never repeats, and may only number the rows. If so, name the sensor "
                    + "with --id."
            );
        }

        return settings.SourceId is not null && numbersRows ? Header.Absent : column;
    }
}
