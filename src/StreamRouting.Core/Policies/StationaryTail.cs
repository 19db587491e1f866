using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Policies;

/// <summary>
/// Solves the last step, after which times no longer change. Dijkstra's order on mean + α·sd is valid there, because
/// adding an arc never lowers that key. It keeps its buffers between destinations.
/// </summary>
internal sealed class StationaryTail(PolicyGraph graph, double alpha)
{
    private readonly Label[] arcMoments = new Label[graph.ArcCount];
    private readonly double[] costs = new double[graph.VertexCount];
    private readonly PriorityQueue<int, double> queue = new();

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
        for (var vertex = 0; vertex < costs.Length; vertex++)
        {
            (Labels[vertex], costs[vertex], Arcs[vertex]) = (Label.Unreachable, double.PositiveInfinity, graph.FirstOut[vertex]);
            if (graph.Places[vertex] == destination)
            {
                (Labels[vertex], costs[vertex]) = (default, 0);
                queue.Enqueue(vertex, 0);
            }
        }

        while (queue.TryDequeue(out var head, out var headCost))
        {
            if (headCost > costs[head])
            {
                continue;
            }

            var rest = Labels[head];
            foreach (var arc in graph.ArcsInto(head))
            {
                var via = new Label(arcMoments[arc].Mean + rest.Mean, arcMoments[arc].Variance + rest.Variance);
                var (tail, cost) = (graph.Tails[arc], via.Cost(alpha));
                if (cost < costs[tail])
                {
                    (Labels[tail], costs[tail], Arcs[tail]) = (via, cost, arc);
                    queue.Enqueue(tail, cost);
                }
            }
        }
    }
}
