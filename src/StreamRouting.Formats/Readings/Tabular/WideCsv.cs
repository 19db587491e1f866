using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>A row for each time, and a column of speeds for each sensor. An empty cell is no reading.</summary>
internal static class WideCsv
{
    private static readonly Field[] NotSensors =
    [
        Field.Sensor,
        Field.Speed,
        Field.Vehicle,
        Field.Flow,
        Field.Occupancy,
        Field.TravelTime,
        Field.Count,
    ];

    public static TableFormat Format { get; } = new("wide-csv", Recognises, Read);

    private static bool Recognises(Header header, ReadingSettings settings) =>
        header.Names.Count > 1
        && header.Has(settings)
        && !NamesOtherFields(header, settings)
        && HasTimesBelow(header, settings);

    // A long table with a column that was not recognised must not pass for a wide one whose sensors are "id" and
    // "flow".
    private static bool NamesOtherFields(Header header, ReadingSettings settings) =>
        NotSensors.Any(field => header.Find(field, settings) != Header.Absent)
        || header.Has(settings, Field.Lat, Field.Lon);

    private static bool HasTimesBelow(Header header, ReadingSettings settings)
    {
        var time = TimeColumn(header, settings);
        if (header.Sample is not [var next, ..] || next.Length <= time || TimestampParts.IsTime(header.Names[time]))
        {
            return false;
        }

        // Without a name to go by, any column of large numbers would pass for timestamps.
        if (!header.Has(settings, Field.Time))
        {
            // A data frame's index has no name, and then its times may be Unix ones.
            var isIndex = Header.Fold(header.Names[time]) is "" or "INDEX" or "UNNAMED0";
            return next[time].Contains(':') || (isIndex && next[time].Length > 8)
                ? TimestampParts.IsTime(next[time])
                : DateCandidates.Parse(next[time]).IsDate && next[time].Length > 8;
        }

        // A title such as "Date, 2012-05-01" has the true header below it, and is narrower than the rows.
        var dates = header.Find(Field.Date, settings) is >= 0 and var date ? date : time;
        var usualWidth = header.Sample.Select(row => row.Length).Order().ElementAt((header.Sample.Count - 1) / 2);
        return header.SampleOf(dates).Take(20).Any(TimestampParts.IsTime)
            && usualWidth <= header.Names.Count
            && !new Header(next, 0, header.Separator, []).Has(settings, Field.Time);
    }

    // A data frame's index is saved first, and often without a name.
    private static int TimeColumn(Header header, ReadingSettings settings) =>
        Math.Max(0, header.Find(Field.Time, settings));

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var timeColumn = TimeColumn(rows.Table.Header, rows.File.Settings);
        var times = rows.Times(timeColumn);
        var sensors = SensorColumns(rows, timeColumn);
        var secondsPerUnit = rows.File.Settings.TravelTimeUnit;
        while (rows.Next())
        {
            if (!times.TryRead(out var time))
            {
                continue;
            }

            foreach (var (column, sensor, unit) in sensors)
            {
                if (rows.TryNumber(column, out var speed) && speed is not null)
                {
                    yield return new DetectorReading(
                        sensor,
                        time,
                        secondsPerUnit is { } seconds
                            ? rows.File.SpeedOver(sensor, speed.Value * seconds)
                            : speed.In(unit)
                    );
                }
            }
        }
    }

    private static List<(int Column, string Sensor, SpeedUnit Unit)> SensorColumns(ReadingRows rows, int timeColumn)
    {
        var header = rows.Table.Header;
        var file = rows.File;
        var dateColumn = rows.Column(Field.Date);
        var sensors = new List<(int, string, SpeedUnit)>();
        var seen = new HashSet<string>(StringComparer.Ordinal);
        file.Line = header.Line;
        foreach (var (column, name) in header.Names.Index())
        {
            var id = file.Settings.Network?.FindSensor(name) is null ? Units.Split(name).Name : name;
            if (
                column != timeColumn
                && column != dateColumn
                && HoldsSpeeds(header, column, file)
                && file.TrySensor(id, out var sensor)
            )
            {
                sensors.Add(
                    seen.Add(sensor)
                        ? (column, sensor, UnitOf(rows, column, id))
                        : throw BadInputException.At(
                            file.Name,
                            header.Line,
                            $"two columns are called {UserText.Quote(name)}."
                        )
                );
            }
        }

        return sensors;
    }

    private static SpeedUnit UnitOf(ReadingRows rows, int column, string sensor)
    {
        var name = rows.Table.Header.Names[column];
        return rows.File.Settings.TravelTimeUnit is not null ? default
            : TravelTimes.IsMentioned(name) && rows.File.Settings.Network?.FindSensor(name) is null
                ? throw rows.Table.Error(
                    $"{UserText.Quote(name)} looks like a travel time, and not a speed. Name the columns with "
                        + $"--map sensor=COLUMN --map travel_time=COLUMN; or, if each column is a sensor's, add "
                        + $"--travel-time-unit."
                )
            : rows.UnitOf(column, name: sensor == name ? "" : name);
    }

    // Not a data frame's row numbers, a spacer, or someone's remarks.
    private static bool HoldsSpeeds(Header header, int column, FileContext file)
    {
        var name = header.Names[column];
        var cells = header.SampleOf(column);
        if (cells.Skip(1).Any() && !cells.Any(cell => NumberStyle.IsMissing(cell) || cell.Any(char.IsAsciiDigit)))
        {
            file.Note($"The column {UserText.Quote(name)} holds text, and is not read as a sensor.");
            return false;
        }

        return name.Length > 0 || (column > 0 && cells.Any());
    }
}
