using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Planning;

/// <summary>The trace context of a reading, and by how many seconds it moved its link's time.</summary>
internal readonly record struct TracedChange(string TraceParent, double Seconds)
{
    private const int MostLinked = 32;

    /// <summary>
    /// A round of planning follows many readings, and a span has one parent. The sampled reading that changed most
    /// comes first, as the likeliest cause of new advice.
    /// </summary>
    public static List<TracedChange> Foremost(IEnumerable<TracedChange> changes) =>
        [
            .. changes
                .OrderByDescending(change => Tracing.IsSampled(change.TraceParent))
                .ThenByDescending(change => change.Seconds)
                .DistinctBy(change => change.TraceParent)
                .Take(MostLinked),
        ];
}
