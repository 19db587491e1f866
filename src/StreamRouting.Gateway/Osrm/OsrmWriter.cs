using System.Text;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Queries;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Gateway.Osrm;

/// <summary>Puts routes in the shape of version 5 of OSRM's HTTP API.</summary>
internal sealed class OsrmWriter(RoadNetwork network, string geometries, bool withOverview, bool withSteps)
{
    /// <summary>Google's encoded polyline, latitude first.</summary>
    public static string Encode(IEnumerable<double[]> coordinates, double precision)
    {
        var (text, before) = (new StringBuilder(), new long[2]);
        foreach (var (axis, degrees) in coordinates.SelectMany(point => new[] { (1, point[1]), (0, point[0]) }))
        {
            var value = (long)Math.Round(degrees * precision, MidpointRounding.AwayFromZero);
            var rest = value >= before[axis] ? (value - before[axis]) << 1 : ~((value - before[axis]) << 1);
            for (before[axis] = value; rest >= 0x20; rest >>= 5)
            {
                text.Append((char)(63 + (0x20 | (rest & 0x1F))));
            }

            text.Append((char)(63 + rest));
        }

        return text.ToString();
    }

    /// <summary>The interval of a trip with several legs is the sum of theirs, which errs on the wide side.</summary>
    public object Response(IReadOnlyList<(GeoPoint Asked, NodeId Node)> waypoints, IReadOnlyList<RouteAdvice> legs)
    {
        var route = Totals(legs);
        route["weight_name"] = "duration";
        route["legs"] = legs.Select((leg, at) => Leg(leg, waypoints[at].Node, waypoints[at + 1].Node)).ToList();
        if (withOverview)
        {
            route["geometry"] = Geometry([.. legs.SelectMany(leg => leg.Legs)], waypoints[0].Node);
        }

        var snapped = waypoints.Select(point => new
        {
            Name = network[point.Node].Name ?? "",
            Location = LineString.Of(PlaceOf(point.Node)),
            Distance = Rounding.Tenths(point.Asked.MetresTo(PlaceOf(point.Node))),
            Hint = "",
        });
        return new { Code = "Ok", Routes = new[] { route }, Waypoints = snapped };
    }

    private static int Bearing(GeoPoint from, GeoPoint to) =>
        (int)(360.5 + (180 * double.Atan2Pi(
            (to.Longitude - from.Longitude) * double.CosPi(from.Latitude / 180), to.Latitude - from.Latitude))) % 360;

    private static string Modifier(int before, int after) => Math.IEEERemainder(after - before, 360) switch
    {
        > 170 or < -170 => "uturn",
        > 120 => "sharp right",
        > 60 => "right",
        > 20 => "slight right",
        >= -20 => "straight",
        >= -60 => "slight left",
        >= -120 => "left",
        _ => "sharp left",
    };

    private Dictionary<string, object> Totals(IReadOnlyList<RouteAdvice> legs)
    {
        double Sum(Func<Promise, double> time) => Rounding.Tenths(legs.Sum(leg => time(leg.Promise)));
        return new()
        {
            ["distance"] = Metres(legs.SelectMany(leg => leg.Legs)),
            ["duration"] = Sum(promise => promise.MeanSeconds),
            ["weight"] = Sum(promise => promise.MeanSeconds),
            ["duration_p05"] = Sum(promise => promise.P05Seconds),
            ["duration_p50"] = Sum(promise => promise.P50Seconds),
            ["duration_p95"] = Sum(promise => promise.P95Seconds),
            ["basis"] = legs.MaxBy(leg => leg.Promise.MeanSeconds)!.Promise.Basis.WireName(),
        };
    }

    private Dictionary<string, object> Leg(RouteAdvice advice, NodeId from, NodeId to)
    {
        var (leg, roads) = (Totals([advice]), RouteAnswer.Roads(advice, network));
        leg["summary"] = string.Join(
            ", ", roads.OrderByDescending(Metres).Select(road => network[road[0].Link].Name).OfType<string>().Distinct().Take(2));
        leg["steps"] = withSteps ? Steps(roads, from, to) : [];
        return leg;
    }

    private List<object> Steps(List<List<RouteLeg>> roads, NodeId from, NodeId to)
    {
        var (steps, before) = (new List<object>(), 0);
        foreach (var (at, road) in (roads.Count == 0 ? [[]] : roads).Append([]).Index())
        {
            var (node, shape) = road is [var first, ..]
                ? (network[first.Link].From, road.SelectMany(leg => network.ShapeOf(leg.Link)).ToList())
                : (at == 0 ? from : to, []);
            var (type, after) =
                (at == 0 ? "depart" : road.Count == 0 ? "arrive" : "turn", shape.Count > 1 ? Bearing(shape[0], shape[1]) : 0);
            var (location, seconds) = (LineString.Of(PlaceOf(node)), Rounding.Tenths(road.Sum(leg => leg.MeanSeconds)));
            steps.Add(new
            {
                Name = road.Count > 0 ? network[road[0].Link].Name ?? "" : "",
                Mode = "driving",
                DrivingSide = "right",
                Distance = Metres(road),
                Duration = seconds,
                Weight = seconds,
                Geometry = Geometry(road, node),
                Maneuver = new
                {
                    Type = type,
                    Modifier = type == "turn" ? Modifier(before, after) : "straight",
                    Location = location,
                    BearingBefore = before,
                    BearingAfter = after,
                },
                Intersections = new[] { new { Location = location, Bearings = new List<int> { after }, Entry = new List<bool> { true } } },
            });
            before = shape.Count > 1 ? Bearing(shape[^2], shape[^1]) : 0;
        }

        return steps;
    }

    private object Geometry(List<RouteLeg> legs, NodeId start)
    {
        var line = LineString.Along(network, legs.Select(leg => leg.Link))
            ?? new LineString([LineString.Of(PlaceOf(start)), LineString.Of(PlaceOf(start))]);
        return geometries == "geojson" ? line : Encode(line.Coordinates, geometries == "polyline6" ? 1e6 : 1e5);
    }

    private double Metres(IEnumerable<RouteLeg> legs) => Rounding.Tenths(legs.Sum(leg => network[leg.Link].LengthMetres));

    private GeoPoint PlaceOf(NodeId node) => network[node].Position.GetValueOrDefault();
}
