using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>
/// Spreads detectors along their roads, since a map's links are far shorter than the road that a detector stands for.
/// </summary>
internal sealed class SensorSpread(RoadNetwork network)
{
    /// <summary>A freeway's speed carries past its ramps, up to this far or half-way to the next detector.</summary>
    private const double FreewayMetres = 4000;

    /// <summary>
    /// A street's carries this far, and never past a junction with signals or a road that is no side street.
    /// </summary>
    private const double StreetMetres = 500;

    private const double SameRoadDegrees = 60;

    private readonly TurnGeometry geometry = new(network);

    /// <summary>For each detector, the further links that it stands for.</summary>
    /// <param name="points">Where each detector is.</param>
    /// <param name="taken">The links that already have one.</param>
    public ILookup<string, LinkId> Of(IEnumerable<KeyValuePair<string, LinkPoint>> points, HashSet<LinkId> taken) =>
        points
            .SelectMany(point =>
                Along(point.Key, point.Value, taken, downstream: true)
                    .Concat(Along(point.Key, point.Value, taken, downstream: false))
            )
            .GroupBy(claim => claim.Link, (_, claims) => claims.MinBy(claim => claim.Metres))
            .ToLookup(claim => claim.Sensor, claim => claim.Link);

    private static bool IsSideStreet(Link link) =>
        link.FacilityType is "service" or "residential" or "living_street" or "unclassified";

    private static bool IsSameRoad(Link link, Link next) =>
        link.IsRamp() == next.IsRamp()
        && link.IsFreeway() == next.IsFreeway()
        && !next.IsRoundabout
        && (
            link.RouteNumber is not null && next.RouteNumber is not null
                ? RouteNumbers.Share(link.RouteNumber, next.RouteNumber)
                : link.FacilityType == next.FacilityType && (link.Name == next.Name || link.IsFreeway())
        );

    private IEnumerable<Claim> Along(string sensor, LinkPoint point, HashSet<LinkId> taken, bool downstream)
    {
        var first = network[point.Link];
        var reach = first.IsFreeway() || first.FacilityType == "trunk" ? FreewayMetres : StreetMetres;
        var metres = first.LengthMetres * (downstream ? 1 - point.Along : point.Along);
        for (
            var link = Next(point.Link, first, downstream);
            link is { } at && !taken.Contains(at);
            link = Next(at, first, downstream)
        )
        {
            var middle = metres + (network[at].LengthMetres / 2);
            if (middle > reach)
            {
                yield break;
            }

            yield return new Claim(sensor, at, middle);
            metres += network[at].LengthMetres;
        }
    }

    private LinkId? Next(LinkId link, Link first, bool downstream)
    {
        var node = downstream ? network[link].To : network[link].From;
        var onward = (downstream ? network.Outgoing(node) : network.Incoming(node))
            .ToArray()
            .Select(other => (Link: other, Turn: downstream ? new Turn(link, other) : new Turn(other, link)))
            .Where(each =>
                Math.Abs(geometry.DegreesRight(each.Turn)) < SameRoadDegrees && IsSameRoad(first, network[each.Link])
            )
            .OrderBy(each => Math.Abs(geometry.DegreesRight(each.Turn)))
            .Select(each => (LinkId?)each.Link)
            .FirstOrDefault();
        var crossing = network
            .Incoming(node)
            .ToArray()
            .Concat(network.Outgoing(node).ToArray())
            .Select(other => network[other]);
        var stops =
            network[node].Control != TrafficControl.None
            || (
                !first.IsFreeway()
                && crossing.Any(other => !IsSideStreet(other) && !other.IsRamp() && !IsSameRoad(first, other))
            );
        return stops ? null : onward;
    }

    private readonly record struct Claim(string Sensor, LinkId Link, double Metres);
}
