using System.Text.RegularExpressions;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings.Documents;

/// <summary>The output of SUMO's induction loops (E1), whose times are seconds since the simulation began.</summary>
internal static partial class SumoLoops
{
    private const double MaxSeconds = 1e9;

    public static IEnumerable<Reading> Read(XmlCursor xml, FileContext file)
    {
        var start = Start(xml, file);
        var unit = file.UnitOfFormat(SpeedUnit.MetresPerSecond);
        while (xml.Next())
        {
            file.Line = xml.Line;

            // The harmonic mean is the one that gives the mean travel time.
            if (
                xml.Element == "interval"
                && file.TrySensor(xml["id"], out var loop)
                && TryBegin(xml["begin"], file, out var begin)
                && file.TryNumber(xml["harmonicMeanSpeed"] ?? xml["speed"], "speed", out var speed)
                && file.TryNumber(xml["flow"], "flow", out var flow)
                && file.TryNumber(xml["occupancy"], "occupancy", out var percent)
            )
            {
                yield return new DetectorReading(
                    loop,
                    start + begin,
                    speed < 0 ? null : speed.In(unit),
                    flow,
                    percent / 100
                );
            }
        }
    }

    private static Instant Start(XmlCursor xml, FileContext file)
    {
        var text = file.Settings.SimulationStart;
        if (text is null)
        {
            text =
                Generated().Match(xml.Comment) is { Success: true } day && TimestampParts.IsTime(day.Value)
                    ? day.Value
                    : "2024-01-02";
            file.Note($"The simulation is taken to begin at midnight on {text}. --simulation-start sets another time.");
        }

        return TimestampParts.IsTime(text) && new TimeReader(file).TryRead(text, out var start)
            ? start
            : throw new BadInputException(
                $"--simulation-start takes a time such as 2024-05-01T06:00, not {UserText.Quote(text)}."
            );
    }

    // With --human-readable-time, SUMO writes [days:]hours:minutes:seconds.
    private static bool TryBegin(string? text, FileContext file, out Duration begin)
    {
        var parts = (text ?? "").Split(':').Reverse().ToList();
        static double Count(string part) => NumberStyle.Point.TryParse(part, out var count) ? count : double.NaN;
        var seconds =
            parts.Count > 4 ? double.NaN : parts.Zip([1, 60, 3600, 86_400], (part, size) => Count(part) * size).Sum();
        var readable = seconds is >= 0 and < MaxSeconds;
        begin = readable ? Duration.FromSeconds(seconds) : default;
        return readable
            || file.Reject(RowCauses.BadTime, $"begin is {UserText.Quote(text)}, which is not a time in a simulation");
    }

    [GeneratedRegex("(?<=generated on )20[0-9]{2}-[0-9]{2}-[0-9]{2}")]
    private static partial Regex Generated();
}
