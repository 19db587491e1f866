using System.Runtime.CompilerServices;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Networks;

/// <summary>Where a driver is: at a node, having come by a link if that is known.</summary>
internal readonly record struct Approach(NodeId Node, LinkId? From);

/// <summary>
/// The graph whose paths are exactly the legal drives. An arc is a turn, with its cost, and the link that it leads
/// onto; a banned turn costs infinity and has no arc.
/// </summary>
/// <remarks>
/// The first vertices are the nodes and the first arcs are the links, under their own numbers. They serve a driver who
/// starts at a node, or who comes by a link after which every turn is free. Each other link ends at a vertex of its
/// own. So a network without turn costs is no larger than its nodes and links, and one with costs everywhere is the
/// usual edge-based graph.
/// </remarks>
internal sealed class RoadGraph
{
    private readonly int[] vertexAfter;
    private readonly Approach[] approaches;

    // The vertices of each node, its own first, as the tails of the arcs into it.
    private readonly Digraph verticesOfNodes;

    /// <param name="network">The roads, with their bans and zones.</param>
    /// <param name="costOf">What a turn that is not banned costs, in any unit.</param>
    public RoadGraph(RoadNetwork network, Func<Turn, double> costOf)
    {
        Network = network;
        vertexAfter = [.. network.Graph.Heads];
        List<Approach> vertices = [.. network.NodeIds.Select(node => new Approach(node, null))];
        List<int> tails = [.. network.Graph.Tails];
        List<LinkId> links = [.. network.LinkIds];
        List<double> costs = [.. new double[links.Count]];
        var exitCosts = new List<double>();
        foreach (var entry in network.LinkIds)
        {
            var node = network[entry].To;
            var exits = network.Outgoing(node);
            exitCosts.Clear();
            foreach (var exit in exits)
            {
                var turn = new Turn(entry, exit);
                exitCosts.Add(
                    network[node].IsZone || network.BannedTurns.Contains(turn) ? double.PositiveInfinity : costOf(turn)
                );
            }

            if (exitCosts.TrueForAll(cost => cost == 0))
            {
                continue;
            }

            vertexAfter[entry.Index] = vertices.Count;
            for (var at = 0; at < exits.Length; at++)
            {
                if (double.IsFinite(exitCosts[at]))
                {
                    tails.Add(vertices.Count);
                    links.Add(exits[at]);
                    costs.Add(exitCosts[at]);
                }
            }

            vertices.Add(new Approach(node, entry));
        }

        approaches = [.. vertices];
        Links = [.. links];
        TurnCosts = [.. costs];
        Graph = new Digraph(
            approaches.Length,
            [.. tails.Select((tail, arc) => new Arc(tail, VertexAfter(Links[arc])))]
        );
        verticesOfNodes = new Digraph(
            approaches.Length,
            [.. approaches.Select((each, vertex) => new Arc(vertex, each.Node.Index))]
        );
    }

    public RoadNetwork Network { get; }

    public Digraph Graph { get; }

    /// <summary>By arc: the link that it drives.</summary>
    public LinkId[] Links { get; }

    /// <summary>By arc: what it costs to turn onto its link.</summary>
    public double[] TurnCosts { get; }

    /// <summary>By vertex: what it stands for.</summary>
    public ReadOnlySpan<Approach> Approaches => approaches;

    public int VertexAfter(LinkId link) => vertexAfter[link.Index];

    public int VertexOf(Approach approach) => approach.From is { } link ? VertexAfter(link) : approach.Node.Index;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public NodeId NodeOf(int vertex) => vertex < Network.Nodes.Length ? new NodeId(vertex) : approaches[vertex].Node;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LinkSpan SpanOf(int arc) => new(Links[arc], TurnCosts[arc]);

    /// <summary>
    /// A link with the cost of turning onto it from the one before, which is infinite if that is banned.
    /// </summary>
    public LinkSpan SpanOf(LinkId? before, LinkId link) =>
        before is not { } entry || VertexAfter(entry) < Network.Nodes.Length ? new(link)
        : ArcOnto(link, VertexAfter(entry)) is not ShortestPaths.None and var arc ? SpanOf(arc)
        : new(link, double.PositiveInfinity);

    /// <summary>Consecutive links with the costs of their turns.</summary>
    public LinkSpan[] SpansOf(LinkId? before, ReadOnlySpan<LinkId> links)
    {
        var spans = new LinkSpan[links.Length];
        for (var at = 0; at < spans.Length; at++)
        {
            spans[at] = SpanOf(at == 0 ? before : links[at - 1], links[at]);
        }

        return spans;
    }

    public double FreeFlowSecondsOf(ReadOnlySpan<LinkSpan> spans)
    {
        var seconds = 0.0;
        foreach (var span in spans)
        {
            seconds += span.TurnSeconds + (span.Share * Network[span.Link].FreeFlowSeconds);
        }

        return seconds;
    }

    /// <summary>False in the middle of a chain, where there is one way in, one way out, and nothing to pay.</summary>
    public bool IsJunction(NodeId node) =>
        Network.Outgoing(node).Length != 1 || Network.Incoming(node).Length != 1 || IsSplit(node);

    /// <summary>Reaching any of these is reaching the node.</summary>
    public ReadOnlySpan<int> VerticesAt(NodeId node) => verticesOfNodes.ArcsInto(node.Index);

    /// <summary>Whether the way in matters at a node.</summary>
    public bool IsSplit(NodeId node) => VerticesAt(node).Length > 1;

    /// <summary>
    /// The arc that takes a link from a vertex, or <see cref="ShortestPaths.None"/> where that cannot be done.
    /// </summary>
    public int ArcOnto(LinkId link, int vertex)
    {
        foreach (var arc in Graph.ArcsFrom(vertex))
        {
            if (Links[arc] == link)
            {
                return arc;
            }
        }

        return ShortestPaths.None;
    }

    /// <summary>Whether the second link begins where the first ends, and the turn is not banned.</summary>
    public bool Allows(Turn turn) => ArcOnto(turn.To, VertexAfter(turn.From)) != ShortestPaths.None;

    /// <summary>The links that a driver may take next.</summary>
    public LinkId[] ExitsOf(Approach approach) =>
        Array.ConvertAll(Graph.ArcsFrom(VertexOf(approach)).ToArray(), arc => Links[arc]);

    /// <summary>
    /// Whether a route comes back to a node where it could have made its later turn at once. A path that passes no
    /// vertex twice may still do that.
    /// </summary>
    public bool HasNeedlessLoop(LinkId[] route, bool endsOnLink = false)
    {
        var returns =
            from visits in route
                .SkipLast(endsOnLink ? 1 : 0)
                .Index()
                .GroupBy(link => Network[link.Item].To, link => link.Index)
            from early in visits
            from late in visits
            where late > early
            select late == route.Length - 1 || Allows(new Turn(route[early], route[late + 1]));
        return returns.Contains(true);
    }
}
