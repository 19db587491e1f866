using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Incidents;

/// <summary>A closure or a slow-down, present or planned.</summary>
/// <param name="Id">The reporter's name for it. A later report with the same id replaces it.</param>
/// <param name="Links">The links that it affects.</param>
/// <param name="Start">When it begins.</param>
/// <param name="End">When it is expected to end, or when it was cancelled.</param>
/// <param name="SpeedCap">The most that traffic makes meanwhile; null for a closure.</param>
internal sealed record Incident(string Id, ImmutableArray<LinkId> Links, Instant Start, Instant End, Speed? SpeedCap)
{
    /// <summary>The end of one that lasts until its feed drops it.</summary>
    public static Instant UntilFurtherNotice { get; } = Instant.FromUtc(2199, 1, 1, 12, 0);

    public string? Description { get; init; }

    /// <summary>Whether it was called off. <see cref="End"/> already allows for that.</summary>
    public bool Cancelled { get; init; }

    /// <summary>The point at which it was reported, if it was.</summary>
    public GeoPoint? Position { get; init; }

    public int? LanesBlocked { get; init; }

    /// <summary>Out of how many, where the reporter said.</summary>
    public int? Lanes { get; init; }

    /// <summary>The feed whose snapshots list it.</summary>
    public string? Feed { get; init; }

    public bool IsInForceAt(Instant time) => Start <= time && time < End;
}
