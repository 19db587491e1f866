using System.Text;
using StreamRouting.Client;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>
/// Holds the guidance that stands, starting from Redis and following the topics, and hands on each change.
/// </summary>
internal abstract class GuidanceFollower(WorkerContext context) : Worker(context)
{
    public GuidanceView View { get; } = new(context.Options.Time);

    /// <summary>Hands on all that stands in Redis for the destinations that are followed.</summary>
    public void Load(CancellationToken cancellation) => Load(Follows, cancellation);

    public void Process(
        List<ConsumedRecord> guidance,
        List<ConsumedRecord> heartbeats,
        CancellationToken cancellation
    ) =>
        Deliver(
            [.. guidance.Select(Apply).OfType<GuidanceMessage>()],
            [
                .. heartbeats
                    .Select(each => MessageJson.TryRead(each.Value, MessageJson.Default.HeartbeatMessage))
                    .OfType<HeartbeatMessage>(),
            ],
            cancellation
        );

    protected void Load(Func<string, bool> isWanted, CancellationToken cancellation)
    {
        var stored = WithRedis(
            async () =>
                await RedisConnection.MapAsync(
                    (await Store.Destinations.ReadAsync())
                        .Select(node => Store.Network[node].Id)
                        .Where(isWanted)
                        .ToList(),
                    Store.Guidance.ReadAsync
                ),
            cancellation
        );
        List<GuidanceMessage> advice = [.. stored.SelectMany(set => set.Advice)];
        advice.ForEach(View.Apply);
        Deliver(advice, [.. stored.SelectMany(set => set.Heartbeats)], cancellation);
    }

    /// <summary>Advice for other destinations is passed over, and takes no memory.</summary>
    protected virtual bool Follows(string destination) => true;

    /// <summary>Runs on the worker's thread, where a load cannot race with a change.</summary>
    protected virtual void BeforePolling(CancellationToken cancellation) { }

    /// <summary>Sees every record of the guidance topic, whether or not its destination is followed.</summary>
    protected virtual void Notice(ConsumedRecord record) { }

    protected abstract void Deliver(GuidanceBatch batch, CancellationToken cancellation);

    protected sealed override void Run(CancellationToken cancellation)
    {
        // The ends are noted before Redis is read, so a change in between arrives twice rather than never.
        using var guidance = Follow(Context.Broker.Topics.Guidance);
        using var heartbeats = Follow(Context.Broker.Topics.Heartbeats);
        var mustLoad = true;
        guidance.Skipped += (_, _) => mustLoad = true;
        while (!cancellation.IsCancellationRequested)
        {
            if (Interlocked.Exchange(ref mustLoad, false))
            {
                Load(cancellation);
                MarkReady();
            }

            BeforePolling(cancellation);
            Process(guidance.Poll(TimeSpan.FromMilliseconds(100)), heartbeats.Poll(TimeSpan.Zero), cancellation);
        }

        TopicReader Follow(string topic) =>
            TopicReader.Following(
                Context.Broker,
                topic,
                WithKafka(() => Context.Broker.EndsAsync(topic), cancellation)
            );
    }

    private GuidanceMessage? Apply(ConsumedRecord record)
    {
        Notice(record);
        var key = Encoding.UTF8.GetString(record.Key ?? []);
        if (MessageKey.Parts(key) is [_, var destination, ..] && !Follows(destination))
        {
            return null;
        }

        if (record.Value is [])
        {
            return View.Remove(
                key,
                record.Partition,
                DateTimeOffset.FromUnixTimeMilliseconds(Math.Clamp(record.Timestamp, 0, 1L << 43))
            );
        }

        var advice = MessageJson.TryRead(record.Value, MessageJson.Default.GuidanceMessage);
        return advice is not null && View.TryApply(advice, record.Partition) ? advice : null;
    }

    private void Deliver(
        List<GuidanceMessage> advice,
        List<HeartbeatMessage> heartbeats,
        CancellationToken cancellation
    )
    {
        heartbeats.ForEach(View.Apply);
        if (advice.Count + heartbeats.Count > 0)
        {
            Deliver(new GuidanceBatch { Guidance = advice, Heartbeats = heartbeats }, cancellation);
        }
    }
}
