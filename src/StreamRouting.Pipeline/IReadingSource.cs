using StreamRouting.Client;

namespace StreamRouting.Pipeline;

/// <summary>Brings readings from a feed of the host's own.</summary>
public interface IReadingSource
{
    /// <summary>
    /// Gives batches until the feed ends or the host stops. It is called once, when Kafka and Redis have answered.
    /// </summary>
    /// <remarks>
    /// The next batch is asked for only when Kafka has all of the last, so the code after a <c>yield return</c> is the
    /// place to acknowledge it. That gives delivery at least once, and a repeated reading counts once. Nothing is asked
    /// for while Kafka is away, or the locate role is far behind. A bad reading goes to the rejected topic. An
    /// exception stops the pipeline; ending does not.
    /// </remarks>
    IAsyncEnumerable<ReadingBatch> ReadAsync(CancellationToken cancellationToken);
}

/// <summary>
/// Readings that are sent together. Each batch costs a round trip to Kafka, so a busy feed should make them large.
/// </summary>
public sealed class ReadingBatch
{
    /// <summary>What detectors saw.</summary>
    public IReadOnlyList<DetectorMessage> Detectors { get; init; } = [];

    /// <summary>Where probe vehicles were.</summary>
    public IReadOnlyList<ProbeMessage> Probes { get; init; } = [];
}
