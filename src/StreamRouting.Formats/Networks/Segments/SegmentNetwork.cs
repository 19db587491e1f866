using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Segments;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>A stretch of road in one direction for which a feed reports a speed.</summary>
internal sealed record Segment(string Id, string? Name, ImmutableArray<GeoPoint> Shape, double Metres, Speed FreeSpeed)
{
    /// <summary>The roads that it is said to meet.</summary>
    public IReadOnlyCollection<string> Meets { get; init; } = [];

    public double FirstBearing => Shape[0].BearingTo(Shape[1]);

    public double LastBearing => Shape[^2].BearingTo(Shape[^1]);
}

/// <summary>
/// Makes a network of segments that come with no topology. Each is a sensor and its own link. Ends that coincide share
/// a node, and an unobserved link bridges each short gap.
/// </summary>
/// <param name="name">The file.</param>
/// <param name="gapMetres">The widest gap that is bridged.</param>
/// <param name="note">Told how many were.</param>
internal sealed class SegmentNetwork(string name, double gapMetres, Action<string> note)
{
    /// <summary>
    /// A freeway's segments break at its ramps, which can be this far from the road that they are named after.
    /// </summary>
    private const double RampMetres = 800;

    // Segments end at junctions, where one can leave the road and join it the other way.
    private const double TurnBackDegrees = 150;
    private const double TurnBackSeconds = 90;
    private const double TurnBackEveryMetres = 3000;

    private static readonly Speed BridgeSpeed = new(30);

    private readonly NetworkBuilder network = new(name, note);
    private readonly Dictionary<(double, double), NodeId> nodes = [];

    public RoadNetwork Build(IReadOnlyList<Segment> segments, DateTimeZone? zone)
    {
        var pieces = new List<Segment>();
        foreach (var (segment, parts) in segments.Zip(SegmentCuts.AtOthersEnds(segments, gapMetres)))
        {
            pieces.AddRange(parts);
            network.Sensors.Add(
                new Sensor(segment.Id, [.. parts.Select(Add)], segment.Shape.At(segment.Shape.Metres() / 2))
            );
        }

        Bridge(pieces);
        if (network.Links.Count - pieces.Count is > 0 and var bridges)
        {
            note($"{name}: {bridges:N0} unobserved links, named gap-1 and on, join segments that nearly meet.");
        }

        return network.Build(Path.GetFileName(name), SpeedUnit.Mph, zone);
    }

    private void Bridge(List<Segment> segments)
    {
        var ids = segments.Select(segment => segment.Id).ToHashSet();
        var gaps = Gaps(segments).OrderBy(gap => gap.TurnsBack).ThenBy(gap => gap.Metres).ToList();

        // Each gap is an arc after those of the links, and is infinitely long until it is bridged.
        Arc[] arcs =
        [
            .. network.Links.Select(link => new Arc(link.From.Index, link.To.Index)),
            .. gaps.Select(gap => new Arc(gap.From.Index, gap.To.Index)),
        ];
        double[] lengths =
        [
            .. network.Links.Select(link => link.LengthMetres),
            .. gaps.Select(_ => double.PositiveInfinity),
        ];
        var search = new ShortestPaths(new Digraph(network.Nodes.Count, arcs));
        foreach (var (at, gap) in gaps.Index())
        {
            // A bridge beside a road that is already there would be a short cut that no reading ever slows.
            var within = gap.TurnsBack ? TurnBackEveryMetres : (3 * gap.Metres) + RampMetres;
            search.From(
                gap.From.Index,
                (arc, metres) => metres + lengths[arc] <= within ? lengths[arc] : double.PositiveInfinity,
                gap.To.Index
            );
            if (!search.IsSettled(gap.To.Index))
            {
                var id = Enumerable
                    .Range(network.Links.Count - segments.Count + 1, segments.Count + 1)
                    .Select(count => $"gap-{count}")
                    .First(ids.Add);
                var length = lengths[segments.Count + at] = Math.Max(
                    Math.Round(gap.Metres, 1),
                    NetworkBuilder.ShortestLinkMetres
                );
                var speed = gap.TurnsBack
                    ? Speed.From(length / TurnBackSeconds, SpeedUnit.MetresPerSecond)
                    : BridgeSpeed;
                network.Add(new Link(id, gap.From, gap.To, length, speed) { FacilityType = RoadKinds.Connector });
            }
        }
    }

    private IEnumerable<SegmentGap> Gaps(List<Segment> segments)
    {
        var index = new LinkIndex(segments.Select(segment => segment.Shape));
        return from each in segments.Index()
            let end = each.Item.Shape[^1]
            from near in index.Near(end, each.Item.Meets.Count > 0 ? RampMetres : gapMetres)
            let next = segments[near.Link.Index]
            let isNamed = next.Name is not null && next.Name != each.Item.Name && each.Item.Meets.Contains(next.Name)
            let metres = end.MetresTo(next.Shape[0])
            where near.Link.Index != each.Index && metres <= (isNamed ? RampMetres : gapMetres)
            select new SegmentGap(
                network.Links[each.Index].To,
                network.Links[near.Link.Index].From,
                metres,
                Bearings.Between(each.Item.LastBearing, next.FirstBearing) > TurnBackDegrees
            );
    }

    private LinkId Add(Segment segment) =>
        network.Add(
            new Link(segment.Id, NodeAt(segment.Shape[0]), NodeAt(segment.Shape[^1]), segment.Metres, segment.FreeSpeed)
            {
                Name = segment.Name,
                Geometry = segment.Shape,
            }
        );

    // To about a metre.
    private NodeId NodeAt(GeoPoint place)
    {
        var key = (Math.Round(place.Longitude, 5), Math.Round(place.Latitude, 5));
        if (!nodes.TryGetValue(key, out var node))
        {
            nodes[key] = node = network.Add(new Node($"n{nodes.Count + 1}", null, place));
        }

        return node;
    }

    private readonly record struct SegmentGap(NodeId From, NodeId To, double Metres, bool TurnsBack);
}
