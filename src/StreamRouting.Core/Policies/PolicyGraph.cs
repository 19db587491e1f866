using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Policies;

/// <summary>
/// The fixed shape of a policy problem. The arcs that leave vertex v are FirstOut[v] up to FirstOut[v + 1].
/// </summary>
internal sealed class PolicyGraph : Digraph
{
    /// <summary>The most arcs that may leave one vertex, because a choice is kept in 16 bits.</summary>
    public const int MaxArcsOut = ushort.MaxValue;

    /// <summary>The most places, because lanes compare them as floats.</summary>
    public const int MaxPlaces = 1 << 24;

    /// <param name="places">The place of each vertex. A destination is a place, and reaching any of its vertices ends a
    /// trip.</param>
    /// <param name="arcs">Sorted by tail.</param>
    public PolicyGraph(int[] places, IReadOnlyList<Arc> arcs)
        : base(places.Length, arcs)
    {
        Places = places;
        Furthest = new int[places.Length];
        for (int vertex = 0, furthest = 0; vertex < places.Length; vertex++)
        {
            for (var arc = FirstOut[vertex]; arc < FirstOut[vertex + 1]; arc++)
            {
                furthest =
                    Tails[arc] == vertex
                        ? Math.Max(furthest, Heads[arc])
                        : throw new ArgumentException("Arcs must be sorted by tail.", nameof(arcs));
            }

            Furthest[vertex] = furthest = Math.Max(vertex, furthest);
        }
    }

    public int[] Places { get; }

    /// <summary>For each vertex, the highest among it, those before it, and the heads of all their arcs.</summary>
    public int[] Furthest { get; }

    /// <summary>
    /// A new number for each vertex, in breadth-first order. Neighbours then lie close in memory, and a sweep reads
    /// its labels nearly in sequence.
    /// </summary>
    public static int[] LocalityRanks(int vertexCount, IReadOnlyList<Arc> arcs)
    {
        var neighbours = arcs.Concat(arcs.Select(arc => new Arc(arc.Head, arc.Tail)))
            .ToLookup(arc => arc.Tail, arc => arc.Head);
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
}
