using System.Runtime.InteropServices;
using System.Text;
using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// Sends to one topic no faster than its workers get through it. Before compression, at most 2 MB a partition is ever
/// unread on the development broker, which can hold little more. On a real one it is 8 MB, so that a backfill does not
/// bury live readings.
/// </summary>
internal sealed class PacedPublisher(Publisher publisher, Broker broker, string pacedTopic, Outages outages)
    : IRecordWriter
{
    private const int StrideBytes = 512 << 10;

    // What the broker keeps besides the key and the value, which for tiny messages is most of it.
    private const int RecordBytes = 12;

    private readonly Queue<long[]> strides = [];
    private readonly Dictionary<int, int> bytes = [];

    /// <summary>Called while the workers do not move, with how long that has lasted.</summary>
    public Action<TimeSpan>? Stalled { get; init; }

    public void Flush(CancellationToken cancellation) => publisher.Flush(cancellation);

    public void Send(string topic, string key, byte[]? value, string? traceParent, CancellationToken cancellation)
    {
        var partition = publisher.Enqueue(topic, key, value, traceParent, cancellation);
        var size = RecordBytes + Encoding.UTF8.GetByteCount(key) + (value?.Length ?? 0) + (traceParent?.Length ?? 0);
        if (
            topic == pacedTopic
            && (CollectionsMarshal.GetValueRefOrAddDefault(bytes, partition, out _) += size) >= StrideBytes
        )
        {
            bytes.Clear();
            publisher.Flush(cancellation);
            PaceAsync(cancellation).GetAwaiter().GetResult();
        }
    }

    private async Task PaceAsync(CancellationToken cancellation)
    {
        strides.Enqueue(await outages.Kafka.RetryAsync(() => broker.EndsAsync(pacedTopic), cancellation));
        if (strides.Count >= (broker.IsDevelopment ? 4 : 16))
        {
            await broker.CommittedThroughAsync(
                pacedTopic,
                strides.Dequeue(),
                outages,
                Stalled,
                cancellation,
                takenWillDo: true
            );
        }
    }
}
