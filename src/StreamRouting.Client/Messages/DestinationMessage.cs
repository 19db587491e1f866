namespace StreamRouting.Client;

/// <summary>Asks for guidance towards a node for a while. Send it again to keep the guidance coming.</summary>
public sealed record DestinationMessage
{
    /// <summary>The node's id.</summary>
    public required string Node { get; init; }

    /// <summary>For how long, by the wall clock; by default an hour, and at most a week.</summary>
    public int? TtlSeconds { get; init; }
}
