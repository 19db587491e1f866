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

    // A damaged first row is still a row, to be counted, and not a title.
    public static TableFormat Format { get; } = new(
        "pems-5min",
        (row, _) => IsRow(row.Names) || (row.Names.Count > MeanSpeed && row.Names[Time].Any(char.IsAsciiDigit) && row.Sample.Take(3).Any(IsRow)),
        Read,
        HasNames: false);

    public static bool IsRow(IReadOnlyList<string> cells) => cells.Count > PercentObserved
        && cells[Direction] is "N" or "S" or "E" or "W" && IsLaneType(cells[LaneType]) && TimeSpelling.IsTime(cells[Time]);

    public static bool IsLaneType(ReadOnlySpan<char> text) => text is "ML" or "OR" or "FR" or "FF" or "HV" or "CD" or "CH";

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var (table, file) = (rows.Table, rows.File);
        var (times, unit) = (rows.Times(Time, TimeZones.Pacific, DateOrder.MonthFirst), file.UnitOfFormat(SpeedUnit.Mph));
        var intervalsAnHour = file.Name.Contains("station_hour", StringComparison.OrdinalIgnoreCase) ? 1 : 12;
        while (rows.Next())
        {
            if (!IsLaneType(table[LaneType]) || table.Width <= PercentObserved)
            {
                file.Reject(RowCauses.MalformedRow, "the row does not have the fields of a PeMS five-minute file");
            }
            else if (table[LaneType] is not "ML" && !file.Settings.AllLaneTypes)
            {
                file.Skip("rows of ramps and other lanes off the mainline; see --all-lane-types");
            }
            else if (times.TryRead(out var time) && file.TrySensor(table[Station], out var station) && rows.WasObserved(PercentObserved, station)
                && rows.TryNumber(Vehicles, out var vehicles) && rows.TryNumber(Occupancy, out var occupancy) && rows.TryNumber(MeanSpeed, out var speed))
            {
                yield return new DetectorReading(station, time, speed.In(unit), vehicles * intervalsAnHour, occupancy);
            }
        }
    }
}
