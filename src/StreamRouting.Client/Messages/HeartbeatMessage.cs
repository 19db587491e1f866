namespace StreamRouting.Client;

/// <summary>Says that all the advice published for one profile and destination still stands.</summary>
public sealed record HeartbeatMessage
{
    /// <summary>The profile whose advice it renews.</summary>
    public required string Profile { get; init; }

    /// <summary>The destination whose advice it renews.</summary>
    public required string Destination { get; init; }

    /// <summary>When the advice was last checked, in event time.</summary>
    public required DateTimeOffset AsOf { get; init; }

    /// <summary>When the advice now lapses, in event time.</summary>
    public required DateTimeOffset ValidUntil { get; init; }

    /// <summary>When it was sent, by the wall clock.</summary>
    public required DateTimeOffset PublishedAt { get; init; }

    /// <summary>How long after <see cref="PublishedAt"/> the advice now lapses.</summary>
    public required int TtlSeconds { get; init; }

    internal string Key => MessageKey.Of(Profile, Destination);
}
