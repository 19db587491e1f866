using Confluent.Kafka;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>A message, and its place in its topic.</summary>
/// <param name="Topic">The topic.</param>
/// <param name="Partition">The partition.</param>
/// <param name="Offset">The offset.</param>
/// <param name="Key">Its key, if it has one.</param>
/// <param name="Value">Empty where it has none.</param>
/// <param name="SentAt">When it was produced, in Unix milliseconds.</param>
internal readonly record struct ConsumedRecord(
    string Topic,
    int Partition,
    long Offset,
    byte[]? Key,
    byte[] Value,
    long SentAt
);

/// <summary>Reads one topic in bounded batches, on one thread.</summary>
internal sealed class TopicReader : IDisposable
{
    private const int MaxBatchMessages = 100_000;
    private const int MaxBatchBytes = 8 << 20;

    private readonly IConsumer<byte[]?, byte[]?> consumer;
    private readonly string topic;

    // For each partition that we hold, the offset that should come next; unknown until it is first read.
    private readonly Dictionary<int, long?> expected = [];

    private TopicReader(Broker broker, string topic, string group)
    {
        this.topic = topic;
        consumer = broker.Address.Consumer(group, broker.IsDevelopment, builder =>
            builder
                .SetPartitionsAssignedHandler((_, gained) => Rebalance(gained, []))
                .SetPartitionsRevokedHandler((_, revoked) => Rebalance([], revoked))
                .SetPartitionsLostHandler((_, lost) => Rebalance([], lost))
        );
    }

    /// <summary>Raised with every partition now held, whenever the group shares them out anew.</summary>
    public event Action<IReadOnlySet<int>>? Rebalanced;

    /// <summary>
    /// Raised with a partition and a count when the broker has dropped messages that we had not read.
    /// </summary>
    public event Action<int, long>? Skipped;

    /// <summary>Takes a share of the topic's partitions, as one of its workers.</summary>
    public static TopicReader Sharing(Broker broker, string topic)
    {
        var reader = new TopicReader(broker, topic, Broker.GroupOf(topic));
        reader.consumer.Subscribe(topic);
        return reader;
    }

    /// <summary>Reads every partition from the given offsets on, and commits nothing.</summary>
    public static TopicReader Following(Broker broker, string topic, long[] from)
    {
        var reader = new TopicReader(broker, topic, $"{topic}.followers");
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
        using var reader = new TopicReader(broker, topic, $"{topic}.followers");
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

    /// <summary>
    /// Waits up to <paramref name="wait"/> for one message, then takes whatever else has already arrived.
    /// </summary>
    public List<ConsumedRecord> Poll(TimeSpan wait)
    {
        var batch = new List<ConsumedRecord>();
        var bytes = 0L;
        while (
            batch.Count < MaxBatchMessages
            && bytes < MaxBatchBytes
            && Next(batch.Count == 0 ? wait : TimeSpan.Zero) is { } next
        )
        {
            var partition = next.Partition.Value;
            var offset = next.Offset.Value;
            var message = next.Message;
            CheckForGap(partition, offset);
            batch.Add(
                new ConsumedRecord(
                    topic,
                    partition,
                    offset,
                    message.Key,
                    message.Value ?? [],
                    message.Timestamp.UnixTimestampMs
                )
            );
            bytes += (message.Value?.Length ?? 0) + (message.Key?.Length ?? 0);
        }

        return batch;
    }

    /// <summary>
    /// Lets the group's offsets pass a batch. Call it only when all that the batch gave rise to is safe.
    /// </summary>
    public void Acknowledge(List<ConsumedRecord> batch)
    {
        var ends = new Dictionary<int, long>();
        batch.ForEach(message => ends[message.Partition] = message.Offset + 1);
        foreach (var (partition, end) in ends)
        {
            try
            {
                consumer.StoreOffset(new TopicPartitionOffset(topic, partition, end));
            }
            catch (KafkaException error)
                when (error.Error.Code is ErrorCode.Local_State or ErrorCode.Local_UnknownPartition)
            {
                // The partition has gone to another worker, who will repeat these messages. That changes nothing
                // stored.
            }
        }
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

    private void CheckForGap(int partition, long offset)
    {
        if (!expected.TryGetValue(partition, out var next))
        {
            return;
        }

        // Compaction and transactions leave gaps too, but only retention moves the partition's beginning past us.
        var wanted = next ?? Committed(partition) ?? offset;
        if (offset > wanted && consumer.GetWatermarkOffsets(new TopicPartition(topic, partition)).Low.Value > wanted)
        {
            Skipped?.Invoke(partition, offset - wanted);
        }

        expected[partition] = offset + 1;
    }

    private long? Committed(int partition)
    {
        try
        {
            return Math.Max(
                0,
                consumer.Committed([new TopicPartition(topic, partition)], TimeSpan.FromSeconds(1))[0].Offset.Value
            );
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
        Rebalanced?.Invoke(expected.Keys.ToHashSet());
    }
}
