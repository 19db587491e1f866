using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Roads;

/// <summary>
/// The part of the <see cref="RoadGraph"/> on which one trip's paths are sought. The destination is one vertex, and no arc leaves
/// it or returns to the origin.
/// </summary>
internal sealed class TripGraph
{
    private readonly RoadGraph roads;

    public TripGraph(RoadNetwork network, NodeId from, NodeId to, Predicate<LinkId> isAllowed, LinkId? fromLink = null)
    {
        roads = network.Roads;
        int VertexAfter(LinkId link) => network[link].To == to ? to.Index : roads.VertexAfter(link);
        Origin = fromLink is { } approach ? VertexAfter(approach) : from.Index;
        Destination = to.Index;

        // Only a traveller who may not take every exit of the origin can gain by coming back to it.
        bool IsOpen(LinkId link) => isAllowed(link) && network[link].From != to && (network[link].To != from || Origin != from.Index);
        var arcs = Enumerable.Range(0, roads.Graph.ArcCount).Where(arc => IsOpen(roads.Links[arc])).ToList();
        Links = [.. arcs.Select(arc => roads.Links[arc])];
        Graph = new Digraph(roads.Graph.VertexCount, arcs.ConvertAll(arc => new Arc(roads.Graph.Tails[arc], VertexAfter(roads.Links[arc]))));
    }

    public Digraph Graph { get; }

    public int Origin { get; }

    public int Destination { get; }

    /// <summary>By arc.</summary>
    public LinkId[] Links { get; }

    public T[] ByArc<T>(Func<LinkId, T> ofLink) => Array.ConvertAll(Links, link => ofLink(link));

    /// <summary>A route may pass a node twice only to get round a banned turn.</summary>
    public bool IsSensible(int[] arcs) => !roads.HasNeedlessLoop(Array.ConvertAll(arcs, arc => Links[arc]));

    /// <summary>The trip with some links' numbers, by link index.</summary>
    public PathProblem With(LinkData data)
    {
        var attributes = new OrderedDictionary<string, double[]>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, amounts) in data.Attributes)
        {
            attributes[name] = ByArc(link => amounts[link.Index]);
        }

        return new PathProblem(Graph, Origin, Destination, attributes)
        {
            Samples = data.Samples is { } samples ? ByArc(link => samples[link.Index]) : null,
            IsSensible = IsSensible,
        };
    }
}
