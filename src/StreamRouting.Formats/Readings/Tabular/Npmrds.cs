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
        var speeds = rows.Column(Field.Speed);
        var scores = table.Column("confidence_score");
        var inSeconds = table.Column("travel_time_seconds");
        var inMinutes = table.Column("travel_time_minutes");
        if ((speeds, inSeconds, inMinutes) is (Header.Absent, Header.Absent, Header.Absent))
        {
            throw table.Error("the export has neither speed nor travel_time_seconds.");
        }

        var times = rows.Times(rows.Column(Field.Time, "measurement_tstamp"));
        var unit = speeds == Header.Absent ? default : rows.UnitOf(speeds, SpeedUnit.Mph);
        while (rows.Next())
        {
            if (
                !times.TryRead(out var time)
                || !file.TrySensor(table[segments], out var segment)
                || !rows.TryNumber(speeds, out var speed)
                || !rows.TryNumber(inSeconds, out var seconds)
                || !rows.TryNumber(inMinutes, out var minutes)
                || !rows.TryNumber(scores, out var score)
            )
            {
                continue;
            }

            var duration = seconds ?? (minutes * 60);
            if ((speed ?? duration) is null)
            {
                file.Skip("rows with no value");
            }
            else if (
                score != ReferenceOnly
                || file.Reject(RowCauses.Imputed, "a confidence_score of 10 marks a reference speed", segment)
            )
            {
                yield return new DetectorReading(
                    segment,
                    time,
                    speeds == Header.Absent ? file.SpeedOver(segment, duration ?? 0) : speed.In(unit)
                );
            }
        }
    }
}
