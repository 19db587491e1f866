using Confluent.Kafka;
using Confluent.Kafka.Admin;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// A topic as the pipeline needs it. One that is not compacted is kept for a week, or for trips minutes.
/// </summary>
internal sealed record TopicSpec(string Name, int Partitions, bool Compacted)
{
    /// <summary>A topic of trips holds travellers' positions, and the pipeline runs without it where it must.</summary>
    public bool IsForTrips { get; init; }

    // Kafka deletes only whole segments, and by default closes one after a week.
    public Dictionary<string, string> Configs =>
        Compacted ? new() { ["cleanup.policy"] = "compact", ["segment.ms"] = "600000" }
        : IsForTrips
            ? new()
            {
                ["cleanup.policy"] = "delete",
                ["retention.ms"] = "900000",
                ["segment.ms"] = "600000",
            }
        : new() { ["cleanup.policy"] = "delete", ["retention.ms"] = "604800000" };

    public override string ToString() =>
        $"{Name} with {Partitions} partitions and "
        + $"{string.Join(", ", Configs.Select(config => $"{config.Key}={config.Value}"))}";
}

internal enum ClusterKind
{
    Real,

    /// <summary>The embedded broker, of this process or another.</summary>
    Development,

    /// <summary>
    /// A mock cluster that another program started, perhaps with an older librdkafka. It has no controller.
    /// </summary>
    OtherMock,
}

