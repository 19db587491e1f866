using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using static StreamRouting.Queries.Rounding;

namespace StreamRouting.Gateway.Osrm;

internal sealed record OsrmWaypoint(string Name, double[] Location, double Distance, string Hint = "")
{
    public long[]? Nodes { get; init; }

    public int? MatchingsIndex { get; init; }

    public int? WaypointIndex { get; init; }

    public int? AlternativesCount { get; init; }
}

/// <summary>Puts routes in the shape of version 5 of OSRM's HTTP API.</summary>
internal sealed class OsrmWriter(RoadNetwork network, OsrmRequest request)
{
    private readonly string[] annotations = request.AnnotationsAmong(
        ["nodes", "distance", "duration", "datasources", "weight", "speed"],
        byDefault: []
    );

    private readonly double? precision = request.Geometries switch
    {
        "polyline" => 1e5,
        "polyline6" => 1e6,
        "geojson" => null,
        var other => throw OsrmRequest.Malformed("geometries", other),
    };

    public OsrmWaypoint Waypoint(LinkPoint point) =>
        new(network[point.Link].Name ?? "", LineString.Of(point.Place), Tenths(point.Metres));

    /// <summary>The OpenStreetMap nodes on either side of a point; 0 on other networks.</summary>
    public long[] NodesAround(LinkPoint point) =>
        Segments(new LinkSpan(point.Link, From: Math.Min(point.Along, 1 - 1e-9))).FirstOrDefault() is { } first
            ? [first.FromNode, first.ToNode]
            : [0, 0];

    /// <summary>The interval of a trip with several parts is the sum of theirs, which errs on the wide side.</summary>
    /// <param name="parts">From each point to the next.</param>
    /// <param name="points">One more than the parts.</param>
    /// <param name="ends">The points at which OSRM's legs begin and end.</param>
    public Dictionary<string, object> Route(List<RouteAdvice> parts, LinkPoint[] points, int[] ends)
    {
        var route = Totals(parts);
        route["weight_name"] = "duration";
        route["legs"] = ends.Zip(ends.Skip(1), (from, to) => Leg(parts[from..to], points[from], points[to])).ToList();
        if (request.Overview != "false")
        {
            route["geometry"] = Geometry(Joined(parts), points[0].Place);
        }

        return route;
    }

    private static string Words<T>(T value)
        where T : struct, Enum => value.WireName().Replace('_', ' ');

    private static int Degrees(double bearing) => (int)Math.Round(bearing) % 360;

    // Where a route passes through a point, the two parts of that link are one leg.
    private static List<RouteLeg> Joined(List<RouteAdvice> parts)
    {
        var legs = new List<RouteLeg>();
        foreach (var leg in parts.SelectMany(part => part.Legs))
        {
            if (legs is [.., var last] && last.Link == leg.Link && last.Span.To < 1)
            {
                legs[^1] = last with
                {
                    Span = last.Span with { To = Math.Max(last.Span.To, leg.Span.To) },
                    MeanSeconds = last.MeanSeconds + leg.MeanSeconds,
                };
            }
            else
            {
                legs.Add(leg);
            }
        }

        return legs;
    }

    private Dictionary<string, object> Totals(List<RouteAdvice> parts)
    {
        double Sum(Func<TravelTimeEstimate, double> time) => Tenths(parts.Sum(part => time(part.Estimate)));
        return new()
        {
            ["distance"] = Metres(parts.SelectMany(part => part.Legs)),
            ["duration"] = Sum(estimate => estimate.MeanSeconds),
            ["weight"] = Sum(estimate => estimate.MeanSeconds),
            ["duration_p05"] = Sum(estimate => estimate.P05Seconds),
            ["duration_p50"] = Sum(estimate => estimate.P50Seconds),
            ["duration_p95"] = Sum(estimate => estimate.P95Seconds),
            ["basis"] = parts.MaxBy(part => part.Estimate.MeanSeconds)!.Estimate.Basis.WireName(),
        };
    }

    private Dictionary<string, object> Leg(List<RouteAdvice> parts, LinkPoint start, LinkPoint end)
    {
        var legs = Joined(parts);
        var leg = Totals(parts);
        var longest = legs.GroupBy(each => network[each.Link].Name)
            .Where(road => road.Key is not null)
            .Index()
            .OrderByDescending(road => Metres(road.Item))
            .Take(2);
        leg["summary"] = string.Join(", ", longest.OrderBy(road => road.Index).Select(road => road.Item.Key));
        leg["steps"] =
            request.Steps == true
                ? Steps(
                    legs is [] ? [new RouteLeg(new(start.Link, 0, start.Along, start.Along), 0, default)] : legs,
                    end
                )
                : [];
        if (annotations is [_, ..])
        {
            leg["annotation"] = Annotation(legs);
        }

        return leg;
    }

    private List<object> Steps(List<RouteLeg> legs, LinkPoint end)
    {
        var steps = new List<object>();
        var passed = 0;
        var all = network.StepsOf(legs);
        foreach (var (at, step) in all.Index())
        {
            var first = passed;
            passed += step.Legs.Count;
            var crossings = Enumerable
                .Range(first, step.Legs.Count)
                .Select(index => Intersection(index == 0 ? null : legs[index - 1].Span, legs[index].Span))
                .Where((crossing, index) => index == 0 || crossing.Bearings.Length > 2)
                .ToList();

            // A roundabout goes by the road by which it is left.
            var named = step.Type == ManoeuvreType.Roundabout && at + 1 < all.Count ? all[at + 1] : step;
            steps.Add(
                Step(
                    Words(step.Type),
                    step,
                    network[named.Legs[0].Link],
                    first == 0 ? null : legs[first - 1].Span,
                    crossings
                )
            );
        }

        var arrival = new RouteStep(default, TurnDirection.Straight, []);
        var there = new OsrmIntersection(
            LineString.Of(end.Place),
            [Degrees(network.LastBearing(legs[^1].Span) + 180)],
            [true],
            In: 0,
            Out: null
        );
        return [.. steps, Step("arrive", arrival, network[legs[^1].Link], legs[^1].Span, [there])];
    }

