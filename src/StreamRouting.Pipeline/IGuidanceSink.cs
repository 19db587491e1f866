using StreamRouting.Client;

namespace StreamRouting.Pipeline;

/// <summary>Takes guidance to signs, apps or another system.</summary>
public interface IGuidanceSink
{
    /// <summary>
    /// Is given all the guidance that stands when the host starts, and then each change, whichever process planned it.
    /// </summary>
    /// <remarks>
    /// Calls never overlap. Delivery is at least once: a message may be repeated, and the last for a profile,
    /// destination, node and approach is the one that stands. After an exception the same batch is offered again, at
    /// most a second later, until it is taken. A slow or failing sink holds up no planner and no other sink.
    /// </remarks>
    Task WriteAsync(GuidanceBatch batch, CancellationToken cancellationToken);
}

/// <summary>
/// What has changed. Apply the guidance before the heartbeats, for instance to a <see cref="GuidanceView"/>.
/// </summary>
public sealed class GuidanceBatch
{
    /// <summary>
    /// Each replaces the last for its place. Advice that is withdrawn has no next link, and a TTL of 0.
    /// </summary>
    public IReadOnlyList<GuidanceMessage> Guidance { get; init; } = [];

    /// <summary>Each renews all the guidance of a profile and destination.</summary>
    public IReadOnlyList<HeartbeatMessage> Heartbeats { get; init; } = [];
}
