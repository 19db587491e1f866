namespace StreamRouting.Client;

/// <summary>Follows a feed's incidents on their topic, and ends those that the feed no longer lists.</summary>
public sealed record FeedSnapshotMessage
{
    /// <summary>As in <see cref="IncidentMessage.Feed"/>.</summary>
    public required string Feed { get; init; }

    /// <summary>The ids of all the feed's incidents that go on.</summary>
    public required IReadOnlyList<string> Listed { get; init; }
}
