using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Tabular;

/// <summary>
/// NPMRDS and other probe data as RITIS exports it: a speed or a travel time for each TMC segment and interval.
/// </summary>
internal static class Npmrds
{
    /// <summary>INRIX's score for a speed that is only the segment's reference speed.</summary>
    private const double ReferenceOnly = 10;

    private static readonly string[] Segments = ["tmc_code", "tmc", "xd_id"];

    public static TableFormat Format { get; } =
        new("npmrds", (header, _) => header.Find(Segments) != Header.Absent && header.Has("measurement_tstamp"), Read);

    private static IEnumerable<Reading> Read(ReadingRows rows)
    {
        var table = rows.Table;
        var file = rows.File;
        var segments = rows.Column(Field.Sensor, Segments);
        var scores = table.Column("confidence_score");
        var speeds = SpeedColumn.Of(rows, SpeedUnit.Mph)
            ?? throw table.Error("the export has neither speed nor travel_time_seconds.");
        var sources = speeds.IsOfTrucks ? Header.Absent : table.Column("datasource");
        var times = rows.Times(rows.Column(Field.Time, "measurement_tstamp"));
        while (rows.Next())
        {
            if (sources != Header.Absent && IsTrucksAlone(table[sources]) != file.Settings.Trucks)
            {
                file.Skip(
                    file.Settings.Trucks
                        ? "rows that are not of trucks alone"
                        : "rows of trucks alone, which are for `reliability --trucks`"
                );
                continue;
            }

            if (
                !times.TryRead(out var time)
                || !file.TrySensor(table[segments], out var segment)
                || !speeds.TryRead(segment, out var isEmpty, out var speed)
                || !rows.TryNumber(scores, out var score)
            )
            {
                continue;
            }

            if (isEmpty)
            {
                file.Skip("rows with no value");
            }
            else if (
                score != ReferenceOnly
                || file.Reject(RowCauses.Imputed, "a confidence_score of 10 marks a reference speed", segment)
            )
            {
                yield return new DetectorReading(segment, time, speed);
            }
        }
    }

    // Such as "NPMRDS (Trucks)", beside "NPMRDS (Trucks and passenger vehicles)".
    private static bool IsTrucksAlone(ReadOnlySpan<char> source) =>
        source.Contains("truck", StringComparison.OrdinalIgnoreCase)
        && !source.Contains("passenger", StringComparison.OrdinalIgnoreCase);
}
