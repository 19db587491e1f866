namespace StreamRouting.Core.Policies;

internal readonly record struct Arc(int Tail, int Head);

/// <summary>The fixed shape of a policy problem, in flat arrays. Parallel arcs are allowed.</summary>
internal sealed class PolicyGraph
{
    /// <summary>The most arcs that may leave one vertex, because a choice is kept in 16 bits.</summary>
    public const int MaxArcsOut = ushort.MaxValue;

    /// <summary>The most places, because lanes compare them as floats.</summary>
    public const int MaxPlaces = 1 << 24;

    private readonly int[] firstIn;
    private readonly int[] arcsIn;

    /// <param name="places">The place of each vertex. A destination is a place, and reaching any of its vertices ends a
    /// trip.</param>
    /// <param name="arcs">Sorted by tail.</param>
    public PolicyGraph(int[] places, IReadOnlyList<Arc> arcs)
    {
        Places = places;
        Tails = [.. arcs.Select(arc => arc.Tail)];
        Heads = [.. arcs.Select(arc => arc.Head)];
        if (Heads.Concat(Tails).Any(vertex => (uint)vertex >= places.Length) || !Tails.SequenceEqual(Tails.Order()))
        {
            throw new ArgumentException("Arcs must join vertices of the graph, and be sorted by tail.", nameof(arcs));
        }

        FirstOut = Starts(Tails, places.Length);
        firstIn = Starts(Heads, places.Length);
        arcsIn = new int[arcs.Count];
        var next = (int[])firstIn.Clone();
        for (var arc = 0; arc < arcs.Count; arc++)
        {
            arcsIn[next[Heads[arc]]++] = arc;
        }

        Furthest = new int[places.Length];
        for (int vertex = 0, furthest = 0; vertex < places.Length; vertex++)
        {
            Furthest[vertex] = furthest = Heads[FirstOut[vertex]..FirstOut[vertex + 1]].Append(Math.Max(vertex, furthest)).Max();
        }
    }

    public int VertexCount => Places.Length;

    public int ArcCount => Heads.Length;

    public int[] Places { get; }

    public int[] Tails { get; }

    public int[] Heads { get; }

    /// <summary>The arcs that leave vertex v are those from FirstOut[v] up to FirstOut[v + 1].</summary>
    public int[] FirstOut { get; }

    /// <summary>For each vertex, the highest among it, those before it, and the heads of all their arcs.</summary>
    public int[] Furthest { get; }

    public ReadOnlySpan<int> ArcsInto(int vertex) => arcsIn.AsSpan(firstIn[vertex]..firstIn[vertex + 1]);

    /// <summary>
    /// A new number for each vertex, in breadth-first order. Neighbours then lie close in memory, and a sweep reads
    /// its labels nearly in sequence.
    /// </summary>
    public static int[] LocalityRanks(int vertexCount, IReadOnlyList<Arc> arcs)
    {
        var neighbours = arcs.Concat(arcs.Select(arc => new Arc(arc.Head, arc.Tail))).ToLookup(arc => arc.Tail, arc => arc.Head);
        var ranks = new int[vertexCount];
        Array.Fill(ranks, -1);
        var order = new List<int>(vertexCount);
        for (int seed = 0, done = 0; seed < vertexCount; seed++)
        {
            for (Visit(seed); done < order.Count; done++)
            {
                foreach (var neighbour in neighbours[order[done]])
                {
                    Visit(neighbour);
                }
            }
        }

        return ranks;

        void Visit(int vertex)
        {
            if (ranks[vertex] < 0)
            {
                ranks[vertex] = order.Count;
                order.Add(vertex);
            }
        }
    }

    private static int[] Starts(int[] ends, int vertexCount)
    {
        var starts = new int[vertexCount + 1];
        foreach (var vertex in ends)
        {
            starts[vertex + 1]++;
        }

        for (var vertex = 0; vertex < vertexCount; vertex++)
        {
            starts[vertex + 1] += starts[vertex];
        }

        return starts;
    }
}
