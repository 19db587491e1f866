using System.Text.Json.Serialization;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Routes;

/// <summary>A route and its promise, as <c>route --json</c> and <c>GET /route</c> give them.</summary>
internal sealed record RouteAnswer
{
    public required string From { get; init; }

    public required string To { get; init; }

    /// <summary>Where on the road the route begins, if it was asked for from a point.</summary>
    public SnappedPoint? Origin { get; init; }

    /// <summary>Where it ends, if it was asked for to a point.</summary>
    public SnappedPoint? Destination { get; init; }

    public required DateTimeOffset Depart { get; init; }

    public required double Alpha { get; init; }

    /// <summary>Null for a trip from a node to itself.</summary>
    public required string? NextLink { get; init; }

    public required IReadOnlyList<string> Links { get; init; }

    public required double MeanSeconds { get; init; }

    public required double SdSeconds { get; init; }

    public required double P05Seconds { get; init; }

    public required double P50Seconds { get; init; }

    public required double P95Seconds { get; init; }

    public required double Metres { get; init; }

    /// <summary>What the vehicle pays, in the network's currency.</summary>
    public required double Toll { get; init; }

    /// <summary>
    /// <c>live</c>, <c>history</c>, <c>simulated</c> or <c>free_flow</c>: whichever has the largest share.
    /// </summary>
    public required string Basis { get; init; }

    public required BasisShares BasisShares { get; init; }

    /// <summary>
    /// False where there is too little history to check the percentiles against; they are then deliberately wide.
    /// </summary>
    public required bool Calibrated { get; init; }

    /// <summary>What the range was checked against: <c>driven_trips</c> or <c>detectors</c>. Null if nothing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required string? CalibratedOn { get; init; }

    public required int HistoryDays { get; init; }

    /// <summary>The time given as <c>arrive_by</c> or <c>deadline</c>.</summary>
    public DateTimeOffset? Deadline { get; init; }

    public double? OnTimeProbability { get; init; }

    /// <summary>For <c>arrive_by</c>. Null when even leaving at once is not sure enough.</summary>
    public DateTimeOffset? LatestDeparture { get; init; }

    public required IReadOnlyList<Stretch> Stretches { get; init; }

    /// <summary>Where the road is being shared out along it. Only a running service knows.</summary>
    public IReadOnlyList<SharedJunction>? SharedOut { get; init; }

    /// <summary>The route as a GeoJSON line, if that was asked for.</summary>
    public LineString? Geometry { get; init; }

    public static RouteAnswer Of(Trip trip, RoadNetwork network, bool withGeometry = false)
    {
        var advice = trip.Advice;
        var estimate = trip.Advice.Estimate;
        return new RouteAnswer
        {
            From = network[trip.From].Id,
            To = network[trip.To].Id,
            Origin = SnappedPoint.Of(advice.Start, network),
            Destination = SnappedPoint.Of(advice.End, network),
            Depart = advice.Depart.InLocal(network.TimeZone),
            Alpha = trip.Alpha,
            NextLink = advice.Legs.IsEmpty ? null : network[advice.Legs[0].Link].Id,
            Links = [.. advice.Legs.Select(leg => network[leg.Link].Id)],
            MeanSeconds = Tenths(estimate.MeanSeconds),
            SdSeconds = Tenths(estimate.SdSeconds),
            P05Seconds = Tenths(estimate.P05Seconds),
            P50Seconds = Tenths(estimate.P50Seconds),
            P95Seconds = Tenths(estimate.P95Seconds),
            Metres = Tenths(advice.Legs.Sum(leg => leg.Span.MetresIn(network))),
            Toll = Math.Round(advice.Toll, 6),
            Basis = estimate.Basis.WireName(),
            BasisShares = new(
                Math.Round(estimate.LiveShare, 3),
                Math.Round(estimate.HistoryShare, 3),
                Math.Round(estimate.FreeFlowShare, 3),
                Math.Round(estimate.SimulatedShare, 3)
            ),
            Calibrated = estimate.Calibrated,
            CalibratedOn = estimate.CalibratedOn?.WireName(),
            HistoryDays = trip.Conditions.Model.HistoryDays,
            Deadline = trip.Deadline?.InLocal(network.TimeZone),
            OnTimeProbability = trip.Deadline is { } deadline
                ? Math.Round(advice.ChanceOfArrivingBy(deadline), 4)
                : null,
            LatestDeparture = IsInTime(trip) ? advice.Depart.InLocal(network.TimeZone) : null,
            Stretches = Roads(advice, network).ConvertAll(road => StretchOf(road, network)),
            Geometry = withGeometry ? LineString.Along(network, advice.Legs.Select(leg => leg.Span)) : null,
        };
    }

    private static bool IsInTime(Trip trip) =>
        trip.Confidence is { } confidence
        && trip.Advice.Depart + Duration.FromSeconds(trip.Advice.SecondsAt(confidence)) <= trip.Deadline;

    /// <summary>The route's links, in runs that share a road's name.</summary>
    public static List<List<RouteLeg>> Roads(RouteAdvice advice, RoadNetwork network)
    {
        var runs = new List<List<RouteLeg>>();
        foreach (var leg in advice.Legs)
        {
            if (
                runs is not [.., [var first, ..]]
                || network[first.Link].Name is not { } road
                || road != network[leg.Link].Name
            )
            {
                runs.Add([]);
            }

            runs[^1].Add(leg);
        }

        return runs;
    }

    private static Stretch StretchOf(List<RouteLeg> run, RoadNetwork network) =>
        new(
            network[run[0].Link].Name ?? network[run[0].Link].Id,
            network[network[run[^1].Link].To].Id,
            Tenths(run.Sum(leg => leg.Span.MetresIn(network))),
            Tenths(run.Sum(leg => leg.MeanSeconds)),
            run.AggregateBy(leg => leg.Basis, 0.0, (sum, leg) => sum + leg.MeanSeconds)
                .MaxBy(each => each.Value)
                .Key.WireName()
        );
}

/// <summary>The shares of the trip's time on links whose forecast rests on each kind of evidence.</summary>
internal sealed record BasisShares(double Live, double History, double FreeFlow, double Simulated);

/// <summary>Consecutive links of one road, up to the node <paramref name="To"/>.</summary>
internal sealed record Stretch(string Road, string To, double Metres, double MeanSeconds, string Basis);

/// <summary>The point on the road that stands for some coordinates.</summary>
/// <param name="Location">Its longitude and latitude.</param>
/// <param name="Link">The link that it is on.</param>
/// <param name="Fraction">How far along that link it is, from 0 to 1.</param>
/// <param name="SnappedMetres">How far it is from the coordinates.</param>
internal sealed record SnappedPoint(double[] Location, string Link, double Fraction, double SnappedMetres)
{
    public static SnappedPoint? Of(LinkPoint? point, RoadNetwork network) =>
        point is { } at
            ? new(LineString.Of(at.Place), network[at.Link].Id, Math.Round(at.Along, 4), Tenths(at.Metres))
            : null;
}

/// <summary>A node at which the published guidance spreads its followers over several links.</summary>
internal sealed record SharedJunction(string Node, IReadOnlyList<SharedLink> Split);

internal sealed record SharedLink(string Link, double Share);
