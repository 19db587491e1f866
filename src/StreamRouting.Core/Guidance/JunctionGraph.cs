using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// The <see cref="RoadGraph"/> as it is solved: a chain of links with no way in or out becomes one arc, and neighbours
/// are numbered close together.
/// </summary>
internal sealed class JunctionGraph
{
    public const int NoVertex = -1;

    private readonly RoadGraph roads;
    private readonly int[] vertexOfRoadVertex;
    private readonly LinkId[][] chains;
    private readonly LinkSpan[][] spans;

    /// <param name="network">The roads.</param>
    /// <param name="destinations">Nodes that must be vertices even in the middle of a chain.</param>
    /// <param name="vehicle">A chain with a link that it may not use becomes no arc.</param>
    public JunctionGraph(RoadNetwork network, IEnumerable<NodeId> destinations, Vehicle? vehicle = null)
    {
        roads = network.Roads;
        Vehicle = vehicle ?? Vehicle.Any;
        var ends = destinations.ToHashSet();
        bool IsJunction(NodeId node) => ends.Contains(node) || roads.IsJunction(node);
        var kept = Enumerable
            .Range(0, roads.Graph.VertexCount)
            .Where(vertex => IsJunction(roads.Approaches[vertex].Node))
            .ToList();

        vertexOfRoadVertex = Number(kept);
        var ranks = PolicyGraph.LocalityRanks(kept.Count, [.. ChainsFrom(kept).Select(chain => chain.Arc)]);
        kept = [.. kept.Index().OrderBy(each => ranks[each.Index]).Select(each => each.Item)];
        vertexOfRoadVertex = Number(kept);

        var arcs = ChainsFrom(kept).ToList();
        Approaches = kept.ConvertAll(vertex => roads.Approaches[vertex]);
        chains = [.. arcs.Select(chain => chain.Links)];
        spans = [.. arcs.Select(chain => roads.SpansOf(Approaches[chain.Arc.Tail].From, chain.Links))];
        FreeFlowSeconds = Array.ConvertAll(spans, chain => roads.FreeFlowSecondsOf(chain));
        Graph = new PolicyGraph(
            [.. Approaches.Select(approach => approach.Node.Index)],
            [.. arcs.Select(chain => chain.Arc)]
        );
    }

    public RoadNetwork Network => roads.Network;

    public Vehicle Vehicle { get; }

    public PolicyGraph Graph { get; }

    /// <summary>By arc.</summary>
    public double[] FreeFlowSeconds { get; }

    /// <summary>What each vertex stands for.</summary>
    public IReadOnlyList<Approach> Approaches { get; }

    public ReadOnlySpan<LinkId> LinksOf(int arc) => chains[arc];

    public ReadOnlySpan<LinkSpan> SpansOf(int arc) => spans[arc];

    public bool HasVertex(NodeId node) => vertexOfRoadVertex[node.Index] != NoVertex;

    /// <summary><see cref="NoVertex"/> in the middle of a chain.</summary>
    public int VertexOf(Approach approach) => vertexOfRoadVertex[roads.VertexOf(approach)];

    /// <summary>
    /// The vertex that a driver at a vertex passed last. There is none where the approach is not known, or where a turn
    /// is banned there, which can be a good reason to come back.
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

        return roads.IsSplit(Network[link].From) ? NoVertex : vertexOfRoadVertex[Network[link].From.Index];
    }

    /// <summary>
    /// Adds the links that a driver has no choice but to take, and gives the vertex reached: none on a closed ring.
    /// </summary>
    public int FollowChain(Approach approach, List<LinkId> links)
    {
        var vertex = VertexOf(approach);
        var start = approach.Node;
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

    private int[] Number(List<int> roadVertices)
    {
        var numbers = new int[roads.Graph.VertexCount];
        Array.Fill(numbers, NoVertex);
        foreach (var (number, vertex) in roadVertices.Index())
        {
            numbers[vertex] = number;
        }

        return numbers;
    }

    private IEnumerable<Chain> ChainsFrom(List<int> roadVertices)
    {
        foreach (var (tail, vertex) in roadVertices.Index())
        {
            foreach (var link in roads.ExitsOf(roads.Approaches[vertex]))
            {
                List<LinkId> links = [link];
                var head = FollowChain(new Approach(Network[link].To, link), links);
                if (!links.Exists(Vehicle.Banned.Contains))
                {
                    yield return new Chain(new Arc(tail, head), [.. links]);
                }
            }
        }
    }

    private readonly record struct Chain(Arc Arc, LinkId[] Links);
}
