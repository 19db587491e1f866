using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Locating;

/// <summary>The vehicles that one worker is following, by partition, since each may be taken away alone.</summary>
internal sealed class PartitionedProbeTracker(
    RoadNetwork network,
    int partitionCount,
    TimeProvider time,
    Action<MatchedTrail> ended
)
{
    private static readonly ProbeLimits Limits = new();

    private readonly MatchModel model = new(network, Limits);
    private readonly Dictionary<int, ProbeTracker> partitions = [];
    private readonly long startedAt = time.GetTimestamp();

    // Only differences count, so setting the wall clock ends no trail.
    private Instant Now => NodaConstants.UnixEpoch + time.GetElapsedTime(startedAt).ToDuration();

    /// <summary>Follows a fix, hands on whatever link paces it settles, and says why if it is of no use.</summary>
    public Rejection? Add(ConsumedRecord message, ProbeFix fix, Action<LinkId, Sample> measured)
    {
        Give(TrackerOf(message.Partition).Add(fix, new FixReceipt(message.Offset, Now), out var outcome), measured);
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

    /// <summary>Whether <see cref="Finish"/> has anything to do.</summary>
    public bool HasFinished(IReadOnlySet<int> held) =>
        partitions.Any(each => !held.Contains(each.Key) || each.Value.HasSilent(Now));

    /// <summary>
    /// Ends the trails of silent vehicles and of partitions not held, and hands on the paces that were waiting.
    /// </summary>
    public void Finish(IReadOnlySet<int> held, Action<LinkId, Sample> measured)
    {
        foreach (var (partition, tracker) in partitions)
        {
            Give(held.Contains(partition) ? tracker.EndSilent(Now) : tracker.Flush(), measured);
            if (tracker.Vehicles == 0)
            {
                partitions.Remove(partition);
            }
        }
    }

    private static void Give(IReadOnlyList<LinkSample> paces, Action<LinkId, Sample> measured)
    {
        foreach (var (link, sample) in paces)
        {
            measured(link, sample);
        }
    }

    private ProbeTracker TrackerOf(int partition) =>
        partitions.GetValueOrDefault(partition)
        ?? (
            partitions[partition] = new(
                network,
                Limits with
                {
                    MaxVehicles = Limits.MaxVehicles / partitionCount,
                },
                ended,
                model
            )
        );
}
