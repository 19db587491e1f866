using System.Text;
using System.Text.Json;
using StreamRouting.Client;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Guidance;

/// <summary>Holds the guidance that stands, starting from Redis and following the topics, and hands it to HTTP subscribers.</summary>
internal sealed class GuidanceRelay(WorkerContext context, GatewayOptions options) : Worker(context)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, GuidanceEvent> standing = [];
    private readonly HashSet<Mailbox> mailboxes = [];

    public GuidanceView View { get; } = new();

    /// <summary>A mailbox that already holds the present state, and misses nothing after it.</summary>
    public Mailbox Subscribe(GuidanceFilter filter)
    {
        var mailbox = new Mailbox(filter);
        lock (gate)
        {
            if (mailboxes.Count >= options.MaxSubscribers)
            {
                throw new UnavailableException($"The limit of {options.MaxSubscribers} subscribers is reached.");
            }

            mailbox.Offer(standing.Values);
            mailboxes.Add(mailbox);
        }

        return mailbox;
    }

    public void Unsubscribe(Mailbox mailbox)
    {
        lock (gate)
        {
            mailboxes.Remove(mailbox);
        }
    }

    protected override void Run(CancellationToken cancellation)
    {
        var (broker, topics) = (Context.Broker, Context.Broker.Topics);
        using var guidance = TopicReader.Following(
            broker, topics.Guidance, WithKafka(() => broker.EndsAsync(topics.Guidance), cancellation));
        using var heartbeats = TopicReader.Following(
            broker, topics.Heartbeats, WithKafka(() => broker.EndsAsync(topics.Heartbeats), cancellation));
        var mustLoad = true;
        guidance.Skipped += (_, _) => mustLoad = true;
        while (!cancellation.IsCancellationRequested)
        {
            if (Interlocked.Exchange(ref mustLoad, false))
            {
                var stored = WithRedis(LoadAsync, cancellation);
                Deliver([.. stored.SelectMany(set => set.Advice).Select(Take), .. stored.SelectMany(set => set.Heartbeats).Select(Take)]);
                MarkReady();
            }

            Deliver([.. guidance.Poll(TimeSpan.FromMilliseconds(100))
                .Select(OfGuidance).Concat(heartbeats.Poll(TimeSpan.Zero).Select(OfHeartbeat)).OfType<GuidanceEvent>()]);
        }
    }

    private static byte[] Encode(string name, byte[] json) => [.. Encoding.ASCII.GetBytes($"event: {name}\ndata: "), .. json, .. "\n\n"u8];

    private async Task<List<GuidanceSet>> LoadAsync() =>
        await RedisConnection.MapAsync(await Store.Destinations.ReadAsync(), node => Store.Guidance.ReadAsync(Store.Network[node].Id));

    private GuidanceEvent? OfGuidance(Received message) => message.Value is []
        ? View.Remove(Encoding.UTF8.GetString(message.Key ?? [])) is { } withdrawn ? EventOf(withdrawn) : null
        : MessageJson.TryRead(message.Value, MessageJson.Default.GuidanceMessage) is { } advice ? Take(advice) : null;

    private GuidanceEvent? OfHeartbeat(Received message) =>
        MessageJson.TryRead(message.Value, MessageJson.Default.HeartbeatMessage) is { } heartbeat ? Take(heartbeat) : null;

    private static GuidanceEvent EventOf(GuidanceMessage advice) => new(
        advice.Key, advice.Profile, advice.Destination, advice.Node, Encode(
            "guidance", JsonSerializer.SerializeToUtf8Bytes(advice, MessageJson.Default.GuidanceMessage)));

    private GuidanceEvent Take(GuidanceMessage advice)
    {
        View.Apply(advice);
        return EventOf(advice);
    }

    private GuidanceEvent Take(HeartbeatMessage beat)
    {
        View.Apply(beat);
        return new(beat.Key, beat.Profile, beat.Destination, null, Encode(
            "heartbeat", JsonSerializer.SerializeToUtf8Bytes(beat, MessageJson.Default.HeartbeatMessage)));
    }

    private void Deliver(List<GuidanceEvent> events)
    {
        lock (gate)
        {
            events.ForEach(each => standing[each.Key] = each);
            foreach (var removed in events.Where(each => each.Node is not null && !View.Holds(each.Key)))
            {
                standing.Remove(removed.Key);
            }

            foreach (var mailbox in events.Count > 0 ? mailboxes : [])
            {
                mailbox.Offer(events);
            }
        }
    }
}
