using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Confluent.Kafka;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>Sends messages for one caller at a time. They are safe only once <see cref="Flush"/> has returned.</summary>
internal sealed class Publisher : IDisposable
{
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(100);

    private readonly Broker broker;
    private readonly IProducer<byte[]?, byte[]?> producer;
    private readonly Action<DeliveryReport<byte[]?, byte[]?>> onDelivery;
    private readonly TimeSpan? patience;
    private volatile string? failure;

    /// <param name="broker">A prepared broker.</param>
    /// <param name="options">The deployment's settings.</param>
    /// <param name="topics">Those to look up now. The first message to any other may wait up to a second for the client to do so.</param>
    public Publisher(Broker broker, PipelineOptions options, params IEnumerable<string> topics)
    {
        this.broker = broker;
        patience = options.Patience;
        producer = broker.Address.Producer();
        onDelivery = report =>
        {
            if (report.Error.IsError)
            {
                failure ??= $"Kafka refused a message for {report.Topic}: {report.Error.Reason}.";
            }
        };
        LookUp([.. topics]);
    }

    /// <summary>Queues a message, and says for which partition and how large it is.</summary>
    public (int Partition, int Bytes) Send<T>(string topic, string key, T message, JsonTypeInfo<T> type, CancellationToken cancellation) =>
        Send(topic, key, JsonSerializer.SerializeToUtf8Bytes(message, type), cancellation);

    /// <summary>Queues a message, or with a null <paramref name="value"/> the removal of its key.</summary>
    public (int Partition, int Bytes) Send(string topic, string key, byte[]? value, CancellationToken cancellation)
    {
        var message = new Message<byte[]?, byte[]?> { Key = Encoding.UTF8.GetBytes(key), Value = value };
        var partition = new TopicPartition(topic, broker.PartitionOf(topic, message.Key));
        try
        {
            producer.Produce(partition, message, onDelivery);
        }
        catch (KafkaException error) when (error.Error.Code == ErrorCode.Local_QueueFull)
        {
            Flush(cancellation);
            producer.Produce(partition, message, onDelivery);
        }

        return (partition.Partition, message.Key.Length + (value?.Length ?? 0));
    }

    /// <summary>Waits until Kafka has everything that was sent, through any outage that patience allows.</summary>
    public void Flush(CancellationToken cancellation)
    {
        for (var waited = TimeSpan.Zero; producer.Flush(Slice) > 0; waited += Slice)
        {
            cancellation.ThrowIfCancellationRequested();
            if (waited > patience)
            {
                throw broker.Address.Unreachable();
            }
        }

        if (failure is not null)
        {
            throw new InvalidOperationException(failure);
        }
    }

    public void Dispose() => producer.Dispose();

    private void LookUp(List<string> topics)
    {
        try
        {
            using var admin = new DependentAdminClientBuilder(producer.Handle).Build();
            topics.ForEach(topic => admin.GetMetadata(topic, TimeSpan.FromSeconds(1)));
        }
        catch (KafkaException)
        {
            // It was only to save time. Flush is what waits for a broker that is away.
        }
    }
}
