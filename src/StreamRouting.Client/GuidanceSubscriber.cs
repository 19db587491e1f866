using System.Reactive.Linq;
using System.Text;
using Confluent.Kafka;

namespace StreamRouting.Client;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>Follows a deployment's guidance: first all that stands, and then each change.</summary>
/// <param name="kafka">The bootstrap servers, and any SASL and TLS settings.</param>
/// <param name="prefix">The deployment's <c>--prefix</c>.</param>
public sealed class GuidanceSubscriber(ClientConfig kafka, string prefix = Topics.DefaultPrefix)
{
    /// <summary>Subscribes to a Kafka that needs no login.</summary>
    public GuidanceSubscriber(string bootstrapServers, string prefix = Topics.DefaultPrefix)
        : this(new ClientConfig { BootstrapServers = bootstrapServers }, prefix) { }

    /// <summary>The deployment's topics; by default those of the prefix.</summary>
    public Topics Topics { get; init; } = new(prefix);

    /// <summary>What has been read so far. It is kept up to date for as long as the guidance is being read.</summary>
    public GuidanceView View { get; init; } = new();

    /// <summary>Reads until cancelled. It waits out any outage, during which <see cref="View"/> lapses.</summary>
    /// <exception cref="KafkaException">Kafka does not answer at the start, or has no guidance topic.</exception>
    public IAsyncEnumerable<GuidanceMessage> ReadAsync(
        GuidanceFilter? filter = null,
        CancellationToken cancellationToken = default
    ) => Following.OnOwnThread<GuidanceMessage>((send, stop) => Pump(filter ?? new(), send, stop), cancellationToken);

    /// <summary>The same as <see cref="ReadAsync"/>, read anew for each subscription.</summary>
    public IObservable<GuidanceMessage> Observe(GuidanceFilter? filter = null) =>
        Observable.Create<GuidanceMessage>(
            async (observer, cancellation) =>
            {
                await foreach (var message in ReadAsync(filter, cancellation).ConfigureAwait(false))
                {
                    observer.OnNext(message);
                }
            }
        );

    private void Pump(GuidanceFilter filter, Action<GuidanceMessage> send, CancellationToken stop)
    {
        using var consumer = Following.Consumer(kafka, Topics.GroupOf(Topics.Guidance, "followers"));
        var behind = consumer.PartitionsOf(Topics.Guidance, Topics.Heartbeats);
        consumer.Assign(behind.Select(partition => new TopicPartitionOffset(partition, Offset.Beginning)));
        CatchUp(consumer, behind, filter, stop);

        // Advice that has lapsed is kept back, until a heartbeat revives it or a change replaces it.
        var unsent = View.Keys.ToHashSet();
        for (var renewed = true; ; )
        {
            var standing =
                renewed && unsent.Count > 0
                    ? View.Current.OrderBy(each => each.Key, StringComparer.Ordinal).ToList()
                    : [];
            foreach (var advice in standing)
            {
                Send(unsent.Remove(advice.Key) && filter.Matches(advice) ? advice : null);
            }

            var next = consumer.Consume(stop);
            var change = next.IsPartitionEOF ? null : Apply(next, filter);
            renewed = next.Topic == Topics.Heartbeats;
            unsent.Remove(change?.Key ?? "");
            Send(change);
        }

        void Send(GuidanceMessage? advice)
        {
            if (advice is not null)
            {
                send(advice);
            }
        }
    }

    // Until every partition's end is reached, a message may be one that a later one replaces, so no heartbeat may renew
    // it.
    private void CatchUp(
        IConsumer<byte[]?, byte[]?> consumer,
        HashSet<TopicPartition> behind,
        GuidanceFilter filter,
        CancellationToken stop
    )
    {
        var heartbeats = new Dictionary<string, ConsumeResult<byte[]?, byte[]?>>();
        while (behind.Count > 0)
        {
            var next = consumer.Consume(stop);
            if (next.IsPartitionEOF)
            {
                behind.Remove(next.TopicPartition);
            }
            else if (next.Topic == Topics.Heartbeats)
            {
                heartbeats[$"{next.Partition} {Encoding.UTF8.GetString(next.Message.Key ?? [])}"] = next;
            }
            else
            {
                Apply(next, filter);
            }
        }

        heartbeats
            .Values.OrderBy(each => each.Message.Timestamp.UnixTimestampMs)
            .ToList()
            .ForEach(heartbeat => Apply(heartbeat, filter));
    }

    private GuidanceMessage? Apply(ConsumeResult<byte[]?, byte[]?> next, GuidanceFilter filter)
    {
        if (next.Topic == Topics.Heartbeats)
        {
            if (MessageJson.TryRead(next.Message.Value, MessageJson.Default.HeartbeatMessage) is { } heartbeat)
            {
                View.Apply(heartbeat);
            }

            return null;
        }

        if (next.Message.Value is null)
        {
            var key = Encoding.UTF8.GetString(next.Message.Key ?? []);
            return MessageKey.Parts(key) is [var profile, var destination, ..] && filter.Matches(profile, destination)
                ? View.Remove(key, next.Partition, next.Message.Timestamp.UtcDateTime)
                : null;
        }

        if (
            MessageJson.TryRead(next.Message.Value, MessageJson.Default.GuidanceMessage) is not { } message
            || !filter.Matches(message)
        )
        {
            return null;
        }

        return View.TryApply(message, next.Partition) ? message : null;
    }
}
