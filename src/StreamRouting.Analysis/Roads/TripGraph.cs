using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Roads;

/// <summary>
/// The graph on which one trip's paths are sought. A node gains a vertex for each approach with a banned turn, which also
/// keeps paths out of zones. Every arc is one link, and no arc returns to the origin or leaves the destination.
/// </summary>
internal sealed class TripGraph
{
    private readonly RoadNetwork network;

    public TripGraph(RoadNetwork network, NodeId from, NodeId to, Predicate<LinkId> isAllowed, LinkId? fromLink = null)
    {
        this.network = network;
        var restricted = network.BannedTurns.Select(turn => turn.From).Where(link => network[link].To != to)
            .Distinct().OrderBy(link => link.Index).ToList();
        var vertexAfter = restricted.Index().ToDictionary(each => each.Item, each => network.Nodes.Length + each.Index);
        int VertexAfter(LinkId link) => vertexAfter.GetValueOrDefault(link, network[link].To.Index);
        (Origin, Destination) = (fromLink is { } approach ? VertexAfter(approach) : from.Index, to.Index);

        // Only a traveller who may not take every exit of the origin can gain by coming back to it.
        bool IsOpen(LinkId link) =>
            isAllowed(link) && network[link].From != to && (network[link].To != from || Origin != from.Index);
        List<(int Tail, LinkId Link)> arcs =
        [
            .. network.LinkIds.Where(IsOpen).Select(link => (network[link].From.Index, link)),
            .. from before in restricted
               from link in network.Outgoing(network[before].To).ToArray()
               where IsOpen(link) && !network.BannedTurns.Contains(new Turn(before, link))
               select (vertexAfter[before], link),
        ];
        Links = [.. arcs.Select(arc => arc.Link)];
        Graph = new Digraph(
            network.Nodes.Length + restricted.Count, arcs.ConvertAll(arc => new Arc(arc.Tail, VertexAfter(arc.Link))));
    }

    public Digraph Graph { get; }

    public int Origin { get; }

    public int Destination { get; }

    /// <summary>By arc.</summary>
    public LinkId[] Links { get; }

    public T[] ByArc<T>(Func<LinkId, T> ofLink) => Array.ConvertAll(Links, link => ofLink(link));

    /// <summary>A route may pass a node twice only to get round a banned turn.</summary>
    public bool IsSensible(int[] arcs) => !network.HasNeedlessLoop(Array.ConvertAll(arcs, arc => Links[arc]));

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
