using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace StreamRouting.Pipeline.Kafka;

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
internal sealed class TopicSetup(IAdminClient admin, bool isMockCluster, PipelineOptions options, Action<string> warn)
{
    private const short ClusterDefault = -1;
    private const int UsualReplicas = 3;
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan QuickTimeout = TimeSpan.FromSeconds(3);

    public static IReadOnlyList<TopicSpec> Wanted(PipelineOptions options)
    {
        var topics = options.Topics;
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
            new(topics.Alerts, 1, Compacted: false) { IsOptional = true },
            // One partition, so that a cancellation follows its report even when neither has a key.
            new(topics.Incidents, 1, Compacted: false),
            new(topics.Trips, partitions, Compacted: false) { IsForTrips = true },
            new(topics.TripUpdates, partitions, Compacted: false) { IsForTrips = true },
            .. options.GuidanceFormat == MessageFormat.Json
                ? Array.Empty<TopicSpec>()
                :
                [
                    new(topics.RegistryGuidance, partitions, Compacted: true),
                    new(topics.RegistryHeartbeats, 1, Compacted: true),
                ],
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
        catch (KafkaException error)
            when (!isLocal || error.Error.IsBrokerError || error.Error.Code == ErrorCode.Local_UnsupportedFeature)
        {
            // It has just answered, so it only keeps this to itself, as some managed services do.
            return ClusterKind.Real;
        }
    }

    /// <summary>Gives each topic's number of partitions, or null if some that are needed are not there.</summary>
    public async Task<Dictionary<string, int>?> EnsureAsync()
    {
        var wanted = Wanted(options);
        List<TopicSpec> required = [.. wanted.Where(topic => !topic.IsOptional)];
        if (await EnsureAllAsync(required) is not { } found)
        {
            return null;
        }

        foreach (var feature in wanted.Except(required).GroupBy(topic => topic.IsForTrips))
        {
            try
            {
                found = found.Concat(await EnsureAllAsync([.. feature]) ?? []).ToDictionary();
            }
            catch (InvalidOperationException refusal)
            {
                warn(refusal.Message);
            }
        }

        return found;
    }

    private async Task<Dictionary<string, int>?> EnsureAllAsync(IReadOnlyList<TopicSpec> wanted)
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
        if (!isMockCluster && Missing().Count > 0 && await CreateAsync(Missing()) is { } refusal)
        {
            throw new InvalidOperationException(refusal);
        }

        for (var tries = 0; tries < 50 && Missing().Count > 0; tries++)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(100), options.Time);
            found = Existing();
        }

        foreach (
            var (name, settings) in isMockCluster ? [] : await SettingsAsync(admin, wanted.Select(topic => topic.Name))
        )
        {
            if (settings.TryGetValue("cleanup.policy", out var policy))
            {
                Check(wanted.Single(topic => topic.Name == name), policy, warn);
            }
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

    /// <summary>Gives null, or what to ask the administrator for.</summary>
    /// <remarks>
    /// Managed clusters fix the replication or limit <c>segment.ms</c>, and each says so with an error of its own
    /// choosing. So what is refused is asked for again with less, but never without what was set by hand.
    /// </remarks>
    public async Task<string?> CreateAsync(IReadOnlyList<TopicSpec> missing, bool onlyValidate = false)
    {
        var usual = (short)(
            options.ReplicationFactor ?? Math.Min(UsualReplicas, admin.GetMetadata(QuickTimeout).Brokers.Count)
        );
        short[] replicas = options.ReplicationFactor is null ? [usual, ClusterDefault] : [usual];
        string[][] omissions =
        [
            [],
            ["segment.ms"],
            ["segment.ms", "retention.ms"],
        ];
        List<CreateTopicReport> refused = [];
        foreach (var (omitted, factor) in omissions.SelectMany(_ => replicas, (omitted, factor) => (omitted, factor)))
        {
            var left = missing
                .Where(topic => refused is [] || refused.Exists(each => each.Topic == topic.Name))
                .ToList();
            refused = await TryCreateAsync(left, factor, omitted, onlyValidate);
            var made = left.Where(topic => topic.IsForTrips && !refused.Exists(each => each.Topic == topic.Name))
                .ToList();
            if (omitted is not [] && made is not [])
            {
                warn(
                    $"Kafka would not take {string.Join(" or ", omitted)} for "
                        + $"{string.Join(" and ", made.Select(topic => topic.Name))}, "
                        + "so travellers' positions stay there for longer than 15 minutes."
                );
            }

            if (
                refused.TrueForAll(each =>
                    each.Error.Code is ErrorCode.TopicAuthorizationFailed or ErrorCode.ClusterAuthorizationFailed
                )
            )
            {
                break;
            }
        }

        return Refusal(missing, refused);
    }

    private async Task<List<CreateTopicReport>> TryCreateAsync(
        List<TopicSpec> topics,
        short replicas,
        string[] omitted,
        bool onlyValidate
    )
    {
        try
        {
            var specifications = topics.Select(topic => new TopicSpecification
            {
                Name = topic.Name,
                NumPartitions = topic.Partitions,
                ReplicationFactor = replicas,
                Configs = topic.Configs.ExceptBy(omitted, config => config.Key).ToDictionary(),
            });
            await admin.CreateTopicsAsync(
                specifications,
                new CreateTopicsOptions { RequestTimeout = Timeout, ValidateOnly = onlyValidate }
            );
            return [];
        }
        catch (CreateTopicsException error)
        {
            return error.Results.FindAll(each =>
                each.Error.Code is not (ErrorCode.NoError or ErrorCode.TopicAlreadyExists)
            );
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

    /// <summary>The settings of each topic, as far as the cluster tells them to this login.</summary>
    public static async Task<Dictionary<string, Dictionary<string, string>>> SettingsAsync(
        IAdminClient admin,
        IEnumerable<string> topics
    )
    {
        try
        {
            var described = await admin.DescribeConfigsAsync(
                topics.Select(topic => new ConfigResource { Type = ResourceType.Topic, Name = topic }),
                new DescribeConfigsOptions { RequestTimeout = QuickTimeout }
            );
            return described.ToDictionary(
                each => each.ConfigResource.Name,
                each =>
                    each.Entries.Where(entry => entry.Value.Value is not null)
                        .ToDictionary(entry => entry.Key, entry => entry.Value.Value)
            );
        }
        catch (KafkaException)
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
