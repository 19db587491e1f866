using System.Globalization;
using Confluent.Kafka;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Registry;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Checks;

/// <summary>
/// Whether a Kafka will do. It creates no topic and joins no group. All that it writes is the removal of a heartbeat
/// that never was.
/// </summary>
internal sealed class KafkaChecks(KafkaAddress address, PipelineOptions options, SampleCheck sample)
{
    private const int LeastMessageBytes = 2 * RequestJson.MaxBytes;
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(4);

    public async Task<List<Check>> RunAsync()
    {
        using var admin = address.Admin();
        Metadata cluster;
        bool isMockCluster;
        try
        {
            cluster = await Task.Run(() => admin.GetMetadata(Timeout));
            isMockCluster = await TopicSetup.KindOfAsync(admin) != ClusterKind.Real;
        }
        catch (KafkaException error)
        {
            return
            [
                new(
                    "kafka_login",
                    false,
                    $"{address.Unreachable(error).Message} Check --kafka, and the login in --kafka-config."
                ),
            ];
        }

        var wanted = TopicSetup.Wanted(options);
        var sources = options.Sources.Select(source => source.Topic).ToList();
        var visible = TopicSetup.PartitionsOf(cluster.Topics);
        var existing = wanted.Select(topic => topic.Name).Concat(sources).Where(visible.ContainsKey).ToList();
        var roundTrip = Task.Run(() => RoundTripAsync(existing));
        var samples = Task.WhenAll(
            options
                .Sources.Prepend(new TopicSource { Topic = options.Topics.Readings })
                .Where(source => options.Roles.HasFlag(Roles.Locate) && visible.ContainsKey(source.Topic))
                .Select(source => Task.Run(() => SampleAsync(source, visible[source.Topic])))
        );
        var permissions = new PermissionChecks(admin, options, Timeout).RunAsync(existing, isMockCluster);
        var ours = existing.Except(sources).ToList();
        var settings = isMockCluster || ours is [] ? [] : await TopicSetup.SettingsAsync(admin, ours);
        var missing = wanted.Where(topic => !visible.ContainsKey(topic.Name)).ToList();
        var described = cluster.Topics.FindAll(topic => existing.Contains(topic.Topic));
        return
        [
            new(
                "kafka_login",
                true,
                $"Kafka at {UserText.Printable(address.Bootstrap)} answers. "
                    + (isMockCluster ? "It is a development broker." : $"Brokers: {cluster.Brokers.Count}.")
            ),
            Check.Of(
                "kafka_topics",
                [
                    isMockCluster || missing is []
                        ? null
                        : await new TopicSetup(admin, false, options, _ => { }).CreateAsync(
                            missing,
                            onlyValidate: true
                        ),
                    .. cluster
                        .Topics.Where(topic =>
                            topic.Error.Code == ErrorCode.TopicAuthorizationFailed
                            && wanted.Any(each => each.Name == topic.Topic)
                        )
                        .Select(topic => $"Ask for Describe on topic {topic.Topic}."),
                    .. sources
                        .Except(existing)
                        .Select(topic => $"The source {topic} does not exist, or this login may not describe it."),
                    .. described.SelectMany(
                        topic => TopicLeaders.Of(topic, cluster).Leaderless,
                        (topic, number) => $"{topic.Topic}-{number} has no leader."
                    ),
                ],
                missing is []
                    ? $"All {existing.Count} exist, and every partition has a leader."
                    : $"{existing.Count} exist, and `serve` can create the other {missing.Count}."
            ),
            Check.Of(
                "kafka_topic_settings",
                described
                    .IntersectBy(ours, topic => topic.Topic)
                    .SelectMany(topic =>
                        FaultsOf(
                            wanted.Single(each => each.Name == topic.Topic),
                            topic,
                            settings.GetValueOrDefault(topic.Topic, []),
                            isMockCluster ? 1 : cluster.Brokers.Count
                        )
                    ),
                settings.Count > 0 || ours is [] ? "Compaction, replicas and message sizes suit."
                    : isMockCluster ? "A development broker has none. It keeps nothing on disk."
                    : "Not verified, as this login may not read them. "
                        + "Guidance, heartbeats and link-states should be compacted, and no others."
            ),
            .. await permissions,
            .. await roundTrip,
            .. await RegistryAsync(),
            .. await samples,
        ];
    }