    private object Step(string type, RouteStep step, Link road, LinkSpan? before, List<OsrmIntersection> crossings)
    {
        var seconds = Tenths(step.Legs.Sum(leg => leg.MeanSeconds));
        var location = crossings[0].Location;
        return new
        {
            Name = road.Name == road.RouteNumber ? "" : road.Name ?? "",
            Ref = road.RouteNumber,
            Mode = road.FacilityType == "ferry" ? "ferry" : "driving",
            DrivingSide = network.DrivesOnLeft ? "left" : "right",
            Distance = Metres(step.Legs),
            Duration = seconds,
            Weight = seconds,
            Geometry = Geometry(step.Legs, new GeoPoint(location[0], location[1])),
            Maneuver = new
            {
                Type = type,
                Modifier = Words(step.Direction),
                step.Exit,
                Location = location,
                BearingBefore = before is { } entry ? Degrees(network.LastBearing(entry)) : 0,
                BearingAfter = step.Legs is [var next, ..] ? Degrees(network.FirstBearing(next.Span)) : 0,
            },
            Intersections = crossings,
        };
    }

    private OsrmIntersection Intersection(LinkSpan? before, LinkSpan after)
    {
        var location = LineString.Of(network.ShapeOf(after).FirstOrDefault());
        var onward = Degrees(network.FirstBearing(after));
        if (before is not { } entry)
        {
            return new(location, [onward], [true], In: null, Out: 0);
        }

        var node = network[after.Link].From;
        var back = Degrees(network.LastBearing(entry) + 180);
        var roads = new SortedList<int, bool> { [back] = false };
        foreach (var link in after.From > 0 ? [] : network.Incoming(node))
        {
            roads[Degrees(network.LastBearing(new(link)) + 180)] = false;
        }

        foreach (var link in after.From > 0 ? [] : network.Outgoing(node))
        {
            roads[Degrees(network.FirstBearing(new(link)))] = network.Roads.Allows(new Turn(entry.Link, link));
        }

        roads[onward] = true;
        return new(location, [.. roads.Keys], [.. roads.Values], roads.IndexOfKey(back), roads.IndexOfKey(onward));
    }

    // One entry for each straight piece of the geometry. As in OSRM, turns are in no piece's duration.
    private Dictionary<string, object> Annotation(List<RouteLeg> legs)
    {
        var pieces = legs.SelectMany(
                leg => Segments(leg.Span),
                (leg, segment) =>
                    new
                    {
                        Segment = segment,
                        Metres = segment.Share * network[leg.Link].LengthMetres,
                        Seconds = segment.Share / leg.Span.Share * (leg.MeanSeconds - leg.Span.TurnSeconds),
                        Source = (int)leg.Basis,
                    }
            )
            .ToList();
        var durations = pieces.ConvertAll(piece => Tenths(piece.Seconds));
        var annotation = new Dictionary<string, object>
        {
            ["nodes"] = pieces
                .Take(1)
                .Select(piece => piece.Segment.FromNode)
                .Concat(pieces.Select(piece => piece.Segment.ToNode))
                .ToList(),
            ["distance"] = pieces.ConvertAll(piece => Math.Round(piece.Metres, 2)),
            ["duration"] = durations,
            ["weight"] = durations,
            ["speed"] = pieces.ConvertAll(piece => Tenths(piece.Metres / piece.Seconds)),
            ["datasources"] = pieces.ConvertAll(piece => piece.Source),
        }
            .Where(each => annotations.Contains(each.Key))
            .ToDictionary();
        if (annotations.Contains("datasources"))
        {
            annotation["metadata"] = new
            {
                DatasourceNames = Array.ConvertAll(Enum.GetValues<Core.Forecasting.Basis>(), basis => basis.WireName()),
            };
        }

        return annotation;
    }

    private IEnumerable<Segment> Segments(LinkSpan span)
    {
        var shape = network.ShapeOf(span.Link);
        var nodes = network[span.Link].OsmNodes;
        var total = shape.Metres();
        var metres = 0.0;
        for (var at = 1; at < shape.Length; at++)
        {
            var from = metres / total;
            metres += shape[at - 1].MetresTo(shape[at]);
            if (Math.Min(span.To, metres / total) - Math.Max(span.From, from) is > 0 and var share)
            {
                yield return new Segment(share, nodes.ElementAtOrDefault(at - 1), nodes.ElementAtOrDefault(at));
            }
        }
    }

    private object Geometry(List<RouteLeg> legs, GeoPoint start)
    {
        var line = LineString.Along(network, legs.Select(leg => leg.Span))
            ?? new LineString([LineString.Of(start), LineString.Of(start)]);
        return precision is { } digits ? Polyline.Encode(line.Coordinates, digits) : line;
    }

    private double Metres(IEnumerable<RouteLeg> legs) => Tenths(legs.Sum(leg => leg.Span.MetresIn(network)));

    private sealed record Segment(double Share, long FromNode, long ToNode);

    private sealed record OsrmIntersection(double[] Location, int[] Bearings, bool[] Entry, int? In, int? Out);
}
