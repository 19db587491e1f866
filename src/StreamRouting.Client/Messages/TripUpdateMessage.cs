using System.Text.Json.Serialization;

namespace StreamRouting.Client;

/// <summary>How a trip stands. Each update is complete, and replaces the one before.</summary>
public sealed record TripUpdateMessage
{
    internal const string Lapsed = "lapsed";
    internal const string Cancelled = "cancelled";
    internal const string Refused = "refused";

    /// <summary>The trip.</summary>
    public required string TripId { get; init; }

    /// <summary>Rises with each update of an open trip, from 1. A refusal has 0.</summary>
    public required long Sequence { get; init; }

    /// <summary>
    /// <c>guiding</c>, <c>rerouting</c> or <c>no_route</c> while it is open; then <c>arrived</c>, <c>cancelled</c> or
    /// <c>lapsed</c>. A message that did not find or make an open trip gets <c>refused</c>.
    /// </summary>
    public required string Status { get; init; }

    /// <summary>For a refusal, its reason as on the rejected topic.</summary>
    public string? Reason { get; init; }

    /// <summary>For a refusal, what was wrong, for a person.</summary>
    public string? Detail { get; init; }

    /// <summary>The destination, as it was given.</summary>
    public string? To { get; init; }

    /// <summary>The profile.</summary>
    public string? Profile { get; init; }

    /// <summary>Why the route has just changed: <c>closure</c>, <c>off_route</c> or <c>better_route</c>.</summary>
    public string? Rerouted { get; init; }

    /// <summary>The next manoeuvre; null where the road is followed to the end.</summary>
    public TripTurn? NextTurn { get; init; }

    /// <summary>The link to take at the next node; null on the last link.</summary>
    public string? NextLink { get; init; }

    /// <summary>What is left of the route.</summary>
    public IReadOnlyList<string>? Links { get; init; }

    /// <summary>How far along the first of <see cref="Links"/> the route begins, from 0 to 1.</summary>
    public double? StartFraction { get; init; }

    /// <summary>How far along the last of them it ends.</summary>
    public double? EndFraction { get; init; }

    /// <summary>True while the traveller's own link is closed. The route and its times then begin at its end.</summary>
    public bool? OnClosedLink { get; init; }

    /// <summary>True where this route was given because a quicker one is taken up by other open trips.</summary>
    public bool? SharedOut { get; init; }

    /// <summary>The distance still to go.</summary>
    public double? Metres { get; init; }

    /// <summary>The expected time still to go.</summary>
    public double? MeanSeconds { get; init; }

    /// <summary>One trip in twenty arrives before this, in event time.</summary>
    public DateTimeOffset? ArrivalP05 { get; init; }

    /// <summary>The median time of arrival.</summary>
    public DateTimeOffset? ArrivalP50 { get; init; }

    /// <summary>One trip in twenty arrives after this.</summary>
    public DateTimeOffset? ArrivalP95 { get; init; }

    /// <summary>What the times rest on: <c>live</c>, <c>history</c>, <c>simulated</c> or <c>free_flow</c>.</summary>
    public string? Basis { get; init; }

    /// <summary>Whether the range was checked against past trips. If not, it is deliberately wide.</summary>
    public bool? Calibrated { get; init; }

    /// <summary>What the range was checked against: <c>driven_trips</c> or <c>detectors</c>. Null if nothing.</summary>
    public string? CalibratedOn { get; init; }

    /// <summary>The moment that it was worked out for, in event time.</summary>
    public required DateTimeOffset AsOf { get; init; }

    /// <summary>When it was sent, by the wall clock.</summary>
    public required DateTimeOffset PublishedAt { get; init; }

    /// <summary>Whether the trip is over, or was never opened.</summary>
    [JsonIgnore]
    public bool IsFinal => Status is "arrived" or Cancelled or Lapsed or Refused;
}

/// <summary>A manoeuvre, in OSRM's terms.</summary>
public sealed record TripTurn
{
    /// <summary>Such as <c>turn</c>, <c>fork</c>, <c>off_ramp</c> or <c>roundabout</c>.</summary>
    public required string Type { get; init; }

    /// <summary>Such as <c>left</c>, <c>slight_right</c>, <c>straight</c> or <c>uturn</c>.</summary>
    public required string Modifier { get; init; }

    /// <summary>The link that it leads onto.</summary>
    public required string Link { get; init; }

    /// <summary>That road's name, or else its number.</summary>
    public string? Road { get; init; }

    /// <summary>For a roundabout, which exit to take, counting from 1.</summary>
    public int? Exit { get; init; }

    /// <summary>How far off it was when the update was made.</summary>
    public required double Metres { get; init; }

    /// <summary>Its longitude and latitude, where the network has them.</summary>
    public IReadOnlyList<double>? Location { get; init; }
}
