using System.Collections.Concurrent;
using System.Collections.Frozen;
using Confluent.Kafka;
using StreamRouting.Client;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>A deployment's topics and consumer groups on one Kafka cluster.</summary>
internal sealed class Broker(
    KafkaAddress address,
    PipelineOptions options,
    Dictionary<string, int>? knownPartitions = null
) : IDisposable
{
    private readonly ClusterInspector inspector = new(address, options.Topics);
    private volatile Dictionary<string, int> partitions = knownPartitions ?? [];
    private volatile FrozenSet<TopicPartition> leaderless = [];
    private ClusterKind kind;

    public KafkaAddress Address => address;

    public TimeProvider Time => options.Time;

    public Topics Topics { get; } = options.Topics;

    /// <summary>Whether this is librdkafka's mock cluster, in this process or another.</summary>
    public bool IsDevelopment => kind != ClusterKind.Real;

    /// <summary>Null unless Kafka lacks the topics of trips, or has denied this process their use.</summary>
    public string? WhyNoTrips =>
        partitions.ContainsKey(Topics.Trips) && partitions.ContainsKey(Topics.TripUpdates) && !AreTripsDenied
            ? null
            : $"Trips are off, since this Kafka login cannot use the topics {Topics.Trips} and {Topics.TripUpdates}, "
                + $"or the group {Topics.GroupOf(Topics.Trips)}. Ask its administrator for them, and restart.";

    public bool AreTripsDenied { get; set; }

    /// <summary>The partitions that had no leader at the last <see cref="RefreshAsync"/>.</summary>
    public IReadOnlySet<TopicPartition> Leaderless => leaderless;

    public IReadOnlyList<string> NamesWithoutLeader =>
        [.. leaderless.Select(each => $"{each.Topic}-{each.Partition.Value}").Order(StringComparer.Ordinal)];

    /// <summary>
    /// The topics whose readers hold state by key, with their partitions. A key in them must never move.
    /// </summary>
    public Dictionary<string, int> KeyedTopics =>
        partitions
            .Where(topic =>
                topic.Key == Topics.Trips
                || topic.Key == Topics.TripUpdates
                || TopicSetup.Wanted(options).Any(wanted => wanted.Compacted && wanted.Name == topic.Key)
            )
            .ToDictionary();

    /// <summary>For those, the partitions that they first had, which are all that is written to.</summary>
    public IReadOnlyDictionary<string, int> PartitionsInUse { get; set; } = new Dictionary<string, int>();

    /// <summary>The topics from which readings and incidents are stored, upstream first.</summary>
    public IEnumerable<string> Inputs =>
        options
            .Sources.Select(source => source.Topic)
            .Where(partitions.ContainsKey)
            .Concat([Topics.Readings, Topics.LinkSpeeds, Topics.Incidents]);

    public bool Has(string topic) => partitions.ContainsKey(topic);

    /// <summary>
    /// How far this process's own workers have read the embedded broker. It ends with them, so it need not keep what
    /// they have taken in.
    /// </summary>
    public ConcurrentDictionary<TopicPartition, long> Taken { get; } = [];

    /// <summary>How many partitions a topic's keys are spread over.</summary>
    public int PartitionsOf(string topic) =>
        PartitionsInUse.TryGetValue(topic, out var count) ? count : partitions[topic];

    public int PartitionOf(string topic, ReadOnlySpan<byte> key) => MessageKey.PartitionOf(key, PartitionsOf(topic));

    /// <summary>
    /// Where to write a key. What leads to stored cells may come in any order and to any worker, so it goes round a
    /// partition that has no leader.
    /// </summary>
    public TopicPartition PlaceOf(string topic, ReadOnlySpan<byte> key)
    {
        var home = new TopicPartition(topic, PartitionOf(topic, key));
        return
            leaderless.Count > 0
            && leaderless.Contains(home)
            && (topic == Topics.Readings || topic == Topics.LinkSpeeds || topic == Topics.LinkStates)
            && All(topic).Take(PartitionsOf(topic)).Except(leaderless).ToList() is [_, ..] led
            ? led[MessageKey.PartitionOf(key, led.Count)]
            : home;
    }

    /// <summary>
    /// Every cluster takes messages that are not compressed. The development broker has little room, so there they are:
    /// by gzip where subscribers read them, since every client has that codec.
    /// </summary>
    public CompressionType CompressionOf(string topic) =>
        !IsDevelopment ? CompressionType.None
        : topic == Topics.Readings || topic == Topics.LinkSpeeds || topic == Topics.LinkStates ? CompressionType.Lz4
        : CompressionType.Gzip;

    /// <summary>
    /// Makes sure that the topics exist and suit us. It must succeed before anything else here is used.
    /// </summary>
    public async Task PrepareAsync(Action<string> warn)
    {
        try
        {
            using var admin = address.Admin();
            kind = await TopicSetup.KindOfAsync(admin);
            var found = await new TopicSetup(admin, IsDevelopment, options, warn).EnsureAsync()
                ?? throw address.Unreachable();
            TopicSetup.CheckPartitions(options, found, warn);
            var theirs = options.Sources is [] ? [] : await VisibleAsync(admin);
            var sources = options.Sources.Select(source => source.Topic).ToList();
            Require(options.Roles.HasFlag(Roles.Locate) ? sources : [], theirs, "Check --sources");
            partitions = found.Concat(theirs.Where(topic => sources.Contains(topic.Key))).ToDictionary();
        }
        catch (KafkaException error)
        {
            throw address.Unreachable(error);
        }

        await RefreshAsync();
    }

    /// <summary>
    /// In place of <see cref="PrepareAsync"/>, for a client that uses only these topics and must create none.
    /// </summary>
    public async Task FindAsync(params string[] topics)
    {
        using var admin = address.Admin();
        var visible = await VisibleAsync(admin);
        Require(topics, visible, "Start `serve` first; or check --prefix");
        partitions = visible.Where(topic => topics.Contains(topic.Key)).ToDictionary();
    }

    /// <summary>Learns of added partitions, and of those that have lost or found a leader.</summary>
    public async Task RefreshAsync()
    {
        var answers = await inspector.DescribeAsync([.. partitions.Keys]);
        partitions = partitions.ToDictionary(
            topic => topic.Key,
            topic => Math.Max(topic.Value, answers[topic.Key].Count)
        );
        leaderless = answers
            .SelectMany(topic => topic.Value.Leaderless, (topic, number) => new TopicPartition(topic.Key, number))
            .ToFrozenSet();
    }

    /// <summary>The offset that the next message of each partition will get; 0 for one with no leader.</summary>
    public Task<long[]> EndsAsync(string topic) => OffsetsAsync(topic, Offset.End);

    /// <summary>
    /// How many of the messages that a topic still holds, up to some offsets or to its end, its workers have not
    /// finished. Those of a partition with no leader cannot be counted.
    /// </summary>
    public async Task<long> UnreadAsync(string topic, long[]? upTo)
    {
        var committed = await CommittedAsync(topic);
        var beginnings = await OffsetsAsync(topic, Offset.Beginning);
        return (upTo ?? await EndsAsync(topic))
            .Select(
                (end, at) =>
                    leaderless.Contains(new TopicPartition(topic, at))
                        ? 0
                        : Math.Max(
                            0,
                            end - Math.Max(committed.ElementAtOrDefault(at), beginnings.ElementAtOrDefault(at))
                        )
            )
            .Sum();
    }

    /// <summary>How far the topic's workers have safely got in each partition; 0 where they have not begun.</summary>
    public async Task<long[]> CommittedAsync(string topic) =>
        ByPartition(topic, await inspector.CommittedAsync(topic, [.. All(topic)]));

    /// <summary>The messages not yet worked through. At 0, everything written before the call is stored.</summary>
    public async Task<long> LagAsync()
    {
        // Upstream first, and commits before ends: whatever a finished message gave rise to is then counted.
        long lag = 0;
        foreach (var topic in Inputs)
        {
            lag += await UnreadAsync(topic, null);
        }

        return lag;
    }

    public IEnumerable<TopicPartition> All(string topic) =>
        Enumerable.Range(0, partitions[topic]).Select(partition => new TopicPartition(topic, partition));

    public void Dispose() => inspector.Dispose();

    // A broker may create a topic that is asked after by name.
    private async Task<Dictionary<string, int>> VisibleAsync(IAdminClient admin)
    {
        try
        {
            return TopicSetup.PartitionsOf((await Task.Run(() => admin.GetMetadata(inspector.Timeout))).Topics);
        }
        catch (KafkaException error)
        {
            throw address.Unreachable(error);
        }
    }

    private void Require(IEnumerable<string> topics, Dictionary<string, int> visible, string advice)
    {
        if (topics.Except(visible.Keys).ToList() is [_, ..] missing)
        {
            throw new BadInputException(
                $"Kafka at {UserText.Printable(address.Bootstrap)} shows no topic {string.Join(" or ", missing)}. "
                    + $"{advice}, and what this login may see."
            );
        }
    }

    private async Task<long[]> OffsetsAsync(string topic, Offset which)
    {
        var before = leaderless;
        try
        {
            // Older mock clusters garble an answer about several partitions.
            var led = All(topic).Except(before).ToList();
            return ByPartition(
                topic,
                await inspector.OffsetsAsync(topic, led, which, singly: kind == ClusterKind.OtherMock)
            );
        }
        catch (UnavailableException)
        {
            // One partition without a leader fails the whole request, and is no outage.
            await RefreshAsync();
            if (leaderless.IsSubsetOf(before))
            {
                throw;
            }

            return await OffsetsAsync(topic, which);
        }
    }

    private long[] ByPartition(string topic, List<TopicPartitionOffset> found)
    {
        var offsets = new long[partitions[topic]];
        found.ForEach(each => offsets[each.Partition] = Math.Max(0, each.Offset.Value));
        return offsets;
    }
}
