using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>Stores link speeds as cells, and then announces each link's new state.</summary>
internal sealed class AggregateWorker(WorkerContext context) : TopicWorker(context, context.Broker.Topics.LinkSpeeds)
{
    private readonly Aggregator aggregator = new(context.Store);
    private readonly Dictionary<string, Heard> heard = [];
    private LinkBatch samples = new();

    protected override bool GathersBacklog => true;

    protected override IEnumerable<string> OutputTopics => [Context.Broker.Topics.LinkStates];

    public static Rejection Describe(LostReadings lost, string link, DateTimeZone zone)
    {
        var source = lost.Source == Sample.Probes ? "probes" : $"sensor {UserText.Quote(lost.Source)}";
        var place = $"{source} on link {UserText.Quote(link)} at {IsoTime.Format(lost.Interval.Start, zone)}";
        return lost.Why with { Detail = $"{place}: {lost.Why.Detail}" };
    }

    public override void OnRebalanced(IReadOnlySet<int> held)
    {
        if (!held.IsSupersetOf(Partitions))
        {
            aggregator.Forget();
        }

        base.OnRebalanced(held);
    }

    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        var wallClock = Time.GetCurrentInstant();
        foreach (var received in batch)
        {
            var message = MessageJson.TryRead(received.Value, PipelineJson.Default.LinkSpeedsMessage);
            if (message?.ToSamples(wallClock) is not { } some)
            {
                Reject(
                    received,
                    new(Rejection.BadField, "the message does not follow link-speeds.schema.json"),
                    cancellation
                );
            }
            else if (Store.Network.FindLink(message.LinkId) is not { } link)
            {
                Reject(
                    received,
                    new(Rejection.UnknownLink, $"the network has no link {UserText.Quote(message.LinkId)}"),
                    cancellation
                );
            }
            else
            {
                samples.Add(link, message.SensorId ?? Sample.Probes, message.SentAt, some);
                var before = heard.GetValueOrDefault(message.LinkId);
                heard[message.LinkId] = new Heard(
                    received with
                    {
                        Key = null,
                        Value = [],
                        TraceParent = Tracing.Either(before.Last.TraceParent, received.TraceParent),
                    },
                    message.Count is { } count && !(before.Count?.Time >= count.Time) ? count : before.Count
                );
            }
        }
    }

    protected override void Complete(CancellationToken cancellation)
    {
        foreach (var (state, lost) in WithRedis(() => aggregator.StoreAsync(samples), cancellation))
        {
            var (last, count) = heard[state.LinkId];
            Output.Send(
                Context.Broker.Topics.LinkStates,
                state.LinkId,
                count is null ? state : state with { Count = count },
                PipelineJson.Default.LinkStateMessage,
                Tracing.After("aggregate", last.TraceParent, last.ArrivedAt),
                cancellation
            );
            foreach (var each in lost)
            {
                Reject(last, Describe(each, state.LinkId, Store.Network.TimeZone), cancellation);
            }
        }

        samples = new();
        heard.Clear();
    }

    /// <summary>The place of a link's last message in the batch, and the newest count among them all.</summary>
    private readonly record struct Heard(ConsumedRecord Last, CountMessage? Count);
}
