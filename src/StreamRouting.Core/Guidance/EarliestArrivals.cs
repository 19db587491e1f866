using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// Dijkstra's search on times that change, without waiting. It settles a vertex once, so its routes never loop.
/// </summary>
internal sealed class EarliestArrivals
{
    private readonly JunctionGraph junctions;
    private readonly List<LinkId> runOn = [];
    private readonly int[] arcInto;
    private readonly Dictionary<int, (int Vertex, double Clock)> reached = [];

    /// <summary>Searches from an approach, as far as <paramref name="until"/> or else everywhere.</summary>
    public EarliestArrivals(JunctionGraph junctions, ILinkTimes times, Approach from, double clock, NodeId? until = null)
    {
        this.junctions = junctions;
        var graph = junctions.Graph;
        arcInto = new int[graph.VertexCount];
        var arrivals = new double[graph.VertexCount];
        Array.Fill(arrivals, double.PositiveInfinity);
        var queue = new PriorityQueue<int, double>();
        if (junctions.RunOn(from, runOn) is not JunctionGraph.NoVertex and var start)
        {
            Offer(start, -1, Exit(times, [.. runOn], clock));
        }

        while (!(until is { } goal && reached.ContainsKey(goal.Index)) && queue.TryDequeue(out var vertex, out var arrival))
        {
            if (arrival == arrivals[vertex])
            {
                reached.TryAdd(graph.Places[vertex], (vertex, arrival));
                for (var arc = graph.FirstOut[vertex]; arc < graph.FirstOut[vertex + 1]; arc++)
                {
                    if (arrival < arrivals[graph.Heads[arc]])
                    {
                        Offer(graph.Heads[arc], arc, Exit(times, junctions.LinksOf(arc), arrival));
                    }
                }
            }
        }

        void Offer(int head, int arc, double arrival)
        {
            if (arrival < arrivals[head])
            {
                (arrivals[head], arcInto[head]) = (arrival, arc);
                queue.Enqueue(head, arrival);
            }
        }
    }

    /// <summary>When a vehicle leaves the last of some links; infinity if it meets a closure.</summary>
    public static double Exit(ILinkTimes times, ReadOnlySpan<LinkId> links, double clock)
    {
        for (var at = 0; at < links.Length && double.IsFinite(clock); at++)
        {
            clock = times.Exit(links[at], clock);
        }

        return clock;
    }

    /// <summary>Infinity where the node was not reached.</summary>
    public double ArrivalAt(NodeId node) => reached.TryGetValue(node.Index, out var end) ? end.Clock : double.PositiveInfinity;

    public List<LinkId>? RouteTo(NodeId node)
    {
        if (!reached.TryGetValue(node.Index, out var end))
        {
            return null;
        }

        var arcs = new Stack<int>();
        for (var arc = arcInto[end.Vertex]; arc >= 0; arc = arcInto[junctions.Graph.Tails[arc]])
        {
            arcs.Push(arc);
        }

        List<LinkId> links = [.. runOn];
        foreach (var arc in arcs)
        {
            links.AddRange(junctions.LinksOf(arc));
        }

        return links;
    }
}
