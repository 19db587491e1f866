using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Policies;

/// <summary>An arc whose PMFs have changed, in no slot after <paramref name="LastSlot"/>.</summary>
internal readonly record struct ArcChange(int Arc, int LastSlot);

/// <summary>Tracks, as a sweep goes back in time, which vertices read something that has changed.</summary>
internal sealed class StaleVertices(PolicyGraph graph, ArcTimes times)
{
    // A vertex is stale at every step from the one in hand down to this one.
    private readonly int[] staleDownTo = new int[graph.VertexCount];
    private readonly int[] due = new int[graph.VertexCount];
    private readonly PriorityQueue<int, int> changedTails = new();

    public void Reset(IEnumerable<ArcChange> changes)
    {
        Array.Fill(staleDownTo, int.MaxValue);
        changedTails.Clear();
        changedTails.EnqueueRange(changes.Select(change => (graph.Tails[change.Arc], -change.LastSlot)));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void LabelChanged(int vertex, int step)
    {
        foreach (var arc in graph.ArcsInto(vertex))
        {
            ref var earliest = ref staleDownTo[graph.Tails[arc]];
            earliest = Math.Min(earliest, Math.Max(0, step - times.ReachOf(arc)));
        }
    }

    /// <summary>The vertices to label again at a step. Steps must be asked for in falling order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ReadOnlySpan<int> DueAt(int step)
    {
        while (changedTails.TryPeek(out _, out var negatedSlot) && -negatedSlot >= times.SlotOf(step))
        {
            staleDownTo[changedTails.Dequeue()] = 0;
        }

        var count = 0;
        for (var vertex = 0; staleDownTo.AsSpan(vertex).IndexOfAnyInRange(0, step) is >= 0 and var skipped; vertex++)
        {
            due[count++] = vertex += skipped;
        }

        return due.AsSpan(0, count);
    }
}
