using System.Text;
using Confluent.Kafka;
using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>Reads one topic in bounded batches, on one thread.</summary>
internal sealed class TopicReader : IDisposable
{
    private const int MaxBatchMessages = 100_000;
    private const int MaxBatchBytes = 8 << 20;

    private readonly IConsumer<byte[]?, byte[]?> consumer;
    private readonly Broker broker;
    private readonly string topic;
    private readonly bool isMember;

    // For each partition that we hold, the offset that should come next; unknown until it is first read.
    private readonly Dictionary<int, long?> expected = [];
    private readonly HashSet<int> unacknowledged = [];
    private List<ConsumedRecord> batch = [];

    private TopicReader(Broker broker, string topic, AutoOffsetReset? membership = null)
    {
        this.broker = broker;
        this.topic = topic;
        isMember = membership is not null;
        consumer = broker.Address.Consumer(
            broker.Topics.GroupOf(topic, membership is null ? "followers" : "workers"),
            broker.IsDevelopment,
            builder =>
                builder
                    .SetPartitionsAssignedHandler((_, gained) => Rebalance(gained, []))
                    .SetPartitionsRevokedHandler((_, revoked) => Rebalance([], revoked))
                    .SetPartitionsLostHandler((_, lost) => Rebalance([], lost)),
            membership
        );
    }

    /// <summary>Raised with every partition now held, whenever the group shares them out anew.</summary>
    public event Action<IReadOnlySet<int>>? Rebalanced;

    /// <summary>
    /// Raised with a partition and a count when the broker has dropped messages that we had not read.
    /// </summary>
    public event Action<int, long>? Skipped;

    /// <summary>Takes a share of the topic's partitions, as one of its workers.</summary>
    public static TopicReader Sharing(Broker broker, string topic, AutoOffsetReset start)
    {
        var reader = new TopicReader(broker, topic, start);
        reader.consumer.Subscribe(topic);
        return reader;
    }

    /// <summary>Reads every partition from the given offsets on, and commits nothing.</summary>
    public static TopicReader Following(Broker broker, string topic, long[] from)
    {
        var reader = new TopicReader(broker, topic);
        reader.consumer.Assign(
            broker.All(topic).Zip(from, (partition, offset) => new TopicPartitionOffset(partition, offset))
        );
        foreach (var (partition, offset) in from.Index())
        {
            reader.expected[partition] = offset;
        }

        return reader;
    }

