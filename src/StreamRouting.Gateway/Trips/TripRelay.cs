using System.Text;
using System.Threading.Channels;
using StreamRouting.Client;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Trips;

/// <summary>Hands the updates of trips to the HTTP requests that wait for them. It keeps none itself.</summary>
internal sealed class TripRelay(WorkerContext context, GatewayOptions options) : Worker(context)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, List<Subscription>> byTrip = [];
    private int count;

    protected override TopicFallback Fallback => WithoutTrips;

    public Task<StoredTrip?> ReadAsync(string id) =>
        Store.Trips.ReadAsync(Context.Broker.PartitionOf(Context.Broker.Topics.Trips, Encoding.UTF8.GetBytes(id)), id);

    /// <summary>
    /// Subscribe before reading the store, so that an update in between comes twice rather than never.
    /// </summary>
    public Subscription Subscribe(string id)
    {
        lock (gate)
        {
            if (count >= options.MaxSubscribers)
            {
                throw new UnavailableException($"The limit of {options.MaxSubscribers} subscribers is reached.");
            }

            var subscription = new Subscription(this, id);
            byTrip.TryAdd(id, []);
            byTrip[id].Add(subscription);
            count++;
            return subscription;
        }
    }

    protected override void Run(CancellationToken cancellation)
    {
        var topic = Context.Broker.Topics.TripUpdates;
        using var reader = TopicReader.Following(
            Context.Broker,
            topic,
            WithKafka(() => Context.Broker.EndsAsync(topic), cancellation)
        );
        var hasSkipped = false;
        reader.Skipped += (_, _) => hasSkipped = true;
        MarkReady();
        while (!cancellation.IsCancellationRequested)
        {
            foreach (var record in reader.Poll(TimeSpan.FromMilliseconds(100)))
            {
                Offer(Encoding.UTF8.GetString(record.Key ?? []), () =>
                    MessageJson.TryRead(record.Value, MessageJson.Default.TripUpdateMessage)
                );
            }

            if (Interlocked.Exchange(ref hasSkipped, false))
            {
                CatchUp(cancellation);
            }
        }
    }

    private void CatchUp(CancellationToken cancellation)
    {
        List<string> ids;
        lock (gate)
        {
            ids = [.. byTrip.Keys];
        }

        foreach (var (id, stored) in ids.Zip(WithRedis(() => RedisConnection.MapAsync(ids, ReadAsync), cancellation)))
        {
            Offer(id, () => stored?.Update);
        }
    }

    // Most updates are for the subscribers of other gateways, or of none, and are not parsed.
    private void Offer(string id, Func<TripUpdateMessage?> read)
    {
        lock (gate)
        {
            if (byTrip.TryGetValue(id, out var subscriptions) && read() is { } update)
            {
                subscriptions.ForEach(each => each.Offer(update));
            }
        }
    }

    private void Unsubscribe(string id, Subscription subscription)
    {
        lock (gate)
        {
            count--;
            if (byTrip[id].Remove(subscription) && byTrip[id].Count == 0)
            {
                byTrip.Remove(id);
            }
        }
    }

    /// <summary>It holds only the newest update, so a slow subscriber skips those that are out of date.</summary>
    internal sealed class Subscription(TripRelay relay, string id) : IDisposable
    {
        private readonly Channel<TripUpdateMessage> newest = Channel.CreateBounded<TripUpdateMessage>(
            new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest }
        );

        public void Offer(TripUpdateMessage update) => newest.Writer.TryWrite(update);

        /// <summary>The next update that comes after another, or is a refusal.</summary>
        public async Task<TripUpdateMessage> NextAsync(TripUpdateMessage? after, CancellationToken cancellation)
        {
            while (true)
            {
                // A trip that the store has lost is numbered from 1 again.
                var update = await newest.Reader.ReadAsync(cancellation);
                if (after is null || update.Sequence > after.Sequence || update.PublishedAt > after.PublishedAt)
                {
                    return update;
                }
            }
        }

        public void Dispose() => relay.Unsubscribe(id, this);
    }
}
