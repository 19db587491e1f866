using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Graphs;

/// <summary>
/// Dijkstra's search. Costs are by arc and not negative; an infinite one removes its arc. It keeps its buffers, so one
/// thread may use it, and each search replaces the one before.
/// </summary>
internal sealed class ShortestPaths(Digraph graph)
{
    public const int None = -1;

    private readonly PriorityQueue<int, double> queue = new();
    private readonly double[] distances = new double[graph.VertexCount];
    private readonly int[] treeArcs = new int[graph.VertexCount];
    private readonly int[] settled = new int[graph.VertexCount];
    private int settledCount;
    private bool forwards;

    /// <summary>By vertex; infinite where it was not reached. After a search that stopped early, only settled ones are final.</summary>
    public ReadOnlySpan<double> Distances => distances;

    /// <summary>By vertex, the arc that joins it to the tree, or <see cref="None"/>.</summary>
    public ReadOnlySpan<int> TreeArcs => treeArcs;

    /// <summary>The vertices by rising distance, each after its parent in the tree.</summary>
    public ReadOnlySpan<int> Settled => settled.AsSpan(0, settledCount);

    /// <summary>Finds the way from any of the origins to every vertex, or only until one is settled.</summary>
    public void From(ReadOnlySpan<int> origins, ReadOnlySpan<double> costs, int until = None) =>
        Search(origins, costs, null, until, along: true);

    /// <summary>
    /// The same where an arc's cost depends on the distance at which it is entered. That is exact as long as entering later
    /// never means leaving sooner.
    /// </summary>
    public void From(int origin, Func<int, double, double> costAt, int until = None) =>
        Search([origin], [], costAt, until, along: true);

    /// <summary>Finds the way from every vertex to any of the destinations, or only until one is settled.</summary>
    public void To(ReadOnlySpan<int> destinations, ReadOnlySpan<double> costs, int until = None) =>
        Search(destinations, costs, null, until, along: false);

    /// <summary>The arcs between the root and a vertex, in the order of travel. Null where it was not reached.</summary>
    public int[]? PathOf(int vertex)
    {
        if (double.IsInfinity(distances[vertex]))
        {
            return null;
        }

        var (path, parents) = (new List<int>(), forwards ? graph.Tails : graph.Heads);
        for (var arc = treeArcs[vertex]; arc != None; arc = treeArcs[parents[arc]])
        {
            path.Add(arc);
        }

        if (forwards)
        {
            path.Reverse();
        }

        return [.. path];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Search(
        ReadOnlySpan<int> roots, ReadOnlySpan<double> costs, Func<int, double, double>? costAt, int until, bool along)
    {
        (forwards, settledCount) = (along, 0);
        Array.Fill(distances, double.PositiveInfinity);
        Array.Fill(treeArcs, None);
        queue.Clear();
        foreach (var root in roots)
        {
            if (distances[root] > 0)
            {
                queue.Enqueue(root, distances[root] = 0);
            }
        }

        var ends = along ? graph.Heads : graph.Tails;
        while (queue.TryDequeue(out var vertex, out var distance))
        {
            if (distance > distances[vertex])
            {
                continue;
            }

            settled[settledCount++] = vertex;
            if (vertex == until)
            {
                return;
            }

            foreach (var arc in along ? graph.ArcsFrom(vertex) : graph.ArcsInto(vertex))
            {
                var (end, via) = (ends[arc], distance + (costAt is null ? costs[arc] : costAt(arc, distance)));
                if (via < distances[end])
                {
                    (distances[end], treeArcs[end]) = (via, arc);
                    queue.Enqueue(end, via);
                }
            }
        }
    }
}
