using System.Globalization;
using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>
/// Caltrans PeMS "Station Raw" files: time, station, then vehicles, occupancy and speed for each lane, every 30
/// seconds.
/// </summary>
internal static class PemsRaw
{
    private const int FirstLane = 2;
    private const int MaxLanes = 8;
    private const int SamplesAnHour = 120;

    public static TableFormat Format { get; } = new("pems-raw", (row, _) => Recognises(row), Read, HasNames: false);

    // The layout has no names, so it is known by a station number followed by lanes whose counts are whole and
    // occupancies at most 1.
    private static bool Recognises(Header row)
    {
        var rows = row.Sample.Take(20).Prepend(row.Names).ToList();
        return row.Names.Count > 1
            && row.Names.Take(2).All(cell => cell.Any(char.IsAsciiDigit))
            && (IsRow(row.Names) || row.Names.Count > FirstLane + 2)
            && rows.Count(IsRow) * 2 > rows.Count
            && rows.Any(cells => cells.Count > FirstLane + 1);
    }

    private static bool IsRow(IReadOnlyList<string> cells)
    {
        static double? Number(string cell) =>
            double.TryParse(cell.Replace(',', '.'), CultureInfo.InvariantCulture, out var value) ? value : null;
        return cells.Count is > 1 and <= FirstLane + (3 * MaxLanes)
            && IsStation(cells[1])
            && TimestampParts.IsTime(cells[0])
            && cells
                .Skip(FirstLane)
                .Index()
                .All(cell =>
                    cell.Item.Length == 0 || (cell.Index % 3, Number(cell.Item)) is (0 or 2, >= 0) or (1, <= 1)
                );
    }

    private static bool IsStation(string cell) =>
        WholeNumber.Pattern().IsMatch(cell) && cell.Count(char.IsAsciiDigit) >= 6;

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var times = rows.Times(0, TimeZones.Pacific, DateOrder.MonthFirst);
        var unit = rows.File.UnitOfFormat(SpeedUnit.Mph);
        while (rows.Next())
        {
            if (rows.Table.Width > FirstLane + (3 * MaxLanes))
            {
                rows.File.Reject(
                    RowCauses.MalformedRow,
                    $"the row has more than the {MaxLanes} lanes of a PeMS raw file"
                );
            }
            else if (
                times.TryRead(out var time)
                && rows.TryStation(1, out var station)
                && Lanes(rows, station, time, unit) is { } reading
            )
            {
                yield return reading;
            }
        }
    }

    private static DetectorReading? Lanes(ReadingRows rows, string station, Instant time, SpeedUnit unit)
    {
        var speeds = default(LaneSpeeds);
        var vehicles = default(double?);
        var occupancySum = 0.0;
        var occupancies = 0;
        for (var lane = FirstLane; lane < rows.Table.Width; lane += 3)
        {
            if (
                !rows.TryNumber(lane, out var count)
                || !rows.TryNumber(lane + 1, out var occupancy)
                || !rows.TryNumber(lane + 2, out var speed)
            )
            {
                return null;
            }

            speeds.Add(speed, unit, count);
            vehicles = count is null ? vehicles : (vehicles ?? 0) + count;

            // A loop that is covered throughout and counts nothing is stuck, and says nothing about the road.
            if (occupancy is not null && (count, occupancy) is not (0, 1))
            {
                occupancySum = occupancySum + occupancy.Value;
                occupancies = occupancies + 1;
            }
        }

        return new DetectorReading(
            station,
            time,
            speeds.Mean,
            vehicles * SamplesAnHour,
            occupancies > 0 ? occupancySum / occupancies : null
        );
    }
}
