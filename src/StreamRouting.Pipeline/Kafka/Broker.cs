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
    private readonly Lock gate = new();
    private readonly Dictionary<string, IConsumer<byte[]?, byte[]?>> inspectors = [];
    private Dictionary<string, int> partitions = knownPartitions ?? [];
    private ClusterKind kind;
    private bool disposed;

    public KafkaAddress Address => address;

    public TimeProvider Time => options.Time;

    public Topics Topics { get; } = new(options.Prefix);

    /// <summary>Whether this is librdkafka's mock cluster, in this process or another.</summary>
    public bool IsDevelopment => kind != ClusterKind.Real;

    /// <summary>Null unless Kafka lacks the topics of trips, or has denied this process their use.</summary>
    public string? WhyNoTrips =>
        partitions.ContainsKey(Topics.Trips) && partitions.ContainsKey(Topics.TripUpdates) && !AreTripsDenied
            ? null
            : $"Trips are off, since this Kafka login cannot use the topics {Topics.Trips} and {Topics.TripUpdates}, "
                + $"or the group {GroupOf(Topics.Trips)}. Ask its administrator for them, and restart.";

    public bool AreTripsDenied { get; set; }

    private TimeSpan Timeout => TimeSpan.FromSeconds(address.IsEmbedded ? 60 : 3);

    /// <summary>The group of the workers that share a topic.</summary>
    public static string GroupOf(string topic) => $"{topic}.workers";

    public int PartitionsOf(string topic) => partitions[topic];

    public int PartitionOf(string topic, ReadOnlySpan<byte> key) => MessageKey.PartitionOf(key, partitions[topic]);

    /// <summary>
    /// Makes sure that the topics exist and suit us. It must succeed before anything else here is used.
    /// </summary>
    public Task PrepareAsync(Action<string> warn) =>
        AskAsync(async () =>
        {
            using var admin = address.Admin();
            kind = await TopicSetup.KindOfAsync(admin);
            partitions = await TopicSetup.EnsureAsync(admin, TopicSetup.Wanted(options), IsDevelopment, warn, Time)
                ?? throw address.Unreachable();
            TopicSetup.CheckPartitions(options, partitions, warn);
            return partitions;
        });

    /// <summary>
    /// In place of <see cref="PrepareAsync"/>, for a client that uses only these topics and must create none.
    /// </summary>
    public Task FindAsync(params string[] topics) =>
        AskAsync(async () =>
        {
            // A broker may create a topic that is asked after by name.
            using var admin = address.Admin();
            partitions = TopicSetup.PartitionsOf((await Task.Run(() => admin.GetMetadata(Timeout))).Topics);
            return topics.Where(topic => !partitions.ContainsKey(topic)).ToList() is [_, ..] missing
                ? throw new BadInputException(
                    $"Kafka at {UserText.Printable(address.Bootstrap)} shows no topic {string.Join(" or ", missing)}. "
                        + "Start `serve` first; or check --prefix, and what this login may see."
                )
                : partitions;
        });

    /// <summary>The offset that the next message of each partition will get.</summary>
    public Task<long[]> EndsAsync(string topic) => OffsetsAsync(topic, Offset.End);

    /// <summary>
    /// How many of the messages that a topic still holds, up to some offsets or to its end, its workers have not
    /// finished.
    /// </summary>
    public async Task<long> UnreadAsync(string topic, long[]? upTo)
    {
        var committed = await CommittedAsync(topic);
        var beginnings = await OffsetsAsync(topic, Offset.Beginning);
        return (upTo ?? await EndsAsync(topic))
            .Select((end, at) => Math.Max(0, end - Math.Max(committed[at], beginnings[at])))
            .Sum();
    }

    /// <summary>How far the topic's workers have safely got in each partition; 0 where they have not begun.</summary>
    public Task<long[]> CommittedAsync(string topic) =>
        InspectAsync(topic, consumer => consumer.Committed(All(topic), Timeout));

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

    public void Dispose()
    {
        lock (gate)
        {
            disposed = true;
            inspectors.Values.ToList().ForEach(consumer => consumer.Dispose());
            inspectors.Clear();
        }
    }

    private static Offset End(WatermarkOffsets offsets, Offset which) =>
        which == Offset.End ? offsets.High : offsets.Low;

    // Older mock clusters garble an answer about several partitions.
    private Task<long[]> OffsetsAsync(string topic, Offset which) =>
        InspectAsync(topic, consumer =>
            kind == ClusterKind.OtherMock
                ?
                [
                    .. All(topic)
                        .Select(each => new TopicPartitionOffset(
                            each,
                            End(consumer.QueryWatermarkOffsets(each, Timeout), which)
                        )),
                ]
                : consumer.OffsetsForTimes(
                    All(topic)
                        .Select(each => new TopicPartitionTimestamp(
                            each,
                            new Timestamp(which.Value, TimestampType.CreateTime)
                        )),
                    Timeout
                )
        );

    // Through consumers that never join their group. The admin client can ask the same, but librdkafka 2.16 aborts the
    // process when the broker goes away during its request for a group's offsets.
    private Task<long[]> InspectAsync(
        string topic,
        Func<IConsumer<byte[]?, byte[]?>, List<TopicPartitionOffset>> ask
    ) =>
        AskAsync(() =>
            Task.Run(() =>
            {
                // The native client must not be freed during a call.
                lock (gate)
                {
                    ObjectDisposedException.ThrowIf(disposed, this);
                    var consumer = inspectors.GetValueOrDefault(topic)
                        ?? (inspectors[topic] = address.Consumer(GroupOf(topic), pollsEagerly: false));
                    try
                    {
                        return ask(consumer)
                            .OrderBy(each => each.Partition.Value)
                            .Select(each => Math.Max(0, each.Offset.Value))
                            .ToArray();
                    }
                    catch (KafkaException)
                    {
                        // A consumer with no partitions has no reason to reconnect, and after an outage it may never do
                        // so.
                        inspectors.Values.ToList().ForEach(each => each.Dispose());
                        inspectors.Clear();
                        throw;
                    }
                }
            })
        );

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
