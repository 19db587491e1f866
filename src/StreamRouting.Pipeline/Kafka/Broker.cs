using Confluent.Kafka;
using Confluent.Kafka.Admin;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>A deployment's topics and consumer groups on one Kafka cluster.</summary>
internal sealed class Broker(KafkaAddress address, PipelineOptions options) : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(3);

    private readonly IAdminClient admin = address.Admin();
    private Dictionary<string, int> partitions = [];

    public KafkaAddress Address => address;

    public Topics Topics { get; } = new(options.Prefix);

    /// <summary>Whether this is librdkafka's mock cluster, in this process or another.</summary>
    public bool IsDevelopment { get; private set; }

    /// <summary>The group of the workers that share a topic.</summary>
    public static string GroupOf(string topic) => $"{topic}.workers";

    public int PartitionsOf(string topic) => partitions[topic];

    /// <summary>The same in every process and release: planners find their destinations by it, and compaction needs it.</summary>
    public int PartitionOf(string topic, ReadOnlySpan<byte> key)
    {
        // 32-bit FNV-1a, with its better-mixed high half folded in.
        var hash = 2166136261;
        foreach (var each in key)
        {
            hash = (hash ^ each) * 16777619;
        }

        return (int)((hash ^ (hash >> 16)) % partitions[topic]);
    }

    /// <summary>Makes sure that the topics exist and suit us. It must succeed before anything else here is used.</summary>
    public Task PrepareAsync(Action<string> warn) => AskAsync(async () =>
    {
        IsDevelopment = await IsMockClusterAsync();
        var wanted = TopicSetup.Wanted(options);
        if (IsDevelopment)
        {
            return partitions = wanted.ToDictionary(topic => topic.Name, topic => CreateByUse(topic.Name));
        }

        var found = Existing();
        if (wanted.Where(topic => !found.ContainsKey(topic.Name)).ToList() is { Count: > 0 } missing)
        {
            await TopicSetup.CreateAsync(admin, missing);
            for (var tries = 0; tries < 50 && !wanted.All(topic => found.ContainsKey(topic.Name)); tries++)
            {
                await Task.Delay(100);
                found = Existing();
            }
        }

        foreach (var (name, policy) in await TopicSetup.PoliciesAsync(admin, wanted))
        {
            TopicSetup.Check(wanted.Single(topic => topic.Name == name), policy, warn);
        }

        return partitions = wanted.All(topic => found.ContainsKey(topic.Name)) ? found : throw address.Unreachable();
    });

    /// <summary>The offset that the next message of each partition will get.</summary>
    public Task<long[]> EndsAsync(string topic) => OffsetsAsync(topic, OffsetSpec.Latest());

    /// <summary>How many of the messages that a topic still holds, up to some offsets or to its end, its workers have not finished.</summary>
    public async Task<long> UnreadAsync(string topic, long[]? upTo)
    {
        var (committed, beginnings) = (await CommittedAsync(topic), await OffsetsAsync(topic, OffsetSpec.Earliest()));
        return (upTo ?? await EndsAsync(topic)).Select((end, at) => Math.Max(0, end - Math.Max(committed[at], beginnings[at]))).Sum();
    }

    /// <summary>How far the topic's workers have safely got in each partition; 0 where they have not begun.</summary>
    public Task<long[]> CommittedAsync(string topic) => AskAsync(async () =>
    {
        var group = new ConsumerGroupTopicPartitions(GroupOf(topic), [.. All(topic)]);
        var found = await admin.ListConsumerGroupOffsetsAsync([group], new ListConsumerGroupOffsetsOptions { RequestTimeout = Timeout });
        return found.Single().Partitions.OrderBy(each => each.Partition.Value).Select(each => Math.Max(0, each.Offset.Value)).ToArray();
    });

    /// <summary>The messages not yet worked through. At 0, everything written before the call is stored.</summary>
    public async Task<long> LagAsync()
    {
        // Upstream first, and commits before ends: whatever a finished message gave rise to is then counted.
        long lag = 0;
        foreach (var topic in new[] { Topics.Readings, Topics.LinkSpeeds, Topics.Incidents })
        {
            lag += await UnreadAsync(topic, null);
        }

        return lag;
    }

    public IEnumerable<TopicPartition> All(string topic) =>
        Enumerable.Range(0, partitions[topic]).Select(partition => new TopicPartition(topic, partition));

    public void Dispose() => admin.Dispose();

    private Task<long[]> OffsetsAsync(string topic, OffsetSpec which) => AskAsync(async () =>
    {
        var asked = All(topic).Select(partition => new TopicPartitionOffsetSpec { TopicPartition = partition, OffsetSpec = which });
        var found = await admin.ListOffsetsAsync(asked, new ListOffsetsOptions { RequestTimeout = Timeout });
        return found.ResultInfos.Select(each => each.TopicPartitionOffsetError)
            .OrderBy(each => each.Partition.Value).Select(each => each.Offset.Value).ToArray();
    });

    private async Task<bool> IsMockClusterAsync()
    {
        var isLocal = (await Task.Run(() => admin.GetMetadata(Timeout))).Brokers.TrueForAll(broker => broker.Host == "127.0.0.1");
        try
        {
            var cluster = await admin.DescribeClusterAsync(new DescribeClusterOptions { RequestTimeout = Timeout / 2 });
            return cluster.ClusterId?.StartsWith("mockCluster", StringComparison.Ordinal) == true;
        }
        catch (KafkaException error) when (isLocal && error.Error.Reason.Contains("waiting for controller", StringComparison.Ordinal))
        {
            // One that another program started, as `kcat -M` does, has no controller to ask.
            return true;
        }
    }

    private Dictionary<string, int> Existing() => admin.GetMetadata(Timeout).Topics
        .Where(topic => topic.Partitions.Count > 0).ToDictionary(topic => topic.Topic, topic => topic.Partitions.Count);

    // The development broker creates any topic that is asked after, and never answers a request to create one.
    private int CreateByUse(string topic) =>
        admin.GetMetadata(topic, Timeout).Topics.Single().Partitions.Count is > 0 and var count ? count : throw address.Unreachable();

    private async Task<T> AskAsync<T>(Func<Task<T>> ask)
    {
        try
        {
            return await ask();
        }
        catch (KafkaException error)
        {
            throw address.Unreachable(error);
        }
    }
}
