using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Policies;

/// <summary>
/// Solves the last step, after which times no longer change. Dijkstra's order on mean + α·sd is valid there, because
/// adding an arc never lowers that key. It keeps its buffers between destinations.
/// </summary>
internal sealed class StationaryTail(PolicyGraph graph, double alpha)
{
    private readonly PolicyGraph graph = graph;
    private readonly Label[] arcMoments = new Label[graph.ArcCount];
    private readonly ShortestPaths search = new(graph);
    private readonly List<int> roots = [];

    public Label[] Labels { get; } = new Label[graph.VertexCount];

    /// <summary>The arc to take from each vertex that has one.</summary>
    public int[] Arcs { get; } = new int[graph.VertexCount];

    /// <summary>Takes up an arc's last PMF, and says whether that can change the tail.</summary>
    public bool Read(ArcTimes times, int arc)
    {
        var before = arcMoments[arc];
        arcMoments[arc] = times.MomentsOf(times.SlotCount - 1, arc);
        return arcMoments[arc] != before;
    }

    public void Read(int arc, Label moments) => arcMoments[arc] = moments;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ReadAll(ArcTimes times)
    {
        for (var arc = 0; arc < arcMoments.Length; arc++)
        {
            arcMoments[arc] = times.MomentsOf(times.SlotCount - 1, arc);
        }
    }

    /// <summary>Takes up times that are certain, which makes the labels plain distances.</summary>
    public void ReadAll(double[] lengths)
    {
        for (var arc = 0; arc < arcMoments.Length; arc++)
        {
            arcMoments[arc] = new Label(lengths[arc], 0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(int destination)
    {
        Array.Fill(Labels, Label.Unreachable);
        graph.FirstOut.AsSpan(..^1).CopyTo(Arcs);
        roots.Clear();
        for (var vertex = 0; (vertex = Array.IndexOf(graph.Places, destination, vertex)) >= 0; vertex++)
        {
            roots.Add(vertex);
        }

        search.Search(CollectionsMarshal.AsSpan(roots), forwards: false, new ByMeanAndSpread(this, alpha));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Label LabelVia(int arc)
    {
        var rest = Labels[graph.Heads[arc]];
        return new Label(arcMoments[arc].Mean + rest.Mean, arcMoments[arc].Variance + rest.Variance);
    }

    private readonly struct ByMeanAndSpread(StationaryTail tail, double alpha) : ISearchModel
    {
        public double Extend(int arc, double distance) => tail.LabelVia(arc).Cost(alpha);

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key)
        {
            var arc = tail.search.TreeArcs[vertex];
            tail.Labels[vertex] = arc == ShortestPaths.None ? default : tail.LabelVia(arc);
            tail.Arcs[vertex] = arc == ShortestPaths.None ? tail.Arcs[vertex] : arc;
            return true;
        }
    }
}
