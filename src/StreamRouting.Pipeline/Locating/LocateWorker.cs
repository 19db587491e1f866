using System.Text;
using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Checks each reading, and sends it on under every link that it speaks for. Vehicle ids stop here.</summary>
internal sealed class LocateWorker(WorkerContext context) : TopicWorker(context, context.Broker.Topics.Readings)
{
    // The trails that have ended during the batch in hand.
    private readonly List<MatchedTrail> endedTrails = [];
    private readonly DriveBatch drives = new(context.Store, context.Options.KeepsDrives);

    // The partitions whose checkpoints have not been looked at since they came to this worker.
    private readonly HashSet<int> gained = [];
    private PartitionedProbeTracker? trails;
    private TaskCompletionSource? ending;
    private long handled;

    /// <summary>How many messages it has worked through.</summary>
    public long Handled => Interlocked.Read(ref handled);

    public override bool HasPendingWork => ending is not null || gained.Count > 0 || trails?.HasSilent == true;

    protected override IEnumerable<string> OutputTopics =>
        [Context.Broker.Topics.LinkSpeeds, Context.Broker.Topics.Readings];

    private PartitionedProbeTracker Trails =>
        trails ??= new(
            Store.Network,
            Context.Broker.PartitionsOf(Context.Broker.Topics.Readings),
            Time,
            endedTrails.Add
        );

    public override void OnRebalanced(IReadOnlySet<int> held)
    {
        gained.UnionWith(held.Except(Partitions));
        gained.IntersectWith(held);
        base.OnRebalanced(held);
    }

    /// <summary>
    /// Ends every vehicle's trail and sends its last paces on, as when a recording or the process ends.
    /// </summary>
    public Task FlushProbesAsync()
    {
        var request = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        return trails is null
            ? Task.CompletedTask
            : (Interlocked.CompareExchange(ref ending, request, null) ?? request).Task;
    }

    protected override IRecordWriter WriterOver(Publisher publisher) =>
        new PacedPublisher(publisher, Context.Broker, Context.Broker.Topics.LinkSpeeds, Context.Outages);

    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        var request = Interlocked.Exchange(ref ending, null);
        var head = WithRedis(Store.Metadata.ReadAsync, cancellation);
        var locator = new Locator(Store.Network, Store.Calendar, head.Oldest, Time.GetCurrentInstant());
        foreach (var partition in gained)
        {
            Resume(partition, cancellation);
        }

        gained.Clear();
        var accepted = Locate(batch, locator, cancellation);
        var wallClock = Time.GetUtcNow().ToUnixTimeMilliseconds();
        trails?.EndSilent(Partitions, all: request is not null, (link, sample) =>
            locator.AddPace(link, sample, wallClock)
        );
        foreach (var message in locator.Messages)
        {
            Output.Send(
                Context.Broker.Topics.LinkSpeeds,
                message.LinkId,
                message,
                PipelineJson.Default.LinkSpeedsMessage,
                cancellation
            );
        }

        endedTrails.ForEach(drives.Add);
        endedTrails.Clear();
        foreach (var message in drives.IsEmpty ? [] : WithRedis(() => drives.StoreAsync(head), cancellation))
        {
            Reject(message, DriveBatch.Full, cancellation);
            accepted--;
        }

        Accept(accepted);
        Output.Flush(cancellation);

        // After the paces are safe and before the batch is acknowledged, so that a crash at any point loses no fix.
        if (trails?.TakeCheckpoints() is { Count: > 0 } checkpoints)
        {
            WithRedis(
                () => RedisConnection.EachAsync(checkpoints, each => Store.Probes.WriteAsync(each.Key, each.Value)),
                cancellation
            );
        }

        request?.SetResult();
    }

    private static bool IsKeyedByVehicle(ConsumedRecord message, ProbeFix fix) =>
        Encoding.UTF8.GetBytes(fix.VehicleId).SequenceEqual(message.Key);

    private void Resume(int partition, CancellationToken cancellation)
    {
        if (WithRedis(() => Store.Probes.ReadAsync(partition), cancellation) is not { } checkpoint)
        {
            trails?.Drop(partition);
        }
        else if (!Trails.TryResume(partition, checkpoint, FixesOf(partition, checkpoint, cancellation)))
        {
            WithRedis(() => Store.Probes.RemoveAsync(partition), cancellation);
        }
    }

    private IEnumerable<(ConsumedRecord, ProbeFix)> FixesOf(
        int partition,
        ProbeCheckpoint checkpoint,
        CancellationToken cancellation
    )
    {
        var broker = Context.Broker;
        var topic = broker.Topics.Readings;
        var ends = Context
            .Outages.Kafka.RetryAsync(() => broker.EndsAsync(topic), cancellation)
            .GetAwaiter()
            .GetResult();
        if (ends[partition] <= checkpoint.Offset)
        {
            yield break;
        }

        foreach (
            var message in TopicReader.Range(
                broker,
                topic,
                partition,
                checkpoint.Beginnings[0],
                checkpoint.Offset,
                cancellation
            )
        )
        {
            var (reading, _) = ReadingJson.Parse(message.Value, Store.Network.TimeZone);
            if (
                reading is ProbeFix fix
                && IsKeyedByVehicle(message, fix)
                && ReadingValidator.ValidateTime(fix.Time, Time.GetCurrentInstant()) is null
            )
            {
                yield return (message, fix);
            }
        }
    }

    /// <summary>Gives the number of readings that were accepted.</summary>
    private int Locate(List<ConsumedRecord> batch, Locator locator, CancellationToken cancellation)
    {
        var accepted = 0;
        var miskeyed = new List<(ProbeFix Fix, byte[] Message)>();
        foreach (var message in batch)
        {
            Interlocked.Increment(ref handled);
            var (reading, rejection) = ReadingJson.Parse(message.Value, Store.Network.TimeZone);
            if (reading is ProbeFix probe && !IsKeyedByVehicle(message, probe))
            {
                miskeyed.Add((probe, message.Value));
                continue;
            }

            // The partition was taken away while the batch was gathered, and its new worker will read the fix.
            if (reading is ProbeFix && !Partitions.Contains(message.Partition))
            {
                continue;
            }

            rejection ??= reading switch
            {
                ProbeFix fix => Follow(fix, message, locator),
                FinishedTrip trip => locator.ValidateTime(trip.Time) ?? drives.Add(trip, message),
                _ => locator.Add((DetectorReading)reading!, message.SentAt),
            };
            if (rejection is null)
            {
                accepted++;
            }
            else
            {
                Reject(message, rejection, cancellation);
            }
        }

        // One worker must see all of a vehicle's fixes, so any that came under another key go round again under its id.
        foreach (var (fix, message) in miskeyed.OrderBy(probe => probe.Fix.Time))
        {
            Output.Send(Context.Broker.Topics.Readings, fix.VehicleId, message, cancellation);
        }

        return accepted;
    }

    private Rejection? Follow(ProbeFix fix, ConsumedRecord message, Locator locator) =>
        locator.ValidateTime(fix.Time)
        ?? Trails.Add(message, fix, (link, sample) => locator.AddPace(link, sample, message.SentAt));
}
