namespace StreamRouting.Client;

/// <summary>Reports, revises or cancels a closure or a slow-down.</summary>
public sealed record IncidentMessage
{
    /// <summary>The reporter's name for it. A later message with the same id replaces the earlier one.</summary>
    public required string IncidentId { get; init; }

    /// <summary>The links that it affects. A cancellation needs none.</summary>
    public IReadOnlyList<string>? Links { get; init; }

    /// <summary>The most that traffic makes meanwhile. Without it the links are closed.</summary>
    public double? SpeedKph { get; init; }

    /// <summary>When it begins; by default now.</summary>
    public DateTimeOffset? Start { get; init; }

    /// <summary>When it is expected to end; by default an hour after its start.</summary>
    public DateTimeOffset? End { get; init; }

    /// <summary>Ends it now.</summary>
    public bool Cancelled { get; init; }

    /// <summary>What happened, for people.</summary>
    public string? Description { get; init; }
}
