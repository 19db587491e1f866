using System.Text.Json.Serialization.Metadata;
using StreamRouting.Pipeline.Hosting;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// Sends to one topic no faster than its workers get through it. At most 2 MB a partition is ever unread, before compression,
/// which the development broker can hold and which keeps a backfill from burying live readings on a real one.
/// </summary>
internal sealed class PacedPublisher(Publisher publisher, Broker broker, string topic, Outages outages)
{
    private const int StrideBytes = 512 << 10;
    private const int StridesAhead = 3;

    private readonly Queue<long[]> strides = [];
    private readonly int[] bytes = new int[broker.PartitionsOf(topic)];

    /// <summary>Called while the workers do not move, with how long that has lasted.</summary>
    public Action<TimeSpan>? Stalled { get; init; }

    public void Send<T>(string key, T message, JsonTypeInfo<T> type, CancellationToken cancellation) =>
        Send(key, System.Text.Json.JsonSerializer.SerializeToUtf8Bytes(message, type), cancellation);

    public void Send(string key, byte[] message, CancellationToken cancellation)
    {
        var (partition, size) = publisher.Send(topic, key, message, cancellation);
        if ((bytes[partition] += size) >= StrideBytes)
        {
            Array.Clear(bytes);
            publisher.Flush(cancellation);
            PaceAsync(cancellation).GetAwaiter().GetResult();
        }
    }

    private async Task PaceAsync(CancellationToken cancellation)
    {
        strides.Enqueue(await outages.Kafka.RetryAsync(() => broker.EndsAsync(topic), cancellation));
        if (strides.Count > StridesAhead)
        {
            await broker.WorkedThroughAsync(topic, strides.Dequeue(), outages, Stalled, cancellation);
        }
    }
}
