using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Networks;

/// <summary>
/// A graph whose paths are exactly the drives that make no banned turn and cross no zone. Its first arcs are the links, under
/// their own numbers. The rest are movements inside the junctions that had to be split, and take no time.
/// </summary>
internal sealed class TurnGraph
{
    private readonly int[] arrivals;

    public TurnGraph(RoadNetwork network)
    {
        Network = network;
        arrivals = [.. Enumerable.Range(0, network.Nodes.Length)];
        var (vertices, restricted) = (arrivals.Length, network.BannedTurns.Select(turn => network[turn.From].To).ToHashSet());
        var arcs = network.Links.Select(link => new Arc(link.From.Index, link.To.Index)).ToList();
        foreach (var node in network.NodeIds.Where(node => network[node].IsZone || restricted.Contains(node)))
        {
            var arrival = arrivals[node.Index] = vertices++;
            var allowed =
                network.TurnsAt(node).Where(turn => !network[node].IsZone && !network.BannedTurns.Contains(turn)).ToList();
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
    public bool IsSensible(int[] links) => Graph.ArcCount == LinkCount
        || (Array.TrueForAll(links, link => Network.Links[link].To != Network.Links[links[0]].From)
            && !Network.HasNeedlessLoop(Array.ConvertAll(links, link => new LinkId(link))));

    /// <summary>A path without its movements.</summary>
    public int[] LinksOf(int[] arcs) => Graph.ArcCount == LinkCount ? arcs : Array.FindAll(arcs, arc => arc < LinkCount);
}
