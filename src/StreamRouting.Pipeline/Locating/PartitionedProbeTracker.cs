using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Locating;

/// <summary>
/// The vehicles that one worker is following. Each partition has a tracker of its own, because in a backlog partitions
/// are at different times, and one that is ahead would end the trails of the others.
/// </summary>
internal sealed class PartitionedProbeTracker(
    RoadNetwork network,
    int partitionCount,
    TimeProvider time,
    Action<MatchedTrail> ended
)
{
    private static readonly ProbeLimits Limits = new();

    private readonly Dictionary<int, Partition> partitions = [];

    /// <summary>Follows a fix, hands on whatever link paces it settles, and says why if it is of no use.</summary>
    public Rejection? Add(int partition, ProbeFix fix, Action<LinkId, Sample> measured)
    {
        var tracker = partitions.GetValueOrDefault(partition).Tracker
            ?? new ProbeTracker(network, Limits with { MaxVehicles = Limits.MaxVehicles / partitionCount }, ended);
        partitions[partition] = new Partition(tracker, time.GetTimestamp());
        var paces = tracker.Add(fix, out var outcome);
        foreach (var (link, sample) in paces)
        {
            measured(link, sample);
        }

        return outcome switch
        {
            FixOutcome.OffNetwork => new Rejection(
                Rejection.OffNetwork,
                $"no link is within {Limits.SearchMetres} m of the fix"
            ),
            FixOutcome.Late => new Rejection(
                Rejection.OutOfOrder,
                "the vehicle's drive has already been matched past this fix"
            ),
            _ => null,
        };
    }

    /// <summary>
    /// The partitions whose trails will get no more fixes: they have been taken away, or have long been silent.
    /// </summary>
    public List<int> Finished(IReadOnlySet<int> held) =>
        [
            .. partitions
                .Where(each =>
                    !held.Contains(each.Key) || time.GetElapsedTime(each.Value.HeardAt) > Limits.MaxGap.ToTimeSpan()
                )
                .Select(each => each.Key),
        ];

    /// <summary>
    /// Ends the trails of the <see cref="Finished"/> partitions, and hands on the paces that were waiting.
    /// </summary>
    public void Finish(IReadOnlySet<int> held, Action<LinkId, Sample> measured)
    {
        foreach (var partition in Finished(held))
        {
            partitions.Remove(partition, out var ended);
            foreach (var (link, sample) in ended.Tracker.Flush())
            {
                measured(link, sample);
            }
        }
    }

    private readonly record struct Partition(ProbeTracker Tracker, long HeardAt);
}
