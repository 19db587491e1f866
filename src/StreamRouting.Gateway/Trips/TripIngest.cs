using System.Text;
using System.Text.Json;
using Confluent.Kafka;
using StreamRouting.Client;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Trips;

/// <summary>Passes the messages of trips to their topic. Many requests may send at once.</summary>
internal sealed class TripIngest(WorkerContext pipeline) : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Lazy<IProducer<byte[]?, byte[]?>> producer = new(() =>
        pipeline.Broker.Address.Producer(CompressionType.None)
    );

    /// <summary>Ends once Kafka has the message.</summary>
    public async Task SendAsync(TripMessage message, CancellationToken aborted)
    {
        var topic = pipeline.Broker.Topics.Trips;
        var key = Encoding.UTF8.GetBytes(message.TripId);
        var value = JsonSerializer.SerializeToUtf8Bytes(message, MessageJson.Default.TripMessage);
        var partition = new TopicPartition(topic, pipeline.Broker.PartitionOf(topic, key));
        try
        {
            await producer
                .Value.ProduceAsync(partition, new() { Key = key, Value = value }, aborted)
                .WaitAsync(Patience, pipeline.Options.Time, aborted);
        }
        catch (Exception error) when (error is KafkaException or TimeoutException)
        {
            throw new UnavailableException($"Kafka did not take the message for {topic} ({error.Message}).", error);
        }
    }

    public void Dispose()
    {
        if (producer.IsValueCreated)
        {
            producer.Value.Dispose();
        }
    }
}
