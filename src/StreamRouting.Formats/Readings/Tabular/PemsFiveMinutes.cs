using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>Caltrans PeMS "Station 5-Minute" files. "Station Hour" files begin with the same twelve fields.</summary>
internal static class PemsFiveMinutes
{
    private const int Time = 0;
    private const int Station = 1;
    private const int Direction = 4;
    private const int LaneType = 5;
    private const int PercentObserved = 8;
    private const int Vehicles = 9;
    private const int Occupancy = 10;
    private const int MeanSpeed = 11;

    private static readonly string[] LaneTypes = ["ML", "OR", "FR", "FF", "HV", "CD", "CH"];

    // A damaged first row is still a row, to be counted, and not a title.
    public static TableFormat Format { get; } =
        new(
            "pems-5min",
            (row, _) =>
                IsRow(row.Names)
                || (
                    row.Names.Count > MeanSpeed
                    && row.Names[Time].Any(char.IsAsciiDigit)
                    && row.Sample.Take(3).Any(IsRow)
                ),
            Read,
            HasNames: false
        );

    public static bool IsRow(IReadOnlyList<string> cells) =>
        cells.Count > PercentObserved
        && cells[Direction].ToUpperInvariant() is "N" or "S" or "E" or "W"
        && LaneTypeOf(cells[LaneType]) is not null
        && TimestampParts.IsTime(cells[Time]);

    private static string? LaneTypeOf(ReadOnlySpan<char> cell)
    {
        foreach (var type in LaneTypes)
        {
            if (cell.Equals(type, StringComparison.OrdinalIgnoreCase))
            {
                return type;
            }
        }

        return null;
    }

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        var times = rows.Times(Time, TimeZones.Pacific, DateOrder.MonthFirst);
        var unit = file.UnitOfFormat(SpeedUnit.Mph);
        var intervalsAnHour = file.Name.Contains("station_hour", StringComparison.OrdinalIgnoreCase) ? 1 : 12;
        while (rows.Next())
        {
            if (LaneTypeOf(table[LaneType]) is not { } type || table.Width <= PercentObserved)
            {
                file.Reject(RowCauses.MalformedRow, "the row does not have the fields of a PeMS five-minute file");
            }
            else if (type != "ML" && !file.Settings.AllLaneTypes)
            {
                file.Skip("rows of ramps and other lanes off the mainline; see --all-lane-types");
            }
            else if (
                times.TryRead(out var time)
                && rows.TryStation(Station, out var station)
                && rows.WasObserved(PercentObserved, station)
                && rows.TryNumber(Vehicles, out var vehicles)
                && rows.TryNumber(Occupancy, out var occupancy)
                && rows.TryNumber(MeanSpeed, out var speed)
            )
            {
                yield return new DetectorReading(station, time, speed.In(unit), vehicles * intervalsAnHour, occupancy);
            }
        }
    }
}
