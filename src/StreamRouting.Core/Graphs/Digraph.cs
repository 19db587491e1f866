using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Graphs;

internal readonly record struct Arc(int Tail, int Head);

/// <summary>
/// A fixed directed graph in flat arrays. Arcs keep the numbers they were given, and may be parallel.
/// </summary>
internal class Digraph
{
    private readonly int[] arcsOut;
    private readonly int[] firstIn;
    private readonly int[] arcsIn;

    public Digraph(int vertexCount, IReadOnlyList<Arc> arcs)
    {
        Tails = new int[arcs.Count];
        Heads = new int[arcs.Count];
        for (var arc = 0; arc < arcs.Count; arc++)
        {
            (Tails[arc], Heads[arc]) = arcs[arc];
            if ((uint)Tails[arc] >= vertexCount || (uint)Heads[arc] >= vertexCount)
            {
                throw new ArgumentException("Arcs must join vertices of the graph.", nameof(arcs));
            }
        }

        (FirstOut, arcsOut) = GroupBy(Tails, vertexCount);
        (firstIn, arcsIn) = GroupBy(Heads, vertexCount);
    }

    public int VertexCount => FirstOut.Length - 1;

    public int ArcCount => Heads.Length;

    public int[] Tails { get; }

    public int[] Heads { get; }

    /// <summary>How many arcs leave the vertices before each one, and last how many there are in all.</summary>
    public int[] FirstOut { get; }

    /// <summary>In rising order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> ArcsFrom(int vertex) => arcsOut.AsSpan(FirstOut[vertex]..FirstOut[vertex + 1]);

    /// <summary>In rising order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<int> ArcsInto(int vertex) => arcsIn.AsSpan(firstIn[vertex]..firstIn[vertex + 1]);

    private static (int[] First, int[] Arcs) GroupBy(int[] ends, int vertexCount)
    {
        var first = new int[vertexCount + 1];
        var arcs = new int[ends.Length];
        foreach (var vertex in ends)
        {
            first[vertex + 1]++;
        }

        for (var vertex = 0; vertex < vertexCount; vertex++)
        {
            first[vertex + 1] += first[vertex];
        }

        var next = (int[])first.Clone();
        for (var arc = 0; arc < ends.Length; arc++)
        {
            arcs[next[ends[arc]]++] = arc;
        }

        return (first, arcs);
    }
}
