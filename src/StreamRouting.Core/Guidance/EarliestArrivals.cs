using System.Collections;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// Dijkstra's search on times that change, without waiting. It settles a vertex once, so its routes never loop. One thread
/// may use it, and each search replaces the one before.
/// </summary>
internal sealed class EarliestArrivals(JunctionGraph junctions, ILinkTimes times)
{
    private const int SettledBeforeFirstCheck = 32;

    private readonly PolicyGraph graph = junctions.Graph;
    private readonly List<LinkId> runOn = [];
    private readonly int[] arcInto = new int[junctions.Graph.VertexCount];
    private readonly double[] arrivals = new double[junctions.Graph.VertexCount];
    private readonly bool[] settled = new bool[junctions.Graph.VertexCount];
    private readonly PriorityQueue<int, double> queue = new();
    private readonly Dictionary<int, (int Vertex, double Clock)> reached = [];
    private double[]? leastToGo;

    /// <summary>Aims every search at one destination, as A* does, which changes no arrival there.</summary>
    public static EarliestArrivals Towards(NodeId destination, JunctionGraph junctions, Forecast forecast)
    {
        var least = new double[junctions.Graph.ArcCount];
        for (var arc = 0; arc < least.Length; arc++)
        {
            foreach (var link in junctions.LinksOf(arc))
            {
                least[arc] += forecast[link].Seconds.Min();
            }
        }

        var search = new ShortestPaths(junctions.Graph);
        search.To(VerticesAt(junctions.Graph, destination), least);
        return new EarliestArrivals(junctions, forecast) { leastToGo = search.Distances.ToArray() };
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

    /// <summary>Searches from an approach, as far as <paramref name="until"/> or else everywhere.</summary>
    public EarliestArrivals From(Approach from, double clock, NodeId? until = null)
    {
        Array.Fill(arrivals, double.PositiveInfinity);
        Array.Clear(settled);
        runOn.Clear();
        queue.Clear();
        reached.Clear();
        if (junctions.RunOn(from, runOn) is not JunctionGraph.NoVertex and var start)
        {
            Offer(start, -1, Exit(times, [.. runOn], clock));
        }

        var (metClosure, nextCheck) = (false, SettledBeforeFirstCheck);
        while (queue.TryDequeue(out var vertex, out _))
        {
            metClosure |= !settled[vertex] && Settle(vertex);
            if (graph.Places[vertex] == until?.Index)
            {
                break;
            }

            // A destination that is closed off would otherwise cost a search of the whole network from every junction.
            if (until is { } goal && metClosure && reached.Count >= nextCheck)
            {
                (metClosure, nextCheck) = (false, reached.Count + (reached.Count / 2));
                if (IsCutOff(goal))
                {
                    break;
                }
            }
        }

        return this;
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
        for (var arc = arcInto[end.Vertex]; arc >= 0; arc = arcInto[graph.Tails[arc]])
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

    private static int[] VerticesAt(PolicyGraph graph, NodeId node)
    {
        var vertices = new List<int>();
        for (var at = 0; (at = Array.IndexOf(graph.Places, node.Index, at)) >= 0; at++)
        {
            vertices.Add(at);
        }

        return [.. vertices];
    }

    /// <summary>Says whether a way on was closed.</summary>
    private bool Settle(int vertex)
    {
        var (arrival, closed) = (arrivals[vertex], false);
        settled[vertex] = true;
        reached.TryAdd(graph.Places[vertex], (vertex, arrival));
        for (var arc = graph.FirstOut[vertex]; arc < graph.FirstOut[vertex + 1]; arc++)
        {
            if (!settled[graph.Heads[arc]])
            {
                var exit = Exit(times, junctions.LinksOf(arc), arrival);
                Offer(graph.Heads[arc], arc, exit);
                closed |= double.IsInfinity(exit);
            }
        }

        return closed;
    }

    private void Offer(int head, int arc, double arrival)
    {
        if (arrival < arrivals[head] && arrival + (leastToGo?[head] ?? 0) is < double.PositiveInfinity and var key)
        {
            (arrivals[head], arcInto[head]) = (arrival, arc);
            queue.Enqueue(head, key);
        }
    }

    /// <summary>Whether every way back from a node ends at settled vertices, before it meets one that is still waiting.</summary>
    private bool IsCutOff(NodeId node)
    {
        var behind = new List<int>(VerticesAt(graph, node));
        var seen = new BitArray(graph.VertexCount);
        for (var at = 0; at < behind.Count; at++)
        {
            if (double.IsFinite(arrivals[behind[at]]))
            {
                return false;
            }

            foreach (var arc in graph.ArcsInto(behind[at]))
            {
                if (graph.Tails[arc] is var tail && !settled[tail] && !seen[tail])
                {
                    seen[tail] = true;
                    behind.Add(tail);
                }
            }
        }

        return true;
    }
}