    public static List<string> FaultsOf(
        TopicSpec wanted,
        TopicMetadata topic,
        Dictionary<string, string> settings,
        int brokers
    )
    {
        List<string> faults = [];
        try
        {
            TopicSetup.Check(
                wanted,
                settings.GetValueOrDefault("cleanup.policy", wanted.Configs["cleanup.policy"]),
                faults.Add
            );
        }
        catch (InvalidOperationException refusal)
        {
            faults.Add(refusal.Message);
        }

        var inSync = topic.Partitions.Min(partition => partition.InSyncReplicas.Length);
        if (Number("min.insync.replicas") is { } least && inSync < least)
        {
            faults.Add(
                $"{wanted.Name} has a partition with {inSync} replicas in sync, and takes writes only with {least}."
            );
        }

        // A service that replicates by its own means lists none, or one broker.
        if (brokers > 1 && topic.Partitions.Exists(partition => partition.Replicas.Length == 1))
        {
            faults.Add(
                $"{wanted.Name} has one replica, so losing a broker loses messages. Ask for {Math.Min(3, brokers)}."
            );
        }

        if (Number("max.message.bytes") < LeastMessageBytes)
        {
            faults.Add($"Ask for max.message.bytes of {LeastMessageBytes} or more on {wanted.Name}.");
        }

        return faults;

        long? Number(string name) =>
            long.TryParse(settings.GetValueOrDefault(name), CultureInfo.InvariantCulture, out var number)
                ? number
                : null;
    }

    private async Task<List<Check>> RoundTripAsync(List<string> existing)
    {
        const string Name = "kafka_round_trip";
        var topic = options.Topics.Heartbeats;
        if (!existing.Contains(topic) || !options.Roles.HasFlag(Roles.Plan))
        {
            return [new(Name, true, $"Not tried. It needs the plan role, and {topic} to exist.")];
        }

        using var producer = address.Producer(CompressionType.None);
        using var consumer = address.Consumer(options.Topics.GroupOf(topic, "followers"), pollsEagerly: true);
        try
        {
            var key = System.Text.Encoding.UTF8.GetBytes(MessageKey.Of("doctor", Keys.NewRevision()));
            var before = options.Time.GetUtcNow();
            var reported = new TaskCompletionSource<DeliveryReport<byte[]?, byte[]?>>(
                TaskCreationOptions.RunContinuationsAsynchronously
            );
            producer.Produce(new TopicPartition(topic, 0), new() { Key = key }, reported.SetResult);
            var report = await reported.Task.WaitAsync(2 * Timeout, options.Time);
            var after = options.Time.GetUtcNow();
            if (report.Error.IsError)
            {
                throw new KafkaException(report.Error);
            }

            consumer.Assign(report.TopicPartitionOffset);
            var read = consumer.Consume(Timeout)?.Message ?? throw new TimeoutException();
            return
            [
                new(Name, key.SequenceEqual(read.Key), $"A scratch key was written to {topic} and read back."),
                read.Timestamp.Type == TimestampType.LogAppendTime
                    ? Check.OfClock("kafka_clock", before, read.Timestamp.UtcDateTime, after)
                    : new("kafka_clock", true, "The broker does not stamp these messages, so its clock is not used."),
            ];
        }
        catch (Exception error) when (error is KafkaException or TimeoutException)
        {
            return
            [
                new(
                    Name,
                    false,
                    $"A scratch key could not be written to {topic} and read back: {error.Message.TrimEnd('.')}."
                ),
            ];
        }
    }

    private async Task<List<Check>> RegistryAsync()
    {
        if (!options.SchemaRegistry.ContainsKey(PipelineOptions.RegistryUrl))
        {
            return [];
        }

        using var registry = new SchemaRegistry(options.SchemaRegistry);
        try
        {
            return
            [
                new("schema_registry", true, $"It answers, with {(await registry.SubjectsAsync()).Count} subjects."),
            ];
        }
        catch (UnavailableException error)
        {
            return [new("schema_registry", false, error.Message)];
        }
    }

    private async Task<Check> SampleAsync(TopicSource source, int partitions)
    {
        var name = source.Topic == options.Topics.Readings ? "readings_sample" : $"readings_sample:{source.Topic}";
        try
        {
            using var broker = new Broker(address, options, new() { [source.Topic] = partitions });
            return await sample.JudgeAsync(
                name,
                source,
                TopicReader.Latest(broker, source.Topic, SampleCheck.Messages, Timeout)
            );
        }
        catch (Exception error) when (error is KafkaException or UnavailableException)
        {
            return new(name, false, $"{source.Topic} could not be read: {error.Message.TrimEnd('.')}.");
        }
    }
}
