using System.Text.Json.Serialization;

namespace StreamRouting.Client;

/// <summary>A jam that is not usual for its place and hour. A later message with the same id replaces it.</summary>
public sealed record AlertMessage
{
    /// <summary>It stays the same while the jam grows, moves and clears.</summary>
    public required string AlertId { get; init; }

    /// <summary>Any branches first, and then the queue from its tail to its head.</summary>
    public required IReadOnlyList<string> Links { get; init; }

    /// <summary>How many of the last <see cref="Links"/> are the queue.</summary>
    public required int QueueLinks { get; init; }

    /// <summary>The queue's roads in words, from its tail to its head.</summary>
    public required IReadOnlyList<string> Roads { get; init; }

    /// <summary>The start of the first five minutes in which it was seen.</summary>
    public required DateTimeOffset Start { get; init; }

    /// <summary>Null while it is in force.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public DateTimeOffset? End { get; init; }

    /// <summary>The start of the five minutes that the links, length, delay and speeds describe.</summary>
    public required DateTimeOffset AsOf { get; init; }

    /// <summary>The link at the head of the queue. The cause is likely on it, or just after it.</summary>
    public required string HeadLink { get; init; }

    /// <summary>The longitude and latitude of that link's end, where the network has them.</summary>
    public IReadOnlyList<double>? Head { get; init; }

    /// <summary>The length of the queue's links.</summary>
    public required double QueueMetres { get; init; }

    /// <summary>What a drive through the queue takes beyond the usual time for that hour.</summary>
    public required double DelaySeconds { get; init; }

    /// <summary>The mean speed through the queue.</summary>
    public required double SpeedKph { get; init; }

    /// <summary>The usual one for that hour.</summary>
    public required double UsualSpeedKph { get; init; }

    /// <summary>Why it was believed: <c>sources</c>, <c>probes</c>, <c>occupancy</c> or <c>persistence</c>.</summary>
    public required string ConfirmedBy { get; init; }

    /// <summary>A reported incident in the queue or just after it, if there is one.</summary>
    public string? IncidentId { get; init; }
}
