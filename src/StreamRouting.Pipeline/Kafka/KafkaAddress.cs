using System.Globalization;
using Confluent.Kafka;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>Where Kafka is and how to be let in, and the one place where its clients are configured.</summary>
/// <param name="bootstrap">Hosts and ports, which may be shown.</param>
/// <param name="settings">librdkafka properties such as those for SASL and TLS, which may not.</param>
internal sealed class KafkaAddress(string bootstrap, IReadOnlyDictionary<string, string>? settings = null)
{
    private volatile string? lastError;

    public string Bootstrap => bootstrap;

    /// <summary>A broker in this process cannot be away. If it is slow, the machine is busy.</summary>
    public bool IsEmbedded { get; init; }

    /// <summary>The user's settings, for clients that are built elsewhere.</summary>
    public ClientConfig Settings => With(new ClientConfig());

    /// <summary>A login in the address would be shown wherever the address is.</summary>
    public static bool IsHostList(string hosts) => !string.IsNullOrWhiteSpace(hosts) && !hosts.Contains('@');

    public override string ToString() => bootstrap;

    public UnavailableException Unreachable(Exception? cause = null)
    {
        // A refusal of this request says more than the last trouble with a connection, and a bare time-out says less.
        var why =
            cause is KafkaException { Error.IsBrokerError: true } || lastError is null ? cause?.Message : lastError;
        return new(
            $"Kafka at {UserText.Printable(bootstrap)} does not "
                + $"answer{(why is null ? "" : $" ({WithoutSecrets(why)})")}.",
            cause
        );
    }

    public IAdminClient Admin() =>
        Build(() =>
            new AdminClientBuilder(With(new AdminClientConfig()))
                .SetLogHandler(Ignore)
                .SetErrorHandler(Remember)
                .Build()
        );

    /// <param name="compression">Used unless the user's settings name one.</param>
    public IProducer<byte[]?, byte[]?> Producer(CompressionType compression)
    {
        // The library refuses a time-out that is shorter than the user's linger, which has two names.
        var given = settings?.GetValueOrDefault("linger.ms") ?? settings?.GetValueOrDefault("queue.buffering.max.ms");
        var linger = double.TryParse(given, CultureInfo.InvariantCulture, out var milliseconds) ? milliseconds : 0;
        var config = new ProducerConfig
        {
            // One request at a time keeps a key's messages in order through retries. Duplicates do no harm.
            Acks = Acks.All,
            MaxInFlight = 1,

            // The library tells why a message is held up only when it gives up on it. Publisher then sends it again.
            MessageSendMaxRetries = 4,
            MessageTimeoutMs = IsEmbedded ? 0 : 10_000 + (int)Math.Min(linger, 900_000),
            LingerMs = 20,
            CompressionType = compression,
            CompressionLevel = compression == CompressionType.Gzip ? 1 : null,
            DeliveryReportFields = "none",
            QueueBufferingMaxMessages = 200_000,
            QueueBufferingMaxKbytes = 64 << 10,
        };
        return Build(
            new ProducerBuilder<byte[]?, byte[]?>(With(config)).SetLogHandler(Ignore).SetErrorHandler(Remember).Build
        );
    }

    /// <param name="group">The consumer group.</param>
    /// <param name="pollsEagerly">For the development broker, which sits out a fetch's whole wait even when data
    /// arrives.</param>
    /// <param name="customise">Sets the rebalance handlers.</param>
    /// <param name="membership">For one that joins its group: where to begin in a partition that is new to it.</param>
    public IConsumer<byte[]?, byte[]?> Consumer(
        string group,
        bool pollsEagerly,
        Action<ConsumerBuilder<byte[]?, byte[]?>>? customise = null,
        AutoOffsetReset? membership = null
    )
    {
        var config = new ConsumerConfig
        {
            GroupId = group,
            AutoOffsetReset = membership ?? AutoOffsetReset.Earliest,
            IsolationLevel = IsolationLevel.ReadCommitted,

            // The end may lie past the last message, beyond the markers and aborted records of transactions.
            EnablePartitionEof = membership is not null,

            // Offsets are stored by hand once a batch is safe, and committed in the background, where an outage
            // cannot block us.
            EnableAutoOffsetStore = false,
            EnableAutoCommit = membership is not null,
            AutoCommitIntervalMs = 50,

            // Also how long a request to join may go unanswered. A batch takes seconds at most.
            MaxPollIntervalMs = 60_000,
            FetchWaitMaxMs = pollsEagerly ? 15 : 500,
            FetchErrorBackoffMs = 100,
            FetchQueueBackoffMs = 10,
            QueuedMaxMessagesKbytes = 16 << 10,
            ConsumeResultFields = "topic,timestamp,headers",
        };

        // Under the protocol of KIP-848 these are the broker's to set, and librdkafka refuses them.
        if (!"consumer".Equals(settings?.GetValueOrDefault("group.protocol"), StringComparison.OrdinalIgnoreCase))
        {
            config.PartitionAssignmentStrategy = PartitionAssignmentStrategy.CooperativeSticky;

            // The least that brokers allow by default, so that a dead worker is replaced soon.
            config.SessionTimeoutMs = 6000;
            config.HeartbeatIntervalMs = 500;
        }

        var builder = new ConsumerBuilder<byte[]?, byte[]?>(With(config))
            .SetLogHandler(Ignore)
            .SetErrorHandler(Remember);
        customise?.Invoke(builder);
        return Build(builder.Build);
    }

    // The library logs every failed reconnection of every client. One line for the outage comes from Outages instead.
    private static void Ignore<TClient>(TClient client, LogMessage message) { }

    private T With<T>(T config)
        where T : ClientConfig
    {
        config.BootstrapServers = bootstrap;
        config.ClientId = "streamrouting";
        config.ReconnectBackoffMaxMs = 1000;

        // A broker that vanishes without closing its connections is given up on after this, and not after a minute.
        config.SocketTimeoutMs = 20_000;
        config.SocketKeepaliveEnable = true;

        // How soon a group hears of added partitions, and a producer that it may write again. Metadata is kept for
        // three such periods by default, and a producer forgets a topic that it has not heard of for that long.
        config.TopicMetadataRefreshIntervalMs = 10_000;
        config.MetadataMaxAgeMs = 900_000;
        config.SocketNagleDisable = true;
        config.EnableMetricsPush = false;
        foreach (var (name, value) in settings ?? new Dictionary<string, string>())
        {
            config.Set(name, value);
        }

        return config;
    }

    private void Remember<TClient>(TClient client, Error error)
    {
        if (error.Code != ErrorCode.Local_AllBrokersDown)
        {
            lastError = WithoutSecrets(error.Reason);
        }
    }

    private T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (Exception error) when (error is ArgumentException or InvalidOperationException or KafkaException)
        {
            throw new BadInputException($"The Kafka settings cannot be used: {WithoutSecrets(error.Message)}");
        }
    }

    private string WithoutSecrets(string text) =>
        (settings ?? new Dictionary<string, string>())
            .Where(setting =>
                setting.Value.Length > 0
                && setting.Key.Split('.').Any(word => word is "password" or "secret" or "pem" or "jaas" or "config")
            )
            .Aggregate(UserText.Printable(text, 4000), (shown, secret) =>
                shown.Replace(secret.Value, "***", StringComparison.Ordinal)
            );
}
