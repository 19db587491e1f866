using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>Where a drive may begin.</summary>
/// <param name="Link">The link, from whose end the search goes on.</param>
/// <param name="Metres">What is left of it to drive.</param>
/// <param name="Handicap">In metres, how much less likely this beginning is than the others.</param>
internal readonly record struct DriveStart(LinkId Link, double Metres, double Handicap);

/// <summary>Takes the ways that a <see cref="DriveSearch"/> finds.</summary>
internal interface IDriveTargets
{
    /// <summary>No way that is longer than this to the edge of the goal, with its handicap, is wanted.</summary>
    double WantedMetres { get; }

    /// <summary>A way from the end of a start's link to the beginning of a target.</summary>
    void Reached(int start, LinkId target, Gap gap);
}

/// <summary>
/// One A* search from all the places of a fix towards the next fix. A search from each place would do the same work
/// ten times over, and a table of distances would grow with the network. It keeps its buffers between searches.
/// </summary>
internal sealed class DriveSearch
{
    private readonly RoadGraph roads;
    private readonly ShortestPaths search;
    private readonly double[] linkMetres;
    private readonly double[] linkSeconds;
    private readonly GeoPoint?[] places;
    private readonly Way[] ways;
    private readonly bool[] isTarget;

    public DriveSearch(RoadNetwork network)
    {
        roads = RoadSearch.GraphOf(network);
        search = new ShortestPaths(roads.Graph);
        linkMetres = [.. network.Links.Select(link => link.LengthMetres)];
        linkSeconds = [.. network.Links.Select(link => link.FreeFlowSeconds)];
        ways = new Way[roads.Graph.VertexCount];
        isTarget = new bool[network.Links.Length];
        places = new GeoPoint?[roads.Graph.VertexCount];
        foreach (var link in network.LinkIds)
        {
            if (network.ShapeOf(link) is [.., var end])
            {
                places[roads.VertexAfter(link)] = end;
            }
        }
    }

    /// <param name="starts">Where the drive may begin.</param>
    /// <param name="ends">Where it may end.</param>
    /// <param name="goal">The place that all the ends lie around.</param>
    /// <param name="limitMetres">The longest drive.</param>
    /// <param name="targets">Told of each way onto the link of an end.</param>
    public void Run(
        ReadOnlySpan<DriveStart> starts,
        ReadOnlySpan<MatchState> ends,
        GeoPoint goal,
        double limitMetres,
        IDriveTargets targets
    )
    {
        Span<Root> roots = stackalloc Root[starts.Length];
        for (var at = 0; at < starts.Length; at++)
        {
            roots[at] = new Root(roads.VertexAfter(starts[at].Link), starts[at].Metres + starts[at].Handicap);
        }

        var radius = 0.0;
        foreach (ref readonly var end in ends)
        {
            isTarget[end.Point.Link.Index] = true;
            radius = Math.Max(radius, end.Point.Metres);
        }

        search.Search(roots, forwards: true, new Towards(this, starts, new(goal), radius, limitMetres, targets));
        foreach (ref readonly var end in ends)
        {
            isTarget[end.Point.Link.Index] = false;
        }
    }

    /// <summary>The links of a way that the last search found, in order.</summary>
    public LinkId[] LinksOf(Gap gap)
    {
        var links = new LinkId[ways[gap.Vertex].Links];
        var vertex = gap.Vertex;
        for (var at = links.Length - 1; at >= 0; at--)
        {
            var arc = search.TreeArcs[vertex];
            links[at] = roads.Links[arc];
            vertex = roads.Graph.Tails[arc];
        }

        return links;
    }

    /// <summary>How a vertex was reached, from the end of the link of a start.</summary>
    private readonly record struct Way(int Start, int Links, double Metres, double FreeFlowSeconds);

    private readonly ref struct Towards(
        DriveSearch owner,
        ReadOnlySpan<DriveStart> starts,
        LocalPlane goal,
        double radius,
        double limitMetres,
        IDriveTargets targets
    ) : ISearchModel
    {
        private readonly ReadOnlySpan<DriveStart> starts = starts;

        public double Extend(int arc, double distance)
        {
            var roads = owner.roads;
            var metres = roads.TurnCosts[arc] + owner.linkMetres[roads.Links[arc].Index];
            var way = owner.ways[roads.Graph.Tails[arc]];
            return starts[way.Start].Metres + way.Metres + metres <= limitMetres
                ? distance + metres
                : double.PositiveInfinity;
        }

        public double Potential(int vertex)
        {
            if (owner.places[vertex] is not { } place)
            {
                return 0;
            }

            var (east, north) = goal.ToMetres(place);
            return Math.Max(0, Math.Sqrt((east * east) + (north * north)) - radius);
        }

        public bool Settle(int vertex, double distance, double key)
        {
            if (key > targets.WantedMetres)
            {
                return false;
            }

            var roads = owner.roads;
            var way = WayTo(vertex, distance);
            owner.ways[vertex] = way;
            foreach (var arc in roads.Graph.ArcsFrom(vertex))
            {
                if (owner.isTarget[roads.Links[arc].Index])
                {
                    var gap = new Gap(way.Metres + roads.TurnCosts[arc], way.FreeFlowSeconds, vertex);
                    targets.Reached(way.Start, roads.Links[arc], gap);
                }
            }

            return true;
        }

        private Way WayTo(int vertex, double distance)
        {
            var roads = owner.roads;
            if (owner.search.TreeArcs[vertex] is not ShortestPaths.None and var arc)
            {
                var before = owner.ways[roads.Graph.Tails[arc]];
                var link = roads.Links[arc].Index;
                return new Way(
                    before.Start,
                    before.Links + 1,
                    before.Metres + roads.TurnCosts[arc] + owner.linkMetres[link],
                    before.FreeFlowSeconds + owner.linkSeconds[link]
                );
            }

            var start = 0;
            while (
                roads.VertexAfter(starts[start].Link) != vertex
                || starts[start].Metres + starts[start].Handicap != distance
            )
            {
                start++;
            }

            return new Way(start, 0, 0, 0);
        }
    }
}
