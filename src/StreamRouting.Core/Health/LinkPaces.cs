using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Health;

/// <summary>Turns the cells of a link's sources into one pace for each interval.</summary>
internal static class LinkPaces
{
    // A detector sees every vehicle and a probe only one, so this many probe readings weigh half as much as a detector.
    private const double ProbesForHalfWeight = 5;

    /// <summary>
    /// Seconds a metre in each interval of <paramref name="day"/>: the mean over the healthy sources that reported, and
    /// NaN where none did. Nothing after <paramref name="knownThrough"/> is read. <paramref name="previous"/> is the
    /// day before.
    /// </summary>
    public static double[] Of(LinkDay day, LinkDay? previous, FiveMinutes knownThrough)
    {
        var paces = new double[day.Day.Length];
        Span<double> weights = stackalloc double[paces.Length];
        Span<DetectorState> states = stackalloc DetectorState[paces.Length + (previous?.Day.Length ?? 0)];
        foreach (var source in day.Sources.Keys)
        {
            var record = new SourceRecord(source, day, previous, knownThrough);
            var probes = source == Sample.Probes;
            if (!probes)
            {
                FaultTests.Run(record, states);
            }

            for (var at = record.DayStart; at < record.Count; at++)
            {
                ref readonly var cell = ref record[at];
                if (cell.Speeds > 0 && (probes || states[at] == DetectorState.Healthy))
                {
                    var weight = probes ? cell.Speeds / (cell.Speeds + ProbesForHalfWeight) : 1;
                    paces[at - record.DayStart] += weight * cell.SecondsPerMetre;
                    weights[at - record.DayStart] += weight;
                }
            }
        }

        for (var at = 0; at < paces.Length; at++)
        {
            paces[at] = weights[at] > 0 ? paces[at] / weights[at] : double.NaN;
        }

        return paces;
    }
}
