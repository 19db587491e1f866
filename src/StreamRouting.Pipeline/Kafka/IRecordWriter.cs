using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace StreamRouting.Pipeline.Kafka;

/// <summary>
/// Where a worker's records go: Kafka, or a list in a test. They are safe only once <see cref="Flush"/> has returned.
/// </summary>
internal interface IRecordWriter
{
    /// <summary>Queues a record, or with a null <paramref name="value"/> a tombstone for its key.</summary>
    void Send(string topic, string key, byte[]? value, string? traceParent, CancellationToken cancellation);

    void Flush(CancellationToken cancellation);
}

internal static class RecordWriting
{
    public static void Send(
        this IRecordWriter output,
        string topic,
        string key,
        byte[]? value,
        CancellationToken cancellation
    ) => output.Send(topic, key, value, null, cancellation);

    public static void Send<T>(
        this IRecordWriter output,
        string topic,
        string key,
        T message,
        JsonTypeInfo<T> type,
        CancellationToken cancellation
    ) => output.Send(topic, key, message, type, null, cancellation);

    public static void Send<T>(
        this IRecordWriter output,
        string topic,
        string key,
        T message,
        JsonTypeInfo<T> type,
        string? traceParent,
        CancellationToken cancellation
    ) => output.Send(topic, key, JsonSerializer.SerializeToUtf8Bytes(message, type), traceParent, cancellation);
}
