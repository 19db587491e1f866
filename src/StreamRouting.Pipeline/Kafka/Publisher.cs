using System.Text;
using Confluent.Kafka;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// Sends messages for one caller at a time. They are safe only once <see cref="Flush"/> has returned.
/// </summary>
internal sealed class Publisher : IRecordWriter, IDisposable
{
    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(100);

    private readonly Broker broker;
    private readonly IProducer<byte[]?, byte[]?> producer;
    private readonly Action<DeliveryReport<byte[]?, byte[]?>> onDelivery;
    private readonly TimeSpan? patience;
    private volatile InvalidOperationException? failure;

    /// <param name="broker">A prepared broker.</param>
    /// <param name="options">The deployment's settings.</param>
    /// <param name="topics">Those to look up now. The first message to any other may wait up to a second for the client
    /// to do so.</param>
    public Publisher(Broker broker, PipelineOptions options, params IEnumerable<string> topics)
    {
        this.broker = broker;
        patience = options.Patience;
        producer = broker.Address.Producer();
        onDelivery = report =>
        {
            if (report.Error.IsError)
            {
                failure ??= new(
                    $"Kafka refused a message for {report.Topic}: {report.Error.Reason}.",
                    new KafkaException(report.Error)
                );
            }
        };
        LookUp([.. topics]);
    }

    public void Send(string topic, string key, byte[]? value, CancellationToken cancellation) =>
        Enqueue(topic, key, value, cancellation);

    /// <summary>Queues a message, and says for which partition.</summary>
    public int Enqueue(string topic, string key, byte[]? value, CancellationToken cancellation)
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

        return partition.Partition;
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
            throw failure;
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
