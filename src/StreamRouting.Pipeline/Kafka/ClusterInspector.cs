using Confluent.Kafka;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>How many partitions a topic has, and which of them have no leader.</summary>
internal sealed record TopicLeaders(int Count, IReadOnlyList<int> Leaderless)
{
    public static TopicLeaders Of(TopicMetadata topic, Metadata cluster) =>
        new(
            topic.Partitions.Count,
            [
                .. topic
                    .Partitions.Where(each => !cluster.Brokers.Exists(broker => broker.BrokerId == each.Leader))
                    .Select(each => each.PartitionId),
            ]
        );
}

/// <summary>
/// Asks about offsets and leaders, through consumers that never join their group. The admin client can ask the same,
/// but librdkafka 2.16 aborts the process when the broker goes away during its request for a group's offsets.
/// </summary>
internal sealed class ClusterInspector(KafkaAddress address, Topics topics) : IDisposable
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, IConsumer<byte[]?, byte[]?>> consumers = [];
    private bool disposed;

    public TimeSpan Timeout => TimeSpan.FromSeconds(address.IsEmbedded ? 60 : 3);

    public Task<Dictionary<string, TopicLeaders>> DescribeAsync(IReadOnlyList<string> names) =>
        AskAsync(topics.Readings, consumer =>
        {
            using var admin = new DependentAdminClientBuilder(consumer.Handle).Build();
            return names
                .Select(name => admin.GetMetadata(name, Timeout))
                .ToDictionary(answer => answer.Topics[0].Topic, answer => TopicLeaders.Of(answer.Topics[0], answer));
        });

    public Task<List<TopicPartitionOffset>> CommittedAsync(string topic, List<TopicPartition> partitions) =>
        AskAsync(topic, consumer => consumer.Committed(partitions, Timeout));

    /// <summary>The beginnings or the ends. An end stops short of any transaction that is still open.</summary>
    public Task<List<TopicPartitionOffset>> OffsetsAsync(
        string topic,
        List<TopicPartition> partitions,
        Offset which,
        bool singly
    ) =>
        AskAsync(topic, consumer =>
            singly || partitions is []
                ? partitions.ConvertAll(each =>
                    consumer.QueryWatermarkOffsets(each, Timeout) is var marks && which == Offset.End
                        ? new TopicPartitionOffset(each, marks.High)
                        : new TopicPartitionOffset(each, marks.Low)
                )
                : consumer.OffsetsForTimes(
                    partitions.Select(each => new TopicPartitionTimestamp(
                        each,
                        new Timestamp(which.Value, TimestampType.CreateTime)
                    )),
                    Timeout
                )
        );

    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            Close();
        }
    }

    private void Close()
    {
        consumers.Values.ToList().ForEach(consumer => consumer.Dispose());
        consumers.Clear();
    }

    private Task<T> AskAsync<T>(string topic, Func<IConsumer<byte[]?, byte[]?>, T> ask) =>
        Task.Run(() =>
        {
            // The native client must not be freed during a call.
            lock (gate)
            {
                ObjectDisposedException.ThrowIf(disposed, this);
                try
                {
                    return ask(
                        consumers.GetValueOrDefault(topic)
                            ?? (consumers[topic] = address.Consumer(topics.GroupOf(topic), pollsEagerly: false))
                    );
                }
                catch (KafkaException error)
                {
                    // A consumer with no partitions has no reason to reconnect, and after an outage it may never do so.
                    Close();
                    throw address.Unreachable(error);
                }
            }
        });
}
