using System.Text;
using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Checks each reading, and sends it on under every link that it speaks for. Vehicle ids stop here.</summary>
internal sealed class LocateWorker(WorkerContext context) : TopicWorker(context, context.Broker.Topics.Readings)
{
    // The trails that have ended during the batch in hand.
    private readonly List<MatchedTrail> endedTrails = [];
    private PartitionedProbeTracker? trails;
    private TaskCompletionSource? ending;

    public override bool HasPendingWork => ending is not null || trails?.HasFinished(Partitions) == true;

    protected override IEnumerable<string> OutputTopics =>
        [Context.Broker.Topics.LinkSpeeds, Context.Broker.Topics.Readings];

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
        var oldest = WithRedis(Store.Metadata.ReadAsync, cancellation).Oldest;
        var locator = new Locator(Store.Network, Store.Calendar, oldest, Time.GetCurrentInstant());
        Locate(batch, locator, cancellation);
        var wallClock = Time.GetUtcNow().ToUnixTimeMilliseconds();
        trails?.Finish(request is null ? Partitions : new HashSet<int>(), (link, sample) =>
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

        endedTrails.Clear();
        Output.Flush(cancellation);
        request?.SetResult();
    }

    private void Locate(List<ConsumedRecord> batch, Locator locator, CancellationToken cancellation)
    {
        var accepted = 0;
        var miskeyed = new List<(ProbeFix Fix, byte[] Message)>();
        foreach (var message in batch)
        {
            var (reading, rejection) = ReadingJson.Parse(message.Value, Store.Network.TimeZone);
            if (reading is ProbeFix probe && !Encoding.UTF8.GetBytes(probe.VehicleId).SequenceEqual(message.Key))
            {
                miskeyed.Add((probe, message.Value));
                continue;
            }

            rejection ??= reading is ProbeFix fix
                ? Follow(fix, message, locator)
                : locator.Add((DetectorReading)reading!, message.SentAt);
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

        Accept(accepted);
    }

    private Rejection? Follow(ProbeFix fix, ConsumedRecord message, Locator locator)
    {
        trails ??= new PartitionedProbeTracker(
            Store.Network,
            Context.Broker.PartitionsOf(message.Topic),
            Time,
            endedTrails.Add
        );
        return locator.ValidateTime(fix.Time)
            ?? trails.Add(message, fix, (link, sample) => locator.AddPace(link, sample, message.SentAt));
    }
}
