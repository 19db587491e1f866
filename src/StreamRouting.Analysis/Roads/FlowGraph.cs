using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Roads;

/// <summary>
/// The <see cref="RoadGraph"/> for problems of flow. There a link's load and capacity need one arc of their own, so
/// each turn is parted from the link that it leads onto. The first arcs are the links, under their own numbers. The
/// rest are movements inside junctions, and take no time.
/// </summary>
internal sealed class FlowGraph
{
    private readonly int[] arrivals;

    public FlowGraph(RoadNetwork network)
    {
        Network = network;
        arrivals = [.. Enumerable.Range(0, network.Nodes.Length)];
        var vertices = arrivals.Length;
        var arcs = network.Links.Select(link => new Arc(link.From.Index, link.To.Index)).ToList();
        foreach (var node in network.NodeIds.Where(node => network[node].IsZone || network.Roads.IsSplit(node)))
        {
            var arrival = arrivals[node.Index] = vertices++;
            var allowed = network.TurnsAt(node).Where(network.Roads.Allows).ToList();
            foreach (var entry in network.Incoming(node))
            {
                arcs[entry.Index] = arcs[entry.Index] with { Head = arrival };
            }

            foreach (var entry in allowed.Select(turn => turn.From.Index).Distinct())
            {
                arcs[entry] = arcs[entry] with { Head = vertices };
                arcs.Add(new Arc(vertices++, arrival));
            }

            foreach (var exit in allowed.Select(turn => turn.To.Index).Distinct())
            {
                arcs[exit] = arcs[exit] with { Tail = vertices };
                arcs.Add(new Arc(node.Index, vertices++));
            }

            allowed.ForEach(turn => arcs.Add(new Arc(arcs[turn.From.Index].Head, arcs[turn.To.Index].Tail)));
        }

        Graph = new Digraph(vertices, arcs);
    }

    public RoadNetwork Network { get; }

    public Digraph Graph { get; }

    public int LinkCount => Network.Links.Length;

    /// <summary>The vertex at which trips to a node end. Trips from it start at the vertex of its own number.</summary>
    public int ArrivalAt(NodeId node) => arrivals[node.Index];

    /// <summary>Values by link as values by arc, with zero for the movements.</summary>
    public double[] OnArcs(IEnumerable<double> byLink) => [.. byLink, .. new double[Graph.ArcCount - LinkCount]];

    /// <summary>A route may pass a node twice only to get round a banned turn, and so never its own origin.</summary>
    public bool IsSensible(int[] links) =>
        Graph.ArcCount == LinkCount
        || (
            Array.TrueForAll(links, link => Network.Links[link].To != Network.Links[links[0]].From)
            && !Network.Roads.HasNeedlessLoop(Array.ConvertAll(links, link => new LinkId(link)))
        );

    /// <summary>A path without its movements.</summary>
    public int[] LinksOf(int[] arcs) =>
        Graph.ArcCount == LinkCount ? arcs : Array.FindAll(arcs, arc => arc < LinkCount);
}
