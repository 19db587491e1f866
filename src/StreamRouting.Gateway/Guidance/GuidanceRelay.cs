using System.Text;
using System.Text.Json;
using StreamRouting.Client;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Guidance;

/// <summary>Hands the guidance that stands, and then each change, to HTTP subscribers.</summary>
internal sealed class GuidanceRelay(WorkerContext context, GatewayOptions options) : GuidanceFollower(context)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, GuidanceEvent> standing = [];
    private readonly HashSet<SubscriberQueue> queues = [];

    /// <summary>A queue that already holds the present state, and misses nothing after it.</summary>
    public SubscriberQueue Subscribe(GuidanceFilter filter)
    {
        var queue = new SubscriberQueue(filter);
        lock (gate)
        {
            if (queues.Count >= options.MaxSubscribers)
            {
                throw new UnavailableException($"The limit of {options.MaxSubscribers} subscribers is reached.");
            }

            queue.Offer(standing.Values);
            queues.Add(queue);
        }

        return queue;
    }

    public void Unsubscribe(SubscriberQueue queue)
    {
        lock (gate)
        {
            queues.Remove(queue);
        }
    }

    private static byte[] Encode(string name, byte[] json) =>
        [.. Encoding.ASCII.GetBytes($"event: {name}\ndata: "), .. json, .. "\n\n"u8];

    private static GuidanceEvent EventOf(GuidanceMessage advice) =>
        new(
            advice.Key,
            advice.Profile,
            advice.Destination,
            advice.Node,
            Encode("guidance", JsonSerializer.SerializeToUtf8Bytes(advice, MessageJson.Default.GuidanceMessage))
        );

    private static GuidanceEvent EventOf(HeartbeatMessage beat) =>
        new(
            beat.Key,
            beat.Profile,
            beat.Destination,
            null,
            Encode("heartbeat", JsonSerializer.SerializeToUtf8Bytes(beat, MessageJson.Default.HeartbeatMessage))
        );

    protected override void Deliver(GuidanceBatch batch, CancellationToken cancellation)
    {
        List<GuidanceEvent> events = [.. batch.Guidance.Select(EventOf), .. batch.Heartbeats.Select(EventOf)];
        lock (gate)
        {
            events.ForEach(each => standing[each.Key] = each);
            foreach (var removed in events.Where(each => each.Node is not null && !View.Holds(each.Key)))
            {
                standing.Remove(removed.Key);
            }

            foreach (var queue in queues)
            {
                queue.Offer(events);
            }
        }
    }
}
