using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Locating;

/// <summary>The vehicles that one worker is following, by partition, since each may move to another worker.</summary>
/// <param name="network">The roads.</param>
/// <param name="partitionCount">How many partitions share the limit on vehicles.</param>
/// <param name="time">By which a vehicle is found to be silent.</param>
/// <param name="ended">Takes each trail as it ends. After a crash, those of the last batch may come again.</param>
internal sealed class PartitionedProbeTracker(
    RoadNetwork network,
    int partitionCount,
    TimeProvider time,
    Action<MatchedTrail> ended
)
{
    private static readonly ProbeLimits Limits = new();

    private readonly MatchModel model = new(network, Limits);
    private readonly Dictionary<int, Partition> partitions = [];
    private readonly long startedAt = time.GetTimestamp();

    // Only differences count, so setting the wall clock ends no trail.
    private Instant Now => NodaConstants.UnixEpoch + time.GetElapsedTime(startedAt).ToDuration();

    /// <summary>Follows a fix, hands on whatever link paces it settles, and says why if it is of no use.</summary>
    public Rejection? Add(ConsumedRecord message, ProbeFix fix, Action<LinkId, Sample> measured)
    {
        var partition = partitions.GetValueOrDefault(message.Partition) ?? (partitions[message.Partition] = Empty());

        // Offsets are committed a moment after the checkpoint is written.
        if (message.Offset <= partition.ResumedAt)
        {
            return null;
        }

        partition.Last = message;
        partition.HasChanged = true;
        Give(partition.Tracker.Add(fix, new FixReceipt(message.Offset, Now), out var outcome), measured);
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

    /// <summary>Takes up the trails of a checkpoint, and says whether the topic still holds them.</summary>
    /// <param name="number">The partition.</param>
    /// <param name="checkpoint">What its last worker left.</param>
    /// <param name="fixes">Its fixes from the first beginning up to the checkpoint.</param>
    public bool TryResume(
        int number,
        ProbeCheckpoint checkpoint,
        IEnumerable<(ConsumedRecord Message, ProbeFix Fix)> fixes
    )
    {
        // A partition may come back as it was left.
        if (!partitions.Remove(number, out var partition) || !partition.IsAt(checkpoint))
        {
            partition = Empty();
            foreach (var (message, fix) in fixes)
            {
                var begins = Array.BinarySearch(checkpoint.Beginnings, message.Offset) >= 0;
                partition.Tracker.Repeat(fix, new FixReceipt(message.Offset, Now), begins);
                partition.Last = message;
            }
        }

        partition.ResumedAt = checkpoint.Offset;
        return partition.IsAt(checkpoint) && partitions.TryAdd(number, partition);
    }

    /// <summary>Forgets a partition's trails, and gives out nothing of them.</summary>
    public void Drop(int partition) => partitions.Remove(partition);

    /// <summary>Whether <see cref="EndSilent"/> has anything to do.</summary>
    public bool HasSilent => partitions.Values.Any(partition => partition.Tracker.HasSilent(Now));

    /// <summary>
    /// Ends the trails of silent vehicles, or of all, and hands on the paces that were waiting. Those of a partition
    /// that is not held are its new worker's to end.
    /// </summary>
    public void EndSilent(IReadOnlySet<int> held, bool all, Action<LinkId, Sample> measured)
    {
        var now = Now;
        foreach (var (number, partition) in partitions.Where(each => all || each.Value.Tracker.HasSilent(now)))
        {
            if (held.Contains(number))
            {
                Give(all ? partition.Tracker.Flush() : partition.Tracker.EndSilent(now), measured);
                partition.HasChanged = true;
            }
            else
            {
                Drop(number);
            }
        }
    }

    /// <summary>The checkpoints of the held partitions that have changed since the last call.</summary>
    public Dictionary<int, ProbeCheckpoint> TakeCheckpoints(IReadOnlySet<int> held)
    {
        var checkpoints = new Dictionary<int, ProbeCheckpoint>();
        foreach (var (number, partition) in partitions.Where(each => each.Value.HasChanged && held.Contains(each.Key)))
        {
            var last = partition.Last;
            checkpoints[number] = new(last.Offset, last.Timestamp, [.. partition.Tracker.Beginnings.Order()]);
            partition.HasChanged = false;
        }

        return checkpoints;
    }

    private static void Give(IReadOnlyList<LinkSample> paces, Action<LinkId, Sample> measured)
    {
        foreach (var (link, sample) in paces)
        {
            measured(link, sample);
        }
    }

    private Partition Empty() =>
        new(new ProbeTracker(network, Limits with { MaxVehicles = Limits.MaxVehicles / partitionCount }, ended, model));

    private sealed class Partition(ProbeTracker tracker)
    {
        public ProbeTracker Tracker => tracker;

        public ConsumedRecord Last { get; set; }

        public long ResumedAt { get; set; } = -1;

        public bool HasChanged { get; set; }

        public bool IsAt(ProbeCheckpoint checkpoint) =>
            Last.Value is not null
            && Last.Offset == checkpoint.Offset
            && Math.Max(0, Last.Timestamp) == checkpoint.SentAt;
    }
}
