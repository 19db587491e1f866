namespace StreamRouting.Core.Networks;

/// <summary>What may be wrong with a network that loads.</summary>
internal sealed class NetworkCheck(RoadNetwork network)
{
    /// <summary>Sets of nodes that all reach each other, largest first. A sound network has one.</summary>
    public IReadOnlyList<IReadOnlyList<NodeId>> Parts { get; } = StronglyConnected(network);

    /// <summary>Nodes that can be entered and not left.</summary>
    public IEnumerable<NodeId> DeadEnds =>
        network.NodeIds.Where(node => network.Outgoing(node).IsEmpty && !network.Incoming(node).IsEmpty);

    /// <summary>Nodes that can be left and not entered.</summary>
    public IEnumerable<NodeId> NoWayIn =>
        network.NodeIds.Where(node => network.Incoming(node).IsEmpty && !network.Outgoing(node).IsEmpty);

    /// <summary>Links much shorter than the crow flies, or several times as long as they are drawn.</summary>
    public IEnumerable<LinkId> BadLengths => network.LinkIds.Where(link => network.ShapeOf(link) is [var start, .., var end] shape
        && (network[link].LengthMetres < (0.8 * start.MetresTo(end)) - 20
            || network[link].LengthMetres > (3 * shape.Metres()) + 100));

    /// <summary>The share of the length of all links that some sensor stands for.</summary>
    public double ObservedShare =>
        Metres(network.Sensors.SelectMany(sensor => sensor.Links).Distinct()) / Metres(network.LinkIds);

    private double Metres(IEnumerable<LinkId> links) => links.Sum(link => network[link].LengthMetres);

    // Kosaraju's algorithm, with a stack of its own, because a long road would overflow the thread's.
    private static List<IReadOnlyList<NodeId>> StronglyConnected(RoadNetwork network)
    {
        var seen = new bool[network.Nodes.Length];
        var finished = network.NodeIds.SelectMany(node => Explore(network, node, seen, forwards: true)).ToList();
        Array.Clear(seen);
        finished.Reverse();
        return [.. finished.Select(node => Explore(network, node, seen, forwards: false)).Where(part => part.Count > 0)
            .OrderByDescending(part => part.Count)];
    }

    /// <summary>The nodes not seen before that a depth-first search reaches, in the order in which it leaves them.</summary>
    private static List<NodeId> Explore(RoadNetwork network, NodeId start, bool[] seen, bool forwards)
    {
        var (left, path) = (new List<NodeId>(), new Stack<(NodeId Node, int Tried)>());
        void Visit(NodeId node)
        {
            if (!seen[node.Index])
            {
                seen[node.Index] = true;
                path.Push((node, 0));
            }
        }

        for (Visit(start); path.TryPop(out var at);)
        {
            var links = forwards ? network.Outgoing(at.Node) : network.Incoming(at.Node);
            if (at.Tried == links.Length)
            {
                left.Add(at.Node);
                continue;
            }

            path.Push((at.Node, at.Tried + 1));
            Visit(forwards ? network[links[at.Tried]].To : network[links[at.Tried]].From);
        }

        return left;
    }
}
