using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Equilibrium;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal sealed record RatedPath(int[] Arcs, double Mean, double Ssd);

/// <summary>
/// The exact front of mean against semi-standard deviation, from any origin to one destination. An assignment asks this
/// of every pair in every round, so the bounds are worked out once for all origins: the least mean still to go, and the
/// least time in each sample. A depth-first search gives a beginning up when a path in hand beats both.
/// </summary>
internal sealed class SsdFronts
{
    private readonly Digraph graph;
    private readonly double[] means;
    private readonly double[][] times;
    private readonly int destination;
    private readonly double[] meanToGo;
    private readonly double[][] quickest;
    private readonly double[] hopeful;
    private readonly List<double[]> prefixes = [];
    private readonly List<int> path = [];
    private readonly bool[] visited;

    public SsdFronts(Digraph graph, double[] means, double[][] times, int destination)
    {
        this.graph = graph;
        this.means = means;
        this.times = times;
        this.destination = destination;
        var search = new ShortestPaths(graph);
        search.To([destination], means);
        meanToGo = search.Distances.ToArray();
        hopeful = new double[times[0].Length];
        visited = new bool[graph.VertexCount];
        quickest = Array.ConvertAll(meanToGo, _ => new double[hopeful.Length]);
        foreach (var vertex in Enumerable.Range(0, graph.VertexCount).Where(vertex => vertex != destination))
        {
            Array.Fill(quickest[vertex], double.PositiveInfinity);
        }

        // Bellman and Ford, on all samples at once. In the order of the means, a few passes settle them.
        for (var changed = true; changed; )
        {
            changed = false;
            foreach (var vertex in search.Settled)
            {
                foreach (var arc in graph.ArcsInto(vertex))
                {
                    Samples.Add(times[arc], quickest[vertex], hopeful);
                    changed |= Lower(quickest[graph.Tails[arc]], hopeful);
                }
            }
        }
    }

    /// <summary>
    /// Paths that are likely to be on the front, such as those of the last round, make the search shorter.
    /// </summary>
    public List<RatedPath> From(int origin, double benchmark, IEnumerable<RatedPath> likely, SearchBudget budget)
    {
        var front = new List<RatedPath>();
        foreach (var arcs in likely.Select(each => each.Arcs))
        {
            Array.Clear(hopeful);
            Array.ForEach(arcs, arc => Samples.Add(hopeful, times[arc], hopeful));
            Admit(front, new RatedPath(arcs, arcs.Sum(arc => means[arc]), Samples.Ssd(hopeful, benchmark)));
        }

        Extend(origin, 0, benchmark, front, budget);
        return front;
    }

    private static void Admit(List<RatedPath> front, RatedPath path) =>
        Pareto.Admit(front, path, (x, y) => Covers(x, y.Mean, y.Ssd));

    private static bool Covers(RatedPath path, double mean, double ssd) =>
        path.Mean <= Pareto.Slack(mean) && path.Ssd <= Pareto.Slack(ssd);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Lower(Span<double> least, ReadOnlySpan<double> offered)
    {
        var blocks = MemoryMarshal.Cast<double, Vector<double>>(least);
        var offers = MemoryMarshal.Cast<double, Vector<double>>(offered);
        var changed = false;
        for (var at = 0; at < blocks.Length; at++)
        {
            changed |= Vector.LessThanAny(offers[at], blocks[at]);
            blocks[at] = Vector.MinNative(offers[at], blocks[at]);
        }

        for (var at = blocks.Length * Vector<double>.Count; at < least.Length; at++)
        {
            changed = changed || offered[at] < least[at];
            least[at] = Math.Min(offered[at], least[at]);
        }

        return changed;
    }

    private void Extend(int vertex, double mean, double benchmark, List<RatedPath> front, SearchBudget budget)
    {
        while (prefixes.Count < path.Count + 2)
        {
            prefixes.Add(new double[hopeful.Length]);
        }

        visited[vertex] = true;
        var arcs = graph.ArcsFrom(vertex).ToArray();
        Array.Sort(Array.ConvertAll(arcs, arc => means[arc] + meanToGo[graph.Heads[arc]]), arcs);
        foreach (var arc in arcs)
        {
            var head = graph.Heads[arc];
            var prefix = prefixes[path.Count + 1];
            if (visited[head] || double.IsInfinity(meanToGo[head]) || (!budget.TrySpend() && front.Count > 0))
            {
                continue;
            }

            Samples.Add(prefixes[path.Count], times[arc], prefix);
            Samples.Add(prefix, quickest[head], hopeful);
            var leastMean = mean + means[arc] + meanToGo[head];
            var leastSsd = Samples.Ssd(hopeful, benchmark);
            if (front.Exists(member => Covers(member, leastMean, leastSsd)))
            {
                continue;
            }

            path.Add(arc);
            if (head == destination)
            {
                Admit(front, new RatedPath([.. path], leastMean, leastSsd));
            }
            else
            {
                Extend(head, mean + means[arc], benchmark, front, budget);
            }

            path.RemoveAt(path.Count - 1);
        }

        visited[vertex] = false;
    }
}
