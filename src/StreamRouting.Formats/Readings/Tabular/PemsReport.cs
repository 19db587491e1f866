using System.Text.RegularExpressions;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>The reports that the PeMS web site exports, as text or as a workbook.</summary>
internal static partial class PemsReport
{
    public static TableFormat Format { get; } =
        new("pems-report", (header, _) => header.Has("# Lane Points", "% Observed"), Read);

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        var stations = rows.Column(Field.Sensor, "VDS", "Station");
        var observed = table.Column("% Observed");
        var fiveMinuteFlow = table.Column("Flow (Veh/5 Minutes)");
        var hourlyFlow = table.Column("Flow (Veh/Hour)");
        var occupancies = table.Column("Occupancy (%)");
        var lanes = SpeedColumns(rows);
        var times = rows.Times(Math.Max(0, rows.Column(Field.Time)), TimeZones.Pacific, DateOrder.MonthFirst);
        var onlyStation = stations == Header.Absent ? StationOf(file) : null;
        var unit = file.UnitOfFormat(SpeedUnit.Mph);
        if (table.Header.Has("Hour"))
        {
            file.Note("An hourly report fills only the first five minutes of each hour. Export it by 5 minutes.");
        }

        while (rows.Next())
        {
            if (
                times.TryRead(out var time)
                && file.TrySensor(onlyStation is null ? table[stations] : onlyStation, out var station)
                && rows.WasObserved(observed, station)
                && TrySpeed(rows, lanes, unit, out var speed)
                && rows.TryPercent(occupancies, out var occupancy)
                && rows.TryNumber(fiveMinuteFlow, out var vehicles)
                && rows.TryNumber(hourlyFlow, out var flow)
            )
            {
                yield return new DetectorReading(station, time, speed, (vehicles * 12) ?? flow, occupancy / 100);
            }
        }
    }

    private static List<(int Speed, int Flow)> SpeedColumns(ReadingRows rows)
    {
        var header = rows.Table.Header;
        var lanes = Enumerable
            .Range(1, 12)
            .Select(lane =>
                (
                    Speed: header.Find($"Lane {lane} Speed (mph)"),
                    Flow: header.Find($"Lane {lane} Flow (Veh/5 Minutes)", $"Lane {lane} Flow (Veh/Hour)")
                )
            )
            .Where(lane => lane.Speed != Header.Absent)
            .ToList();
        return rows.Column(Field.Speed, "Speed (mph)", "AggSpeed", "Speed") is >= 0 and var whole
                ? [(whole, Header.Absent)]
            : lanes.Count > 0 ? lanes
            : throw BadInputException.At(
                rows.File.Name,
                header.Line,
                "this PeMS report has no speeds. Export it again with Speed as its quantity."
            );
    }

    private static bool TrySpeed(ReadingRows rows, List<(int Speed, int Flow)> lanes, SpeedUnit unit, out Speed? mean)
    {
        var speeds = default(LaneSpeeds);
        mean = null;
        foreach (var lane in lanes)
        {
            if (!rows.TryNumber(lane.Speed, out var speed) || !rows.TryNumber(lane.Flow, out var vehicles))
            {
                return false;
            }

            speeds.Add(speed, unit, vehicles);
        }

        mean = speeds.Mean;
        return true;
    }

    // The table does not name its station. A workbook's other sheet does, and people put it in the file's name.
    private static string StationOf(FileContext file)
    {
        if (
            (file.Settings.SourceId ?? StationInRemarks().Match(file.Source.Remarks).Groups["id"].Value) is
            { Length: > 0 } named
        )
        {
            return named;
        }

        var fileName = string.Join(' ', file.Name.Split('/', '\\').TakeLast(file.Source.Remarks.Length > 0 ? 2 : 1));
        var numbers = StationNumber()
            .Matches(fileName)
            .Select(match => match.Value)
            .Where(number => !TimestampParts.IsTime(number) || number.Length > 8)
            .ToList();
        var station = numbers.Find(number => file.Settings.Network?.FindSensor(number) is not null)
            ?? numbers.FirstOrDefault()
            ?? "unnamed";
        file.Note(
            $"This PeMS report names no station, so it is taken to be {UserText.Quote(station)}. --id sets another."
        );
        return station;
    }

    [GeneratedRegex(@"(station_id=|VDS\W{1,3})(?<id>[0-9]{5,10})")]
    private static partial Regex StationInRemarks();

    [GeneratedRegex("(?<![0-9])[0-9]{6,9}(?![0-9])")]
    private static partial Regex StationNumber();
}
