using System.Text;
using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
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
    private Gathered? gathered;
    private int accepted;
    private long handled;

    /// <summary>How many messages it has worked through.</summary>
    public long Handled => Interlocked.Read(ref handled);

    public override bool HasPendingWork => ending is not null || gained.Count > 0 || trails?.HasSilent == true;

    protected override IEnumerable<string> OutputTopics =>
        [Context.Broker.Topics.LinkSpeeds, Context.Broker.Topics.Readings];

    protected override bool GathersBacklog => true;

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
        if (gathered is null && WithRedis(Store.Metadata.ReadAsync, cancellation) is var head)
        {
            gathered = new(head, new Locator(Store.Network, Store.Calendar, head.Oldest, Time.GetCurrentInstant()));
        }

        foreach (var partition in gained)
        {
            Resume(partition, cancellation);
        }

        gained.Clear();
        Locate(batch, gathered!.Locator, cancellation);
    }

    protected override void Complete(CancellationToken cancellation)
    {
        var request = Interlocked.Exchange(ref ending, null);
        var (head, locator) = gathered!;
        gathered = null;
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
                Tracing.After("locate", locator.TraceOf(message.LinkId), message.SentAt),
                cancellation
            );
        }

        endedTrails.ForEach(drives.Add);
        endedTrails.Clear();
        var refused = 0;
        foreach (var message in drives.IsEmpty ? [] : WithRedis(() => drives.StoreAsync(head), cancellation))
        {
            Reject(message, DriveBatch.Full, cancellation);
            refused++;
        }

        Accept(accepted - refused);
        accepted = 0;
        Output.Flush(cancellation);

        // After the paces are safe and before the batch is acknowledged, so that a crash at any point loses no fix.
        if (trails?.TakeCheckpoints(Partitions) is { Count: > 0 } checkpoints)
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

    private void Locate(List<ConsumedRecord> batch, Locator locator, CancellationToken cancellation)
    {
        var miskeyed = new List<(ProbeFix Fix, ConsumedRecord Message)>();
        foreach (var message in batch)
        {
            Interlocked.Increment(ref handled);
            var (reading, rejection) = ReadingJson.Parse(message.Value, Store.Network.TimeZone);
            if (reading is ProbeFix probe && !IsKeyedByVehicle(message, probe))
            {
                miskeyed.Add((probe, message));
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
                FinishedTrip trip => (Context.Options.KeepsDrives ? locator.ValidateTime(trip.Time) : null)
                    ?? drives.Add(trip, message),
                _ => locator.Add((DetectorReading)reading!, message.ArrivedAt, message.TraceParent),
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
            Output.Send(
                Context.Broker.Topics.Readings,
                fix.VehicleId,
                message.Value,
                message.TraceParent,
                cancellation
            );
        }
    }

    private Rejection? Follow(ProbeFix fix, ConsumedRecord message, Locator locator) =>
        locator.ValidateTime(fix.Time)
        ?? Trails.Add(message, fix, (link, sample) =>
            locator.AddPace(link, sample, message.ArrivedAt, message.TraceParent)
        );

    private sealed record Gathered(StoreMetadata Head, Locator Locator);
}
