using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Trips;

/// <summary>A traveller's place on their route, and what is left of it.</summary>
internal sealed record RouteProgress(TripEnd Origin, LinkSpan[] Ahead);

/// <summary>Finds how far along their route a traveller has come.</summary>
internal static class RouteTracker
{
    private const double LeastToleranceMetres = 30;

    // Beside a road that no other is much nearer to, any distance will do.
    private const double AsNearMetres = 10;

    // One who waits at a junction is often placed just beyond it, and must still be told of the turn.
    private const double PastJunctionMetres = 15;

    /// <summary>How far from its route a fix may lie and still be on it.</summary>
    public static double ToleranceOf(PositionFix fix) => Math.Max(LeastToleranceMetres, 2 * fix.AccuracyMetres);

    /// <summary>Null where the traveller has left the route. Noise never moves them backwards.</summary>
    public static RouteProgress? Follow(this RoadNetwork network, RouteProgress before, PositionFix fix) =>
        fix.Origin.Approach is { } approach ? AtNode(network, before, approach) : AtPoint(network, before, fix);

    private static RouteProgress? AtNode(RoadNetwork network, RouteProgress before, Approach approach)
    {
        if (before.Origin.Approach is { } same && same.Node == approach.Node)
        {
            return (approach.From ?? same.From) == same.From ? before : null;
        }

        var last = Array.FindIndex(before.Ahead, span =>
            span.To == 1 && network[span.Link].To == approach.Node && (approach.From ?? span.Link) == span.Link
        );
        return last < 0
            ? null
            : new RouteProgress(TripEnd.At(approach.Node, before.Ahead[last].Link), before.Ahead[(last + 1)..]);
    }

    private static RouteProgress? AtPoint(RoadNetwork network, RouteProgress before, PositionFix fix)
    {
        var tolerance = ToleranceOf(fix);
        var reach = Math.Max(tolerance, fix.Origin.Candidates[0].Point.Metres + AsNearMetres);
        var ahead = before.Ahead;
        LinkPoint? nearest = null;
        var index = 0;
        for (var at = 0; at < ahead.Length; at++)
        {
            if (Project(network, ahead[at].Link, fix.Location!) is { } point && point.Metres <= reach)
            {
                if (point.Metres < (nearest?.Metres ?? double.PositiveInfinity))
                {
                    nearest = point;
                    index = at;
                }
            }
            else if (nearest is not null)
            {
                // A route that comes by again, as round a loop, is met the first time first.
                break;
            }
        }

        if (nearest is not { } place)
        {
            return null;
        }

        var length = network[place.Link].LengthMetres;
        var gained = (place.Along - ahead[index].From) * length;
        var hasEntered = gained >= Math.Min(PastJunctionMetres, ahead[index].MetresIn(network) / 2);
        if (index == 0 && (gained <= 0 || (!hasEntered && before.Origin.Approach is not null)))
        {
            return gained >= -tolerance ? before : null;
        }

        if (index > 0 && !hasEntered)
        {
            index--;
            place = place with { Link = ahead[index].Link, Along = 1 };
        }

        var span = ahead[index] with { From = Math.Min(place.Along, ahead[index].To), TurnSeconds = 0 };
        return new RouteProgress(TripEnd.On(place), [span, .. ahead.AsSpan(index + 1)]);
    }

    // The nearest point at which the link does not run against the heading.
    private static LinkPoint? Project(RoadNetwork network, LinkId link, Location location)
    {
        var plane = new LocalPlane(location.Point);
        var shape = network.ShapeOf(link);
        LinkPoint? nearest = null;
        var total = 0.0;
        for (var at = 1; at < shape.Length; at++)
        {
            var from = shape[at - 1];
            var to = shape[at];
            var share = plane.NearestShare(from, to);
            var place = from.Towards(to, share);
            var (east, north) = plane.ToMetres(place);
            var metres = double.Hypot(east, north);
            var length = from.MetresTo(to);
            if (length > 0 && metres < (nearest?.Metres ?? double.PositiveInfinity))
            {
                var bearing = from.BearingTo(to);
                if (Bearings.Between(bearing, location.Heading ?? bearing) <= location.HeadingRange)
                {
                    nearest = new LinkPoint(link, place, total + (share * length), metres, bearing);
                }
            }

            total += length;
        }

        return nearest is { } found ? found with { Along = Math.Min(1, found.Along / total) } : null;
    }
}
