using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Guidance;

/// <summary>Where a driver is: at a node, having come by a link if that is known.</summary>
internal readonly record struct Approach(NodeId Node, LinkId? From);

/// <summary>
/// The graph that is solved. A chain of links with no way in or out becomes one arc, and a junction gains a vertex for
/// each approach from which a turn is banned.
/// </summary>
internal sealed class JunctionGraph
{
    public const int NoVertex = -1;

    private readonly int[] vertexOfNode;
    private readonly Dictionary<LinkId, int> vertexAfterLink;
    private readonly HashSet<NodeId> restrictedNodes;
    private readonly LinkId[][] chains;

    /// <param name="network">The roads.</param>
    /// <param name="destinations">Nodes that must be vertices even in the middle of a chain.</param>
    /// <param name="vehicle">A chain with a link that it may not use becomes no arc.</param>
    public JunctionGraph(RoadNetwork network, IEnumerable<NodeId> destinations, Vehicle? vehicle = null)
    {
        (Network, Vehicle) = (network, vehicle ?? Vehicle.Any);
        var restricted = network.BannedTurns.Select(turn => turn.From).Distinct().OrderBy(link => link.Index).ToList();
        restrictedNodes = [.. restricted.Select(link => network[link].To)];
        var kept = destinations.Concat(restrictedNodes).ToHashSet();
        List<Approach> approaches =
        [
            .. network.NodeIds
                .Where(node => kept.Contains(node) || network.Incoming(node).Length != 1 || network.Outgoing(node).Length != 1)
                .Select(node => new Approach(node, null)),
            .. restricted.Select(link => new Approach(network[link].To, link)),
        ];
        (vertexOfNode, vertexAfterLink) = Number(approaches);
        var ranks = PolicyGraph.LocalityRanks(approaches.Count, [.. ArcsFrom(approaches).Select(each => each.Arc)]);
        approaches = [.. approaches.Index().OrderBy(each => ranks[each.Index]).Select(each => each.Item)];
        (vertexOfNode, vertexAfterLink) = Number(approaches);

        var arcs = ArcsFrom(approaches).ToList();
        Approaches = approaches;
        chains = [.. arcs.Select(each => each.Chain)];
        FreeFlowSeconds = Array.ConvertAll(chains, chain => chain.Sum(link => network[link].FreeFlowSeconds));
        Graph = new PolicyGraph([.. approaches.Select(approach => approach.Node.Index)], [.. arcs.Select(each => each.Arc)]);
    }

    public RoadNetwork Network { get; }

    public Vehicle Vehicle { get; }

    public PolicyGraph Graph { get; }

    /// <summary>By arc.</summary>
    public double[] FreeFlowSeconds { get; }

    /// <summary>What each vertex stands for.</summary>
    public IReadOnlyList<Approach> Approaches { get; }

    public ReadOnlySpan<LinkId> LinksOf(int arc) => chains[arc];

    public bool HasVertex(NodeId node) => vertexOfNode[node.Index] != NoVertex;

    /// <summary><see cref="NoVertex"/> in the middle of a chain.</summary>
    public int VertexOf(Approach approach) =>
        approach.From is { } link && vertexAfterLink.TryGetValue(link, out var vertex)
            ? vertex
            : vertexOfNode[approach.Node.Index];

    /// <summary>
    /// The vertex that a driver at a vertex passed last. There is none where the approach is not known, or where a turn is
    /// banned there, which can be a good reason to come back.
    /// </summary>
    public int JunctionBefore(Approach approach)
    {
        if (approach.From is not { } link || !HasVertex(approach.Node))
        {
            return NoVertex;
        }

        while (!HasVertex(Network[link].From))
        {
            link = Network.Incoming(Network[link].From)[0];
        }

        return restrictedNodes.Contains(Network[link].From) ? NoVertex : vertexOfNode[Network[link].From.Index];
    }

    /// <summary>
    /// Adds the links that a driver has no choice but to take, and gives the vertex reached: none on a closed ring.
    /// </summary>
    public int RunOn(Approach approach, List<LinkId> links)
    {
        var (vertex, start) = (VertexOf(approach), approach.Node);
        while (vertex == NoVertex)
        {
            var link = Network.Outgoing(approach.Node)[0];
            links.Add(link);
            approach = new Approach(Network[link].To, link);
            vertex = VertexOf(approach);
            if (approach.Node == start)
            {
                break;
            }
        }

        return vertex;
    }

    private (int[] OfNode, Dictionary<LinkId, int> AfterLink) Number(List<Approach> approaches)
    {
        var (ofNode, afterLink) = (new int[Network.Nodes.Length], new Dictionary<LinkId, int>());
        Array.Fill(ofNode, NoVertex);
        foreach (var (vertex, approach) in approaches.Index())
        {
            if (approach.From is { } link)
            {
                afterLink[link] = vertex;
            }
            else
            {
                ofNode[approach.Node.Index] = vertex;
            }
        }

        return (ofNode, afterLink);
    }

    private IEnumerable<(Arc Arc, LinkId[] Chain)> ArcsFrom(List<Approach> approaches)
    {
        foreach (var (tail, approach) in approaches.Index())
        {
            foreach (var link in Network.Outgoing(approach.Node).ToArray())
            {
                if (approach.From is not { } from || !Network.BannedTurns.Contains(new Turn(from, link)))
                {
                    List<LinkId> chain = [link];
                    var head = RunOn(new Approach(Network[link].To, link), chain);
                    if (!chain.Exists(Vehicle.Banned.Contains))
                    {
                        yield return (new Arc(tail, head), [.. chain]);
                    }
                }
            }
        }
    }
}
