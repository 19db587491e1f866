using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// The policy of least expected weighted sum of the criteria, after Opasanon (2004). One sweep back in time replaces
/// the source's label correcting. Ties go to the least expected time, or a cycle of no cost might never be left.
/// </summary>
/// <remarks>
/// Opasanon reports 0.93 s for ALEDS II on 1,000 nodes, 120 steps and 3 criteria, on their own machine. The criteria
/// benchmark generates that size, and docs/planning/route-choice.md has its time. There ALEDS I takes 0.02 s and APPS
/// 0.04 s. Live profiles, which solve 16 destinations at once in single precision, take 0.0007 s for each.
/// </remarks>
internal sealed class WeightedPolicy
{
    private readonly TimedGraph timed;
    private readonly int destination;
    private readonly double[] weights;

    // The weighted sum and the time lie side by side, so the second comes free with the first.
    private readonly Vector128<double>[] labels;
    private readonly int[] arcs;
    private readonly int[] lastOrder;
    private double[]? amounts;

    private WeightedPolicy(TimedGraph timed, int destination, double[] weights)
    {
        this.timed = timed;
        this.destination = destination;
        this.weights = weights;
        labels = GC.AllocateUninitializedArray<Vector128<double>>(timed.StateCount);
        arcs = new int[timed.StateCount];
        var graph = timed.Graph;
        var search = new ShortestPaths(timed.Graph);
        var costs = timed.Finally(crossing => Weigh(crossing.Amounts));
        search.To([destination], costs);
        var least = search.Distances.ToArray();
        var times = timed.Finally(crossing => crossing.Mean);
        for (var arc = 0; arc < times.Length; arc++)
        {
            times[arc] +=
                costs[arc] + least[graph.Heads[arc]] <= Pareto.Slack(least[graph.Tails[arc]])
                    ? 0
                    : double.PositiveInfinity;
        }

        search.To([destination], times);
        lastOrder = search.Settled.ToArray();
        for (var vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            var state = timed.StateOf(vertex, timed.LastStep);
            labels[state] = Vector128.Create(least[vertex], search.Distances[vertex]);
            arcs[state] = search.TreeArcs[vertex];
        }
    }

    /// <summary>ALEDS II, which keeps only the weighted sum. With <see cref="AmountsAt"/> it is ALEDS I.</summary>
    public static WeightedPolicy Solve(TimedGraph timed, int destination, double[] weights) =>
        SolveAll(timed, destination, [weights])[0];

    public static WeightedPolicy Quickest(TimedGraph timed, int destination) =>
        Solve(timed, destination, Only(timed, 0));

    /// <summary>APPS: the best policy for each criterion alone, all in one pass over the steps.</summary>
    public static WeightedPolicy[] ForEachCriterion(TimedGraph timed, int destination) =>
        SolveAll(timed, destination, [.. timed.Criteria.Select((_, criterion) => Only(timed, criterion))]);

    /// <summary><see cref="ShortestPaths.None"/> at the destination, and where it cannot be reached.</summary>
    public int ArcAt(int vertex, int step) => arcs[timed.StateOf(vertex, step)];

    public double DisutilityAt(int vertex, int step) => labels[timed.StateOf(vertex, step)][0];

    public double TimeAt(int vertex, int step) => labels[timed.StateOf(vertex, step)][1];

    /// <summary>The expected amount of each criterion still to go.</summary>
    public double[] AmountsAt(int vertex, int step) =>
        (amounts ??= CarryAmounts()).AsSpan(timed.StateOf(vertex, step) * weights.Length, weights.Length).ToArray();

    private static double[] Only(TimedGraph timed, int criterion) =>
        [.. timed.Criteria.Select((_, at) => at == criterion ? 1.0 : 0)];

    private static WeightedPolicy[] SolveAll(TimedGraph timed, int destination, double[][] weightings)
    {
        var policies = Array.ConvertAll(weightings, weights => new WeightedPolicy(timed, destination, weights));
        for (var step = timed.LastStep - 1; step >= 0; step--)
        {
            Array.ForEach(policies, policy => policy.Label(step));
        }

        return policies;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Weigh(ReadOnlySpan<double> criteria)
    {
        var sum = 0.0;
        for (var at = 0; at < criteria.Length; at++)
        {
            sum += weights[at] * criteria[at];
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Label(int step)
    {
        var graph = timed.Graph;
        var heads = timed.Graph.Heads;
        var table = labels;
        var vertexCount = graph.VertexCount;
        var lastStep = timed.LastStep;
        for (var vertex = 0; vertex < vertexCount; vertex++)
        {
            var best = Vector128.Create(vertex == destination ? 0 : double.PositiveInfinity);
            var bestArc = ShortestPaths.None;
            foreach (var arc in vertex == destination ? [] : graph.ArcsFrom(vertex))
            {
                // A closed arc weighs infinity or NaN, and so loses.
                var crossing = timed.At(arc, step);
                var via = Vector128.Create(Weigh(crossing.Amounts), crossing.Mean);
                var head = heads[arc];
                for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
                {
                    var arrival = Math.Min(step + crossing.Steps[outcome], lastStep);
                    via += table[(arrival * vertexCount) + head] * crossing.Chances[outcome];
                }

                if (via[0] <= Pareto.Slack(best[0]) && (via[1] < best[1] || Pareto.Slack(via[0]) < best[0]))
                {
                    best = via;
                    bestArc = arc;
                }
            }

            table[(step * vertexCount) + vertex] = best;
            arcs[(step * vertexCount) + vertex] = bestArc;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] CarryAmounts()
    {
        var width = weights.Length;
        var all = new double[timed.StateCount * weights.Length];
        var everyVertex = Enumerable.Range(0, timed.Graph.VertexCount).ToArray();
        for (var step = timed.LastStep; step >= 0; step--)
        {
            foreach (var vertex in step == timed.LastStep ? lastOrder : everyVertex)
            {
                if (ArcAt(vertex, step) is ShortestPaths.None)
                {
                    continue;
                }

                var head = timed.Graph.Heads[ArcAt(vertex, step)];
                var at = timed.StateOf(vertex, step) * width;
                var crossing = timed.At(ArcAt(vertex, step), step);
                crossing.Amounts.CopyTo(all.AsSpan(at));
                for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
                {
                    var next = timed.StateOf(head, step + crossing.Steps[outcome]) * width;
                    for (var criterion = 0; criterion < width; criterion++)
                    {
                        all[at + criterion] += crossing.Chances[outcome] * all[next + criterion];
                    }
                }
            }
        }

        return all;
    }
}
