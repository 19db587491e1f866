namespace StreamRouting.Pipeline.Kafka;

/// <summary>A message, and its place in its topic.</summary>
/// <param name="Topic">The topic.</param>
/// <param name="Partition">The partition.</param>
/// <param name="Offset">The offset.</param>
/// <param name="Key">Its key, if it has one.</param>
/// <param name="Value">Empty where it has none.</param>
/// <param name="Timestamp">Its Kafka timestamp, in Unix milliseconds, which a producer may set to anything.</param>
internal readonly record struct ConsumedRecord(
    string Topic,
    int Partition,
    long Offset,
    byte[]? Key,
    byte[] Value,
    long Timestamp
)
{
    /// <summary>When the broker appended it, where the broker says; or else when we received it.</summary>
    public long ArrivedAt { get; init; }

    /// <summary>Its W3C trace context, if it has a valid one.</summary>
    public string? TraceParent { get; init; }
}
