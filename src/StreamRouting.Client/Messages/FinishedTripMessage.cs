namespace StreamRouting.Client;

/// <summary>A trip that someone has driven. Each end is a node, or else a point.</summary>
public sealed record FinishedTripMessage
{
    /// <summary>The node at which it began.</summary>
    public string? From { get; init; }

    /// <summary>WGS 84 degrees east.</summary>
    public double? FromLon { get; init; }

    /// <summary>WGS 84 degrees north.</summary>
    public double? FromLat { get; init; }

    /// <summary>The node at which it ended.</summary>
    public string? To { get; init; }

    /// <summary>WGS 84 degrees east.</summary>
    public double? ToLon { get; init; }

    /// <summary>WGS 84 degrees north.</summary>
    public double? ToLat { get; init; }

    /// <summary>When it began.</summary>
    public required DateTimeOffset Depart { get; init; }

    /// <summary>What it took, up to six hours.</summary>
    public required double MeasuredSeconds { get; init; }

    /// <summary>The links that it took, in order, where those are known.</summary>
    public IReadOnlyList<string>? DrivenLinks { get; init; }

    /// <summary>It spreads trips over the partitions, and tells nothing of the traveller.</summary>
    internal string Key => FormattableString.Invariant($"{Depart.ToUnixTimeSeconds() % 1000}");
}
