using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths;

internal readonly record struct ParetoPath(int[] Arcs, double[] Totals);

/// <summary>
/// The paths that no other beats in every one of several attributes that add along a path. Labels are settled in
/// lexicographic order of their totals plus the least still to go, so whatever is found before the budget ends is on
/// the front.
/// </summary>
internal static class ParetoPaths
{
    /// <summary>One path for each non-dominated vector of totals, in lexicographic order.</summary>
    /// <param name="graph">Any graph.</param>
    /// <param name="attributes">By attribute, then arc. None is negative, and an infinite one removes its arc.</param>
    /// <param name="origin">Where paths start.</param>
    /// <param name="destination">Where they end.</param>
    /// <param name="budget">Says afterwards whether the front is whole.</param>
    /// <param name="limits">The most that a path may have of each attribute.</param>
    /// <param name="tieBreak">By arc. Of paths that tie in every attribute, the one with least of this is
    /// given.</param>
    public static List<ParetoPath> Between(
        Digraph graph,
        IReadOnlyList<double[]> attributes,
        int origin,
        int destination,
        SearchBudget budget,
        double[]? limits = null,
        double[]? tieBreak = null
    )
    {
        // The tie-break orders the labels, and takes no part in dominance.
        var search = new ShortestPaths(graph);
        var width = attributes.Count;
        var ranked = tieBreak is null ? attributes : [.. attributes, tieBreak];
        var toGo = ranked
            .Select(costs =>
            {
                search.To([destination], costs);
                return search.Distances.ToArray();
            })
            .ToArray();

        var settled = new List<double[]>?[graph.VertexCount];
        var front = new List<ParetoPath>();
        var queue = new PriorityQueue<PathLabel?, double[]>(Pareto.Lexicographic);
        Offer(null, origin, Array.ConvertAll(toGo, least => least[origin]));
        while (queue.TryDequeue(out var prefix, out var hope))
        {
            var vertex = prefix is null ? origin : graph.Heads[prefix.Arc];
            if (IsBeaten(vertex, hope))
            {
                continue;
            }

            if (!budget.TrySpend())
            {
                break;
            }

            // Later labels are no better in the first attribute, so only the others need remembering.
            Pareto.Admit(settled[vertex] ??= [], tieBreak is null ? hope : hope[..width], static (x, y) =>
                Pareto.Covers(x.AsSpan(1), y.AsSpan(1))
            );
            if (vertex == destination)
            {
                var arcs = PathLabel.ArcsOf(prefix);
                front.Add(new ParetoPath(arcs, [.. attributes.Select(costs => arcs.Sum(arc => costs[arc]))]));
                continue;
            }

            foreach (var arc in graph.ArcsFrom(vertex))
            {
                var head = graph.Heads[arc];
                var next = new double[hope.Length];
                for (var at = 0; at < next.Length; at++)
                {
                    next[at] = hope[at] + Math.Max(0, ranked[at][arc] + toGo[at][head] - toGo[at][vertex]);
                }

                Offer(new PathLabel(arc, prefix), head, next);
            }
        }

        // Rounding can put the worse of two paths that tie in the first attribute ahead of the better.
        return Pareto.Front(front, path => path.Totals);

        void Offer(PathLabel? prefix, int vertex, double[] hope)
        {
            if (
                Array.TrueForAll(hope, double.IsFinite)
                && (limits is null || Pareto.Covers(hope.AsSpan(0, width), limits))
                && !IsBeaten(vertex, hope)
            )
            {
                queue.Enqueue(prefix, hope);
            }
        }

        bool IsBeaten(int vertex, double[] hope) =>
            AnyCovers(settled[vertex], hope) || AnyCovers(settled[destination], hope);
    }

    /// <summary>
    /// The index of the vector nearest to the best of everything, with each attribute scaled to 0..1 over the front.
    /// </summary>
    /// <param name="front">At least one vector.</param>
    public static int Compromise(IReadOnlyList<double[]> front)
    {
        var ranges = front[0]
            .Select((_, at) => (Least: front.Min(totals => totals[at]), Most: front.Max(totals => totals[at])))
            .ToArray();
        return Enumerable
            .Range(0, front.Count)
            .MinBy(index =>
            {
                var shortfalls = front[index]
                    .Zip(ranges, (total, of) => of.Most > of.Least ? (total - of.Least) / (of.Most - of.Least) : 0);
                return shortfalls.Sum(shortfall => shortfall * shortfall);
            });
    }

    private static bool AnyCovers(List<double[]>? settled, double[] hope)
    {
        for (var at = 0; at < settled?.Count; at++)
        {
            if (Pareto.Covers(settled[at].AsSpan(1), hope.AsSpan(1)))
            {
                return true;
            }
        }

        return false;
    }
}