/// <summary>Creates the topics that are missing, and checks those that someone else made.</summary>
internal static class TopicSetup
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan QuickTimeout = TimeSpan.FromSeconds(3);

    public static IReadOnlyList<TopicSpec> Wanted(PipelineOptions options)
    {
        var topics = new Topics(options.Prefix);
        var partitions = options.Partitions ?? PipelineOptions.DefaultPartitions;
        return
        [
            new(topics.Readings, partitions, Compacted: false),
            new(topics.LinkSpeeds, partitions, Compacted: false),
            new(topics.LinkStates, partitions, Compacted: true),
            new(topics.Destinations, partitions, Compacted: false),
            new(topics.Guidance, partitions, Compacted: true),
            new(topics.Heartbeats, 1, Compacted: true),
            new(topics.Rejected, 1, Compacted: false),
            // One partition, so that a cancellation follows its report even when neither has a key.
            new(topics.Incidents, 1, Compacted: false),
            new(topics.Trips, partitions, Compacted: false) { IsForTrips = true },
            new(topics.TripUpdates, partitions, Compacted: false) { IsForTrips = true },
        ];
    }

    public static async Task<ClusterKind> KindOfAsync(IAdminClient admin)
    {
        var isLocal = (await Task.Run(() => admin.GetMetadata(QuickTimeout))).Brokers.TrueForAll(broker =>
            broker.Host == "127.0.0.1"
        );
        try
        {
            var cluster = await admin.DescribeClusterAsync(
                new DescribeClusterOptions { RequestTimeout = QuickTimeout / 2 }
            );
            return cluster.ClusterId?.StartsWith("mockCluster", StringComparison.Ordinal) == true
                ? ClusterKind.Development
                : ClusterKind.Real;
        }
        catch (KafkaException error)
            when (isLocal && error.Error.Reason.Contains("waiting for controller", StringComparison.Ordinal))
        {
            return ClusterKind.OtherMock;
        }
    }

    /// <summary>Gives each topic's number of partitions, or null if some that are needed are not there.</summary>
    public static async Task<Dictionary<string, int>?> EnsureAsync(
        IAdminClient admin,
        IReadOnlyList<TopicSpec> wanted,
        bool isMockCluster,
        Action<string> warn,
        TimeProvider time
    )
    {
        List<TopicSpec> forTrips = [.. wanted.Where(topic => topic.IsForTrips)];
        if (await EnsureAllAsync(admin, [.. wanted.Except(forTrips)], isMockCluster, warn, time) is not { } needed)
        {
            return null;
        }

        try
        {
            return needed.Concat(await EnsureAllAsync(admin, forTrips, isMockCluster, warn, time) ?? []).ToDictionary();
        }
        catch (InvalidOperationException refusal)
        {
            warn(refusal.Message);
            return needed;
        }
    }

    private static async Task<Dictionary<string, int>?> EnsureAllAsync(
        IAdminClient admin,
        IReadOnlyList<TopicSpec> wanted,
        bool isMockCluster,
        Action<string> warn,
        TimeProvider time
    )
    {
        // The development broker creates any topic that is asked after, and takes no request to create or describe one.
        Dictionary<string, int> Existing() =>
            PartitionsOf(
                isMockCluster
                    ? wanted.SelectMany(topic => admin.GetMetadata(topic.Name, QuickTimeout).Topics)
                    : admin.GetMetadata(QuickTimeout).Topics
            );

        var found = Existing();
        List<TopicSpec> Missing() => [.. wanted.Where(topic => !found.ContainsKey(topic.Name))];
        if (!isMockCluster && Missing().Count > 0)
        {
            await CreateAsync(admin, Missing());
        }

        for (var tries = 0; tries < 50 && Missing().Count > 0; tries++)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), time);
            found = Existing();
        }

        foreach (var (name, policy) in isMockCluster ? [] : await PoliciesAsync(admin, wanted))
        {
            Check(wanted.Single(topic => topic.Name == name), policy, warn);
        }

        return Missing().Count == 0 ? wanted.ToDictionary(topic => topic.Name, topic => found[topic.Name]) : null;
    }

    public static Dictionary<string, int> PartitionsOf(IEnumerable<TopicMetadata> topics) =>
        topics
            .Where(topic => topic.Partitions.Count > 0 && topic.Error.Code != ErrorCode.TopicAuthorizationFailed)
            .ToDictionary(topic => topic.Topic, topic => topic.Partitions.Count);

    /// <summary>
    /// Warns where topics were made earlier, with another number of partitions than is now asked for.
    /// </summary>
    public static void CheckPartitions(PipelineOptions options, Dictionary<string, int> found, Action<string> warn)
    {
        var others = Wanted(options)
            .Where(topic =>
                topic.Partitions == options.Partitions
                && found.GetValueOrDefault(topic.Name, topic.Partitions) != topic.Partitions
            )
            .Select(topic => $"{topic.Name} has {found[topic.Name]}")
            .ToList();
        if (others.Count > 0)
        {
            warn($"--partitions {options.Partitions} does not change topics that exist: {string.Join(", ", others)}.");
        }
    }

    private static async Task CreateAsync(IAdminClient admin, IReadOnlyList<TopicSpec> missing)
    {
        try
        {
            var specifications = missing.Select(topic => new TopicSpecification
            {
                Name = topic.Name,
                NumPartitions = topic.Partitions,
                Configs = topic.Configs,
            });
            await admin.CreateTopicsAsync(specifications, new CreateTopicsOptions { RequestTimeout = Timeout });
        }
        catch (CreateTopicsException error)
        {
            if (Refusal(missing, error.Results) is { } refusal)
            {
                throw new InvalidOperationException(refusal, error);
            }
        }
    }

    /// <summary>
    /// What to tell the operator about topics that could not be created. Losing a race to create one is no fault.
    /// </summary>
    public static string? Refusal(IReadOnlyList<TopicSpec> missing, IEnumerable<CreateTopicReport> reports)
    {
        var refused = reports
            .Where(report => report.Error.Code is not (ErrorCode.NoError or ErrorCode.TopicAlreadyExists))
            .ToList();
        var needed = missing.Where(topic => refused.Exists(report => report.Topic == topic.Name));
        return refused.Count == 0
            ? null
            : $"Kafka would not create the topics ({refused[0].Error.Reason}). Ask its administrator for "
                + $"{string.Join("; ", needed)}.";
    }

    /// <summary>The cleanup policy of each topic, where we are allowed to read it.</summary>
    private static async Task<Dictionary<string, string>> PoliciesAsync(
        IAdminClient admin,
        IReadOnlyList<TopicSpec> topics
    )
    {
        try
        {
            var resources = topics.Select(topic => new ConfigResource { Type = ResourceType.Topic, Name = topic.Name });
            var described = await admin.DescribeConfigsAsync(
                resources,
                new DescribeConfigsOptions { RequestTimeout = Timeout }
            );
            return described.ToDictionary(
                each => each.ConfigResource.Name,
                each => each.Entries["cleanup.policy"].Value
            );
        }
        catch (DescribeConfigsException)
        {
            return [];
        }
    }

    /// <summary>
    /// Refuses a topic whose compaction would lose messages, and warns of one whose lack of it would lose old state.
    /// </summary>
    public static void Check(TopicSpec topic, string cleanupPolicy, Action<string> warn)
    {
        var advice =
            $"The topic {topic.Name} has cleanup.policy={cleanupPolicy}; it should be "
            + $"{topic.Configs["cleanup.policy"]}";
        if (!topic.Compacted && cleanupPolicy.Contains("compact", StringComparison.Ordinal))
        {
            throw new InvalidOperationException($"{advice}, or unread messages would be lost.");
        }

        if (topic.Compacted && cleanupPolicy != "compact")
        {
            warn($"{advice}, so that a late subscriber finds the latest message of each key.");
        }
    }
}
