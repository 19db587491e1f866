using System.Diagnostics;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Locating;

/// <summary>
/// The vehicles that one worker is following. Each partition has a tracker of its own, because in a backlog partitions are
/// at different times, and one that is ahead would end the trails of the others.
/// </summary>
internal sealed class ProbeTrails(RoadNetwork network, int partitionCount)
{
    private static readonly ProbeLimits Limits = new();

    private readonly Dictionary<int, (ProbeTracker Tracker, Stopwatch Silent)> partitions = [];

    /// <summary>Follows a fix, hands on whatever link paces it settles, and says why if it is of no use.</summary>
    public Rejection? Add(int partition, ProbeFix fix, Action<LinkId, Sample> measured)
    {
        if (!partitions.TryGetValue(partition, out var held))
        {
            partitions[partition] =
                held = (new ProbeTracker(network, Limits with { MaxVehicles = Limits.MaxVehicles / partitionCount }), new());
        }

        held.Silent.Restart();
        var paces = held.Tracker.Add(fix, out var outcome);
        foreach (var (link, sample) in paces)
        {
            measured(link, sample);
        }

        return outcome switch
        {
            FixOutcome.OffNetwork => new Rejection(Rejection.OffNetwork, $"no link is within {Limits.SearchMetres} m of the fix"),
            FixOutcome.Late => new Rejection(Rejection.OutOfOrder, "the vehicle's drive has already been matched past this fix"),
            _ => null,
        };
    }

    /// <summary>The partitions whose trails will get no more fixes: they have been taken away, or have long been silent.</summary>
    public List<int> Finished(IReadOnlySet<int> held) =>
        [.. partitions.Where(each => !held.Contains(each.Key) || each.Value.Silent.Elapsed > Limits.MaxGap.ToTimeSpan())
            .Select(each => each.Key)];

    /// <summary>Ends the trails of the <see cref="Finished"/> partitions, and hands on the paces that were waiting.</summary>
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
}
