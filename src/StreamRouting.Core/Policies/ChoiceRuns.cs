using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamRouting.Core.Policies;

/// <summary>
/// A policy's choices, run-length encoded over time: a vertex is stored again only at a step at which one of its lanes
/// chooses differently. It keeps its memory between solves.
/// </summary>
internal sealed class ChoiceRuns(int vertexCount, int lanes)
{
    private const int None = -1;

    private readonly int[] earliestRuns = new int[vertexCount];
    private readonly List<Run> runs = [];
    private readonly List<ushort> choices = [];

    public void Clear()
    {
        Array.Fill(earliestRuns, None);
        runs.Clear();
        choices.Clear();
    }

    /// <summary>Takes in the choices of a step, by vertex and lane. Steps must come last first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int step, ReadOnlySpan<ushort> row)
    {
        for (var vertex = 0; vertex < earliestRuns.Length; vertex++)
        {
            var chosen = row.Slice(vertex * lanes, lanes);
            var run = earliestRuns[vertex];
            if (run == None || !chosen.SequenceEqual(CollectionsMarshal.AsSpan(choices).Slice(run * lanes, lanes)))
            {
                earliestRuns[vertex] = runs.Count;
                runs.Add(new Run(step, run));
                choices.AddRange(chosen);
            }
        }
    }

    public int At(int lane, int vertex, int step)
    {
        var run = earliestRuns[vertex];
        while (step > runs[run].LastStep)
        {
            run = runs[run].Next;
        }

        return choices[(run * lanes) + lane];
    }

    private readonly record struct Run(int LastStep, int Next);
}
