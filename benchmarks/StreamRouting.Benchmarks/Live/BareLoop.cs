using System.Diagnostics;
using System.Text;
using Confluent.Kafka;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Benchmarks.Live;

/// <summary>
/// The yardstick for throughput: produce, consume, produce and consume, with the workers' client settings.
/// </summary>
internal static class BareLoop
{
    // Few enough for the development broker to hold.
    private const int MostInFlight = 150_000;

    public static async Task<double> SecondsAsync(List<(string Key, byte[] Value)> messages)
    {
        var options = new PipelineOptions();
        using var broker = new DevelopmentBroker().WithTopics(options);
        var kafka = new KafkaAddress(broker.Address);
        var topics = new Client.Topics(options.Prefix);
        using var first = kafka.Producer(CompressionType.Lz4);
        using var second = kafka.Producer(CompressionType.Lz4);
        var arrived = 0;
        var hops = Task.WhenAll(
            Consume(topics.Readings, message => second.Produce(topics.LinkSpeeds, message)),
            Consume(topics.LinkSpeeds, _ => Volatile.Write(ref arrived, arrived + 1))
        );
        var clock = Stopwatch.StartNew();
        foreach (var (sent, (key, value)) in messages.Index())
        {
            while (sent - Volatile.Read(ref arrived) > MostInFlight)
            {
                Thread.Sleep(1);
            }

            first.Produce(topics.Readings, new() { Key = Encoding.UTF8.GetBytes(key), Value = value });
        }

        await hops;
        return clock.Elapsed.TotalSeconds;

        Task Consume(string topic, Action<Message<byte[]?, byte[]?>> take)
        {
            var consumer = kafka.Consumer(topic, pollsEagerly: true);
            var partitions = options.Partitions ?? PipelineOptions.DefaultPartitions;
            consumer.Assign(
                Enumerable.Range(0, partitions).Select(partition => new TopicPartitionOffset(topic, partition, 0))
            );
            return Task.Factory.StartNew(
                () =>
                {
                    using (consumer)
                    {
                        for (var count = 0; count < messages.Count; count++)
                        {
                            take(
                                consumer.Consume(TimeSpan.FromSeconds(30))?.Message
                                    ?? throw new TimeoutException("A message was lost.")
                            );
                        }
                    }
                },
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
        }
    }
}
