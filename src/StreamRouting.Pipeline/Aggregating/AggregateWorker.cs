using NodaTime;
using NodaTime.Extensions;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>Stores link speeds as cells, and then announces each link's new state.</summary>
internal sealed class AggregateWorker(WorkerContext context) : TopicWorker(context, context.Broker.Topics.LinkSpeeds)
{
    private readonly Aggregator aggregator = new(context.Store);

    protected override IEnumerable<string> OutputTopics => [Context.Broker.Topics.LinkStates];

    public static Rejection Describe(LostReadings lost, string link, DateTimeZone zone)
    {
        var source = lost.Source == Sample.Probes ? "probes" : $"sensor {UserText.Quote(lost.Source)}";
        var place = $"{source} on link {UserText.Quote(link)} at {IsoTime.Format(lost.Interval.Start, zone)}";
        return lost.Why with { Detail = $"{place}: {lost.Why.Detail}" };
    }

    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        var samples = new LinkBatch();
        var wallClock = Time.GetCurrentInstant();
        var places = new Dictionary<string, ConsumedRecord>();
        var counts = new Dictionary<string, CountMessage>();
        foreach (var received in batch)
        {
            var message = MessageJson.TryRead(received.Value, PipelineJson.Default.LinkSpeedsMessage);
            if (message?.ToSamples(wallClock) is not { } some)
            {
                Refuse(received, new(Rejection.BadField, "the message does not follow link-speeds.schema.json"));
            }
            else if (Store.Network.FindLink(message.LinkId) is not { } link)
            {
                Refuse(
                    received,
                    new(Rejection.UnknownLink, $"the network has no link {UserText.Quote(message.LinkId)}")
                );
            }
            else
            {
                samples.Add(link, message.SensorId ?? Sample.Probes, message.SentAt, some);
                places[message.LinkId] = received;
                if (message.Count is { } count && !(counts.GetValueOrDefault(message.LinkId)?.Time >= count.Time))
                {
                    counts[message.LinkId] = count;
                }
            }
        }

        foreach (var (state, lost) in WithRedis(() => aggregator.StoreAsync(samples), cancellation))
        {
            Output.Send(
                Context.Broker.Topics.LinkStates,
                state.LinkId,
                state with
                {
                    Count = counts.GetValueOrDefault(state.LinkId),
                },
                PipelineJson.Default.LinkStateMessage,
                cancellation
            );
            foreach (var each in lost)
            {
                Refuse(places[state.LinkId] with { Value = [] }, Describe(each, state.LinkId, Store.Network.TimeZone));
            }
        }

        void Refuse(ConsumedRecord message, Rejection why) => Reject(message, why, cancellation);
    }
}
