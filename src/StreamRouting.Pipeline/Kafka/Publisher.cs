using System.Collections.Concurrent;
using System.Text;
using Confluent.Kafka;
using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// Sends messages for one caller at a time. They are safe only once <see cref="Flush"/> has returned. Where Kafka fails
/// one, all of its partition since the last flush are sent again, so that each key still ends on its newest message.
/// </summary>
internal sealed class Publisher : IRecordWriter, IDisposable
{
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(100);

    private readonly Broker broker;
    private readonly Outages outages;
    private readonly TimeSpan? patience;
    private readonly Dictionary<CompressionType, IProducer<byte[]?, byte[]?>> producers = [];
    private readonly Dictionary<string, IProducer<byte[]?, byte[]?>> byTopic = [];
    private Unflushed unflushed = new();

    /// <param name="broker">A prepared broker.</param>
    /// <param name="options">The deployment's settings.</param>
    /// <param name="outages">Is told while Kafka takes no writes.</param>
    /// <param name="topics">Those to look up now. The first message to any other may wait up to a second for the client
    /// to do so.</param>
    public Publisher(Broker broker, PipelineOptions options, Outages outages, params IEnumerable<string> topics)
    {
        this.broker = broker;
        this.outages = outages;
        patience = options.Patience;
        topics.ToList().ForEach(LookUp);
    }

    /// <summary>
    /// Whether a refusal that waiting will not mend, such as of a message's size or by an ACL, fails the flush. That
    /// suits a request or a command. A worker has nobody to tell, and waits for an operator.
    /// </summary>
    public bool FailsOnRefusal { get; init; }

    public void Send(string topic, string key, byte[]? value, string? traceParent, CancellationToken cancellation) =>
        Enqueue(topic, key, value, traceParent, cancellation);

    /// <summary>Queues a message, and says for which partition.</summary>
    public int Enqueue(string topic, string key, byte[]? value, string? traceParent, CancellationToken cancellation) =>
        Produce(
            topic,
            new Message<byte[]?, byte[]?>
            {
                Key = Encoding.UTF8.GetBytes(key),
                Value = value,
                Headers = traceParent is null
                    ? null
                    : new() { { Tracing.Header, Encoding.ASCII.GetBytes(traceParent) } },
            },
            cancellation
        );

    /// <summary>Waits until Kafka has everything that was sent, through any outage that patience allows.</summary>
    public void Flush(CancellationToken cancellation)
    {
        if (unflushed.Messages is [])
        {
            return;
        }

        try
        {
            AwaitReports(cancellation);
            if (!unflushed.Failures.IsEmpty)
            {
                outages.Kafka.RetryAsync(() => ResendAsync(cancellation), cancellation).GetAwaiter().GetResult();
            }
        }
        finally
        {
            // A late report on what was given up must not fail the next caller.
            unflushed = new();
        }
    }

    public void Dispose() => producers.Values.ToList().ForEach(producer => producer.Dispose());

    // The broker's errors that the protocol's table marks as retriable, and that a write can meet.
    private static bool MayPass(Error error) =>
        error.IsLocalError
        || error.Code
            is ErrorCode.NotEnoughReplicas
                or ErrorCode.NotEnoughReplicasAfterAppend
                or ErrorCode.LeaderNotAvailable
                or ErrorCode.NotLeaderForPartition
                or ErrorCode.UnknownTopicOrPart
                or ErrorCode.RequestTimedOut
                or ErrorCode.NetworkException
                or ErrorCode.KafkaStorageError;

    private IProducer<byte[]?, byte[]?> ProducerFor(string topic)
    {
        if (!byTopic.TryGetValue(topic, out var producer))
        {
            var codec = broker.CompressionOf(topic);
            producer = byTopic[topic] = producers.GetValueOrDefault(codec)
                ?? (producers[codec] = broker.Address.Producer(codec));
        }

        return producer;
    }

    private int Produce(string topic, Message<byte[]?, byte[]?> message, CancellationToken cancellation)
    {
        var partition = broker.PlaceOf(topic, message.Key);
        try
        {
            ProducerFor(topic).Produce(partition, message, unflushed.OnDelivery);
        }
        catch (KafkaException error) when (error.Error.Code == ErrorCode.Local_QueueFull)
        {
            AwaitReports(cancellation);
            return Produce(topic, message, cancellation);
        }
        catch (KafkaException error)
        {
            unflushed.Failures.TryAdd(partition, error.Error);
        }

        unflushed.Messages.Add(new Sent(partition, message));
        return partition.Partition;
    }

    private void AwaitReports(CancellationToken cancellation)
    {
        foreach (var producer in producers.Values)
        {
            for (var waited = TimeSpan.Zero; producer.Flush(Slice) > 0; waited += Slice)
            {
                cancellation.ThrowIfCancellationRequested();
                if (waited > patience)
                {
                    throw broker.Address.Unreachable();
                }
            }
        }
    }

    private async Task ResendAsync(CancellationToken cancellation)
    {
        // An attempt that ran out of patience may have left some unreported.
        AwaitReports(cancellation);
        do
        {
            if (
                FailsOnRefusal
                && unflushed.Failures.FirstOrDefault(each => !MayPass(each.Value)) is ({ } where, var why)
            )
            {
                throw new InvalidOperationException(
                    $"Kafka refused a message for {where.Topic}: {why.Reason}.",
                    new KafkaException(why)
                );
            }

            await broker.RefreshAsync();
            var failed = unflushed;
            unflushed = new();
            foreach (
                var (partition, message) in failed.Messages.Where(each => failed.Failures.ContainsKey(each.Partition))
            )
            {
                Produce(partition.Topic, message, cancellation);
            }

            AwaitReports(cancellation);
        } while (!unflushed.Failures.IsEmpty && unflushed.Failures.Keys.All(broker.Leaderless.Contains));

        // Waiting for one partition's leader is no outage of the process, and /status names it.
        if (unflushed.Failures.FirstOrDefault(each => !broker.Leaderless.Contains(each.Key)) is ({ } place, var error))
        {
            throw error.IsLocalError && error.Code != ErrorCode.Local_UnknownTopic
                ? broker.Address.Unreachable(new KafkaException(error))
                : new UnavailableException(
                    $"Kafka refuses writes to {place.Topic}: {error.Reason}.",
                    new KafkaException(error)
                );
        }
    }

    private void LookUp(string topic)
    {
        try
        {
            using var admin = new DependentAdminClientBuilder(ProducerFor(topic).Handle).Build();
            admin.GetMetadata(topic, TimeSpan.FromSeconds(1));
        }
        catch (KafkaException)
        {
            // It was only to save time. Flush is what waits for a broker that is away.
        }
    }

    private readonly record struct Sent(TopicPartition Partition, Message<byte[]?, byte[]?> Message);

    private sealed class Unflushed
    {
        public Unflushed() =>
            OnDelivery = report =>
            {
                if (report.Error.IsError)
                {
                    Failures.TryAdd(report.TopicPartition, report.Error);
                }
            };

        public List<Sent> Messages { get; } = [];

        public ConcurrentDictionary<TopicPartition, Error> Failures { get; } = [];

        public Action<DeliveryReport<byte[]?, byte[]?>> OnDelivery { get; }
    }
}
