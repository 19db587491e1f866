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

    public IProducer<byte[]?, byte[]?> Producer() => Build(() => new ProducerBuilder<byte[]?, byte[]?>(
                With(
                    new ProducerConfig
                    {
                        // One request at a time keeps a key's messages in order through retries. Duplicates do no harm.
                        Acks = Acks.All,
                        MaxInFlight = 1,
                        MessageTimeoutMs = 0,
                        LingerMs = 20,
                        CompressionType = CompressionType.Lz4,
                        DeliveryReportFields = "none",
                        QueueBufferingMaxMessages = 200_000,
                        QueueBufferingMaxKbytes = 64 << 10,
                    }
                )
            ).SetLogHandler(Ignore).SetErrorHandler(Remember).Build());

    /// <param name="group">The consumer group.</param>
    /// <param name="pollsEagerly">For the development broker, which sits out a fetch's whole wait even when data
    /// arrives.</param>
    /// <param name="customise">Sets the rebalance handlers.</param>
    public IConsumer<byte[]?, byte[]?> Consumer(
        string group,
        bool pollsEagerly,
        Action<ConsumerBuilder<byte[]?, byte[]?>>? customise = null
    )
    {
        var builder = new ConsumerBuilder<byte[]?, byte[]?>(
            With(
                new ConsumerConfig
                {
                    GroupId = group,
                    AutoOffsetReset = AutoOffsetReset.Earliest,
                    PartitionAssignmentStrategy = PartitionAssignmentStrategy.CooperativeSticky,

                    // Offsets are stored by hand once a batch is safe, and committed in the background, where an outage
                    // cannot block us.
                    EnableAutoOffsetStore = false,
                    AutoCommitIntervalMs = 50,

                    // The least that brokers allow by default, so that a dead worker is replaced soon.
                    SessionTimeoutMs = 6000,
                    HeartbeatIntervalMs = 500,

                    // Also how long a request to join may go unanswered. A batch takes seconds at most.
                    MaxPollIntervalMs = 60_000,
                    FetchWaitMaxMs = pollsEagerly ? 15 : 500,
                    FetchErrorBackoffMs = 100,
                    FetchQueueBackoffMs = 10,
                    QueuedMaxMessagesKbytes = 16 << 10,
                    ConsumeResultFields = "topic,timestamp",
                }
            )
        ).SetLogHandler(Ignore).SetErrorHandler(Remember);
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