    /// <summary>
    /// Reads a part of one partition, both ends included. The caller must know that the partition reaches that far.
    /// </summary>
    public static IEnumerable<ConsumedRecord> Range(
        Broker broker,
        string topic,
        int partition,
        long first,
        long last,
        CancellationToken cancellation
    )
    {
        using var reader = new TopicReader(broker, topic);
        reader.consumer.Assign(new TopicPartitionOffset(topic, partition, first));
        var reached = first - 1;
        while (reached < last)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach (var record in reader.Poll(TimeSpan.FromMilliseconds(100)))
            {
                reached = record.Offset;
                if (reached <= last)
                {
                    yield return record;
                }
            }

            // Retention may overtake the reader.
            reached = Math.Max(
                reached,
                reader.consumer.GetWatermarkOffsets(new TopicPartition(topic, partition)).Low.Value - 1
            );
        }
    }

    /// <summary>About so many of a topic's latest messages, from up to 16 of its partitions that have some.</summary>
    public static List<ConsumedRecord> Latest(Broker broker, string topic, int count, TimeSpan timeout)
    {
        using var reader = new TopicReader(broker, topic);
        var held = broker
            .All(topic)
            .Select(partition =>
                (Partition: partition, Marks: reader.consumer.QueryWatermarkOffsets(partition, timeout))
            )
            .Where(each => each.Marks.High > each.Marks.Low)
            .Take(16)
            .ToList();
        var starts = held.ConvertAll(each => new TopicPartitionOffset(
            each.Partition,
            Math.Max(each.Marks.Low, each.Marks.High - (count / held.Count))
        ));
        var wanted = held.Zip(starts, (each, start) => each.Marks.High - start.Offset).Sum();
        reader.consumer.Assign(starts);

        // Transactions and compaction leave fewer messages than offsets.
        List<ConsumedRecord> records = [];
        while (records.Count < wanted && reader.Poll(records is [] ? timeout : timeout / 4, count) is [_, ..] more)
        {
            records.AddRange(more);
        }

        return records;
    }

    /// <summary>
    /// Waits up to <paramref name="wait"/> for one message, then takes whatever else has already arrived.
    /// </summary>
    public List<ConsumedRecord> Poll(TimeSpan wait, int most = MaxBatchMessages)
    {
        batch = [];
        var bytes = 0L;
        var receivedAt = 0L;
        while (batch.Count < most && bytes < MaxBatchBytes && Next(batch.Count == 0 ? wait : TimeSpan.Zero) is { } next)
        {
            var partition = next.Partition.Value;
            var offset = next.Offset.Value;
            Advance(partition, offset, next.IsPartitionEOF ? offset : offset + 1);
            if (next.Message is not { } message)
            {
                continue;
            }

            receivedAt = batch.Count == 0 ? broker.Time.GetUtcNow().ToUnixTimeMilliseconds() : receivedAt;
            var stamp = message.Timestamp;
            batch.Add(
                new ConsumedRecord(topic, partition, offset, message.Key, message.Value ?? [], stamp.UnixTimestampMs)
                {
                    ArrivedAt = stamp.Type == TimestampType.LogAppendTime ? stamp.UnixTimestampMs : receivedAt,
                    TraceParent = TraceParentIn(message.Headers),
                }
            );
            bytes += (message.Value?.Length ?? 0) + (message.Key?.Length ?? 0);
        }

        foreach (var partition in isMember && broker.Address.IsEmbedded ? unacknowledged : [])
        {
            broker.Taken[new TopicPartition(topic, partition)] = expected[partition]!.Value;
        }

        return batch;
    }

    /// <summary>
    /// Lets the group's offsets pass all that has been polled. Call it only when all that came of that is safe.
    /// </summary>
    public void Acknowledge()
    {
        foreach (var partition in unacknowledged)
        {
            try
            {
                consumer.StoreOffset(new TopicPartitionOffset(topic, partition, expected[partition]!.Value));
            }
            catch (KafkaException error)
                when (error.Error.Code is ErrorCode.Local_State or ErrorCode.Local_UnknownPartition)
            {
                // The partition has gone to another worker, who will repeat these messages. That changes nothing
                // stored.
            }
        }

        unacknowledged.Clear();
    }

    /// <summary>Commits and leaves the group. It can block for as long as the broker is away.</summary>
    public void Dispose()
    {
        try
        {
            consumer.Close();
        }
        catch (KafkaException)
        {
            // The group finds out at the session's timeout, and repeats what was not committed.
        }

        consumer.Dispose();
    }

    private static string? TraceParentIn(Headers? headers) =>
        headers is { Count: > 0 } && headers.TryGetLastBytes(Tracing.Header, out var bytes)
            ? Tracing.Valid(Encoding.ASCII.GetString(bytes ?? []))
            : null;

    private ConsumeResult<byte[]?, byte[]?>? Next(TimeSpan wait)
    {
        try
        {
            return consumer.Consume(wait);
        }
        catch (ConsumeException error)
            when (!error.Error.IsFatal
                && error.Error.Code is not (ErrorCode.TopicAuthorizationFailed or ErrorCode.GroupAuthorizationFailed)
            )
        {
            // Such as having been put out of the group during a long wait for Redis. The next poll joins it again.
            return null;
        }
    }

    private void Advance(int partition, long offset, long next)
    {
        if (!expected.TryGetValue(partition, out var known))
        {
            return;
        }

        // Compaction and transactions leave gaps too, but only retention moves the partition's beginning past us.
        var wanted = known ?? Committed(partition) ?? offset;
        if (
            offset > wanted
            && consumer.GetWatermarkOffsets(new TopicPartition(topic, partition)).Low.Value is var low
            && low > wanted
        )
        {
            Skipped?.Invoke(partition, Math.Min(offset, low) - wanted);
        }

        expected[partition] = next;
        unacknowledged.Add(partition);
    }

    // What a topic dropped before its group began was never ours to read. The embedded broker's topics begin with us.
    private long? Committed(int partition)
    {
        try
        {
            var offset = consumer.Committed([new TopicPartition(topic, partition)], TimeSpan.FromSeconds(1))[0].Offset;
            return !offset.IsSpecial ? offset.Value
                : broker.Address.IsEmbedded ? 0
                : null;
        }
        catch (KafkaException)
        {
            return null;
        }
    }

    private void Rebalance(List<TopicPartition> gained, List<TopicPartitionOffset> given)
    {
        gained.ForEach(partition => expected[partition.Partition] = null);
        given.ForEach(partition => expected.Remove(partition.Partition));
        unacknowledged.IntersectWith(expected.Keys);

        // Their next worker reads them, even if that is this one.
        batch.RemoveAll(record => !expected.ContainsKey(record.Partition));
        Rebalanced?.Invoke(expected.Keys.ToHashSet());
    }
}
