using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Graphs;

/// <summary>A vertex at which a search begins, and its distance.</summary>
internal readonly record struct Root(int Vertex, double Distance = 0);

/// <summary>
/// The one shortest-path search: Dijkstra's, or A* where the model has a potential. It keeps its buffers, so one thread
/// may use it, and each search replaces the one before. A search costs by what it visits, and not by the size of the
/// graph.
/// </summary>
internal sealed class ShortestPaths
{
    public const int None = -1;

    private readonly Digraph graph;

    // Keys are held as integers of the same order, which compare more quickly than doubles that may be NaN.
    private readonly PriorityQueue<int, long> queue = new();
    private readonly double[] distances;
    private readonly int[] treeArcs;
    private readonly bool[] isSettled;
    private readonly int[] settled;
    private int settledCount;
    private bool forwards;

    public ShortestPaths(Digraph graph)
    {
        this.graph = graph;
        distances = new double[graph.VertexCount];
        treeArcs = new int[graph.VertexCount];
        isSettled = new bool[graph.VertexCount];
        settled = new int[graph.VertexCount];
        ClearAll();
    }

    /// <summary>
    /// By vertex; infinite where it was not reached. After a search that stopped early, only settled ones are final.
    /// </summary>
    public ReadOnlySpan<double> Distances => distances;

    /// <summary>By vertex, the arc that joins it to the tree, or <see cref="None"/>.</summary>
    public ReadOnlySpan<int> TreeArcs => treeArcs;

    /// <summary>The vertices in the order in which they were settled, each after its parent in the tree.</summary>
    public ReadOnlySpan<int> Settled => settled.AsSpan(0, settledCount);

    public bool IsSettled(int vertex) => isSettled[vertex];

    /// <summary>Finds the way from any of the origins to every vertex, or only until one is settled.</summary>
    /// <param name="origins">Where paths start.</param>
    /// <param name="costs">By arc, and not negative. An infinite one removes its arc.</param>
    /// <param name="until">The vertex at which to stop.</param>
    public void From(ReadOnlySpan<int> origins, ReadOnlySpan<double> costs, int until = None) =>
        Search(origins, forwards: true, new FixedCosts(costs, until));

    /// <summary>The same where an arc's cost depends on the distance at which it is entered.</summary>
    public void From(int origin, Func<int, double, double> costAt, int until = None) =>
        Search([origin], forwards: true, new ChangingCosts(costAt, until));

    /// <summary>Finds the way from every vertex to any of the destinations, or only until one is settled.</summary>
    public void To(ReadOnlySpan<int> destinations, ReadOnlySpan<double> costs, int until = None) =>
        Search(destinations, forwards: false, new FixedCosts(costs, until));

    /// <summary>
    /// Searches along the arcs or against them, from vertices that all lie at the distance <paramref name="start"/>.
    /// </summary>
    public void Search<TModel>(ReadOnlySpan<int> vertices, bool forwards, TModel model, double start = 0)
        where TModel : struct, ISearchModel, allows ref struct
    {
        Span<Root> roots = vertices.Length <= 16 ? stackalloc Root[vertices.Length] : new Root[vertices.Length];
        for (var at = 0; at < roots.Length; at++)
        {
            roots[at] = new Root(vertices[at], start);
        }

        Search(roots, forwards, model);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Search<TModel>(scoped ReadOnlySpan<Root> roots, bool forwards, TModel model)
        where TModel : struct, ISearchModel, allows ref struct
    {
        Clear();
        this.forwards = forwards;
        foreach (var root in roots)
        {
            Offer(root.Vertex, None, root.Distance, ref model);
        }

        var ends = forwards ? graph.Heads : graph.Tails;
        while (queue.TryDequeue(out var vertex, out var key))
        {
            if (isSettled[vertex])
            {
                continue;
            }

            isSettled[vertex] = true;
            settled[settledCount++] = vertex;
            var distance = distances[vertex];
            if (!model.Settle(vertex, distance, BitConverter.Int64BitsToDouble(Ordered(key))))
            {
                return;
            }

            foreach (var arc in forwards ? graph.ArcsFrom(vertex) : graph.ArcsInto(vertex))
            {
                if (!isSettled[ends[arc]])
                {
                    Offer(ends[arc], arc, model.Extend(arc, distance), ref model);
                }
            }
        }
    }

    /// <summary>
    /// The arcs between the root and a vertex, in the order of travel. Null where it was not reached.
    /// </summary>
    public int[]? PathOf(int vertex)
    {
        if (double.IsInfinity(distances[vertex]))
        {
            return null;
        }

        var path = new List<int>();
        var parents = forwards ? graph.Tails : graph.Heads;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer<TModel>(int vertex, int arc, double distance, ref TModel model)
        where TModel : struct, ISearchModel, allows ref struct
    {
        if (distance < distances[vertex] && distance + model.Potential(vertex) is < double.PositiveInfinity and var key)
        {
            distances[vertex] = distance;
            treeArcs[vertex] = arc;
            queue.Enqueue(vertex, Ordered(BitConverter.DoubleToInt64Bits(key)));
        }
    }

    // It is its own inverse.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Ordered(long bits) => bits ^ ((bits >> 63) & long.MaxValue);

    // Every vertex that was reached is settled or still queued. Past a small share, filling whole arrays is quicker.
    private void Clear()
    {
        if (settledCount > distances.Length / 16)
        {
            ClearAll();
        }
        else
        {
            foreach (var vertex in Settled)
            {
                Clear(vertex);
            }

            foreach (var (vertex, _) in queue.UnorderedItems)
            {
                Clear(vertex);
            }
        }

        settledCount = 0;
        queue.Clear();
    }

    private void Clear(int vertex)
    {
        distances[vertex] = double.PositiveInfinity;
        treeArcs[vertex] = None;
        isSettled[vertex] = false;
    }

    private void ClearAll()
    {
        Array.Fill(distances, double.PositiveInfinity);
        Array.Fill(treeArcs, None);
        Array.Clear(isSettled);
    }

    private readonly ref struct FixedCosts(ReadOnlySpan<double> costs, int until) : ISearchModel
    {
        private readonly ReadOnlySpan<double> costs = costs;

        public double Extend(int arc, double distance) => distance + costs[arc];

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key) => vertex != until;
    }

    private readonly struct ChangingCosts(Func<int, double, double> costAt, int until) : ISearchModel
    {
        public double Extend(int arc, double distance) => distance + costAt(arc, distance);

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key) => vertex != until;
    }
}
