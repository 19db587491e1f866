using System.Text.Json.Serialization;

namespace StreamRouting.Client;

/// <summary>
/// Opens a trip, says where it has got to, changes its destination, or cancels it. A message with a position and a
/// destination opens it.
/// </summary>
public sealed record TripMessage
{
    /// <summary>Any text of up to 200 characters. Whoever knows it can follow the trip, so make it random.</summary>
    public required string TripId { get; init; }

    /// <summary>The traveller's longitude.</summary>
    public double? Lon { get; init; }

    /// <summary>The traveller's latitude.</summary>
    public double? Lat { get; init; }

    /// <summary>In place of <see cref="Lon"/> and <see cref="Lat"/>: a node's id or name, or <c>lon,lat</c>.</summary>
    public string? From { get; init; }

    /// <summary>At a point, the direction of travel in degrees clockwise from north.</summary>
    public double? Heading { get; init; }

    /// <summary>How far out the point may be, up to 500 m. A point within twice this of the route is on it.</summary>
    public double? AccuracyMetres { get; init; }

    /// <summary>At a node, the link by which it is reached.</summary>
    public string? FromLink { get; init; }

    /// <summary>When the message was made. One that is older than the trip's latest is rejected.</summary>
    public DateTimeOffset? Time { get; init; }

    /// <summary>The destination: a node's id or name, or <c>lon,lat</c>.</summary>
    public string? To { get; init; }

    /// <summary>At a point of destination, the direction in which to arrive.</summary>
    public double? ToHeading { get; init; }

    /// <summary>One of the profiles that are served; by default <c>reliable</c>.</summary>
    public string? Profile { get; init; }

    /// <summary>How long the trip lasts without a message, from 10 to 3,600; by default 300.</summary>
    public int? TtlSeconds { get; init; }

    /// <summary>
    /// False keeps the trip out of the stored drives and the scoreboard, as for a simulation or a traveller who
    /// objects.
    /// </summary>
    public bool? Record { get; init; }

    /// <summary>Ends the trip.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Cancelled { get; init; }
}
