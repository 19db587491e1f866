using System.Text.Json.Serialization;

namespace StreamRouting.Client;

/// <summary>Reports, revises or cancels a closure or a slow-down.</summary>
public sealed record IncidentMessage
{
    /// <summary>The reporter's name for it. A later message with the same id replaces the earlier one.</summary>
    public required string IncidentId { get; init; }

    /// <summary>
    /// The links that it affects. In their place give a point, a <see cref="Line"/>, or a <see cref="Road"/> and
    /// postmiles. A cancellation needs none.
    /// </summary>
    public IReadOnlyList<string>? Links { get; init; }

    /// <summary>The longitude of a point on the road.</summary>
    public double? Lon { get; init; }

    /// <summary>Its latitude.</summary>
    public double? Lat { get; init; }

    /// <summary>Points along the road in the direction of travel, each a longitude and a latitude.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<IReadOnlyList<double>>? Line { get; init; }

    /// <summary>The road's name or number. With a point or a line, it rules out the roads beside it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Road { get; init; }

    /// <summary>Where it begins on <see cref="Road"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? FromPostmile { get; init; }

    /// <summary>Where it ends; by default where it begins.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? ToPostmile { get; init; }

    /// <summary>As on the signs, such as <c>E</c> or <c>eastbound</c>; or <c>both</c>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Direction { get; init; }

    /// <summary>In place of <see cref="Direction"/>: degrees clockwise from north.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Heading { get; init; }

    /// <summary>
    /// The most that traffic makes meanwhile. Without it or <see cref="LanesBlocked"/> the links are closed.
    /// </summary>
    public double? SpeedKph { get; init; }

    /// <summary>In place of a speed. Traffic is slowed by the capacity that is lost.</summary>
    public int? LanesBlocked { get; init; }

    /// <summary>Out of how many; by default as the network says.</summary>
    public int? Lanes { get; init; }

    /// <summary>When it begins; by default now.</summary>
    public DateTimeOffset? Start { get; init; }

    /// <summary>When it is expected to end; by default an hour after its start.</summary>
    public DateTimeOffset? End { get; init; }

    /// <summary>Ends it now.</summary>
    public bool Cancelled { get; init; }

    /// <summary>What happened, for people.</summary>
    public string? Description { get; init; }

    /// <summary>The feed that it comes from. It ends once a <see cref="FeedSnapshotMessage"/> leaves it out.</summary>
    public string? Feed { get; init; }

    /// <summary>In answers only: the roads that were understood, in words.</summary>
    public IReadOnlyList<string>? Roads { get; init; }
}
