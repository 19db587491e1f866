using System.Runtime.CompilerServices;
using System.Text;
using Confluent.Kafka;

namespace StreamRouting.Client;

#pragma warning disable RS0026 // The constructors are those of the other clients, and differ in their first parameter.

/// <summary>Follows the updates of trips that <see cref="TrafficPublisher.PublishTripAsync"/> has opened.</summary>
/// <param name="kafka">The bootstrap servers, and any SASL and TLS settings.</param>
/// <param name="prefix">The deployment's <c>--prefix</c>.</param>
public sealed class TripSubscriber(ClientConfig kafka, string prefix = Topics.DefaultPrefix)
{
    /// <summary>Subscribes to a Kafka that needs no login.</summary>
    public TripSubscriber(string bootstrapServers, string prefix = Topics.DefaultPrefix)
        : this(new ClientConfig { BootstrapServers = bootstrapServers }, prefix) { }

    /// <summary>The deployment's topics; by default those of the prefix.</summary>
    public Topics Topics { get; init; } = new(prefix);

    /// <summary>One trip's latest update, and then each new one, up to its final one.</summary>
    /// <exception cref="KafkaException">Kafka does not answer at the start, or has no such topic.</exception>
    public async IAsyncEnumerable<TripUpdateMessage> FollowAsync(
        string tripId,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        await foreach (var update in Read(Encoding.UTF8.GetBytes(tripId), cancellationToken).ConfigureAwait(false))
        {
            yield return update;
            if (update.IsFinal)
            {
                yield break;
            }
        }
    }

    /// <summary>The latest update of every recent trip, and then each new one, until cancelled.</summary>
    /// <exception cref="KafkaException">Kafka does not answer at the start, or has no such topic.</exception>
    public IAsyncEnumerable<TripUpdateMessage> ReadAsync(CancellationToken cancellationToken = default) =>
        Read(null, cancellationToken);

    private IAsyncEnumerable<TripUpdateMessage> Read(byte[]? key, CancellationToken cancellation) =>
        Following.OnOwnThread<TripUpdateMessage>((send, stop) => Pump(key, send, stop), cancellation);

    private void Pump(byte[]? key, Action<TripUpdateMessage> send, CancellationToken stop)
    {
        using var consumer = Following.Consumer(kafka, Topics.GroupOf(Topics.TripUpdates, "followers"));

        // All of them, since the key does not tell the partition once some have been added.
        var behind = consumer.PartitionsOf(Topics.TripUpdates);
        consumer.Assign(behind.Select(partition => new TopicPartitionOffset(partition, Offset.Beginning)));

        // Until every partition's end is reached, an update may be one that a later one replaces.
        var latest = new Dictionary<string, TripUpdateMessage>();
        var isFound = false;
        while (true)
        {
            var next = consumer.Consume(stop);
            if (next.IsPartitionEOF)
            {
                behind.Remove(next.TopicPartition);
            }
            else if (
                (key is null || key.AsSpan().SequenceEqual(next.Message.Key))
                && MessageJson.TryRead(next.Message.Value, MessageJson.Default.TripUpdateMessage) is { } update
            )
            {
                latest[update.TripId] = update;
                if (key is not null && !isFound)
                {
                    isFound = true;
                    consumer.Pause(consumer.Assignment.Where(each => each != next.TopicPartition));
                    behind.IntersectWith([next.TopicPartition]);
                }
            }

            if (behind.Count == 0)
            {
                latest.Values.ToList().ForEach(send);
                latest = [];
            }
        }
    }
}
