using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Analysis.Policies;

/// <summary>A path chosen before leaving, and the steps that it takes.</summary>
internal sealed record TimedPath(int[] Arcs, Label Time);

/// <summary>
/// The best loopless path by mean and variance, exactly, by branch and bound. No path has a lower mean than the
/// quickest policy. A variance is bounded by what arises after the last step, where nothing can make up for it any
/// more.
/// </summary>
internal sealed class FixedPathSearch
{
    // The work of a label grows with the steps at which it may stand.
    private const int OutcomesPerLabel = 10;

    private readonly TimedGraph timed;
    private readonly int destination;
    private readonly WeightedPolicy quickest;
    private readonly double[] leastVariance;

    public FixedPathSearch(TimedGraph timed, int destination)
    {
        this.timed = timed;
        this.destination = destination;
        quickest = WeightedPolicy.Quickest(timed, destination);
        var graph = timed.Graph;
        var search = new ShortestPaths(timed.Graph);
        leastVariance = new double[timed.StateCount];
        search.To([destination], timed.Finally(crossing => crossing.Variance));
        search.Distances.CopyTo(leastVariance.AsSpan(timed.StateOf(0, timed.LastStep)));
        for (var step = timed.LastStep - 1; step >= 0; step--)
        {
            for (var vertex = 0; vertex < graph.VertexCount; vertex++)
            {
                var least = vertex == destination ? 0 : double.PositiveInfinity;
                foreach (var arc in graph.ArcsFrom(vertex))
                {
                    var crossing = timed.At(arc, step);
                    least = crossing.IsOpen ? Math.Min(least, VarianceVia(crossing, graph.Heads[arc], step)) : least;
                }

                leastVariance[timed.StateOf(vertex, step)] = least;
            }
        }
    }

    /// <summary>
    /// Of paths that tie, the one of least mean. If the budget runs out, the best so far. Null if none was found.
    /// </summary>
    public TimedPath? Best(int origin, int step, PathObjective objective, SearchBudget budget)
    {
        var graph = timed.Graph;
        var best = Guess(origin, step);
        var open = new Stack<(PathLabel? Prefix, Pmf Arrival, Label Bound)>([(null, Pmf.Certain(step), default)]);
        while (open.TryPop(out var next))
        {
            var vertex = next.Prefix is null ? origin : graph.Heads[next.Prefix.Arc];
            if (best is not null && !IsBetter(next.Bound, best.Time))
            {
                continue;
            }

            if (vertex == destination)
            {
                best = new TimedPath(PathLabel.ArcsOf(next.Prefix), next.Bound);
                continue;
            }

            var branches = new List<(PathLabel? Prefix, Pmf Arrival, Label Bound)>();
            foreach (var arc in graph.ArcsFrom(vertex))
            {
                var prefix = new PathLabel(arc, next.Prefix);
                var head = graph.Heads[arc];
                if (
                    !PathLabel.Touches(prefix, graph.Tails, head)
                    && budget.TrySpend(1 + (next.Arrival.Count / OutcomesPerLabel))
                    && timed.After(next.Arrival, arc) is { } arrival
                    && BoundOf(arrival, head, step) is { Mean: < double.MaxValue } bound
                )
                {
                    branches.Add((prefix, arrival, bound));
                }
            }

            // The most promising is tried first, so that a good path is soon in hand.
            branches
                .OrderByDescending(branch => (objective.Of(branch.Bound), branch.Bound.Mean))
                .ToList()
                .ForEach(open.Push);
        }

        return best;

        bool IsBetter(Label x, Label y) =>
            Pareto.Slack(objective.Of(x)) < objective.Of(y)
            || (objective.Of(x) <= Pareto.Slack(objective.Of(y)) && Pareto.Slack(x.Mean) < y.Mean);
    }

    // The quickest path if times stayed as they are at the start.
    private TimedPath? Guess(int origin, int step)
    {
        var search = new ShortestPaths(timed.Graph);
        search.From(origin, (arc, _) => timed.At(arc, step).Mean, until: destination);
        return search.PathOf(destination) is { } arcs && timed.ArrivalBy(arcs, step) is { } arrival
            ? new TimedPath(arcs, BoundOf(arrival, destination, step))
            : null;
    }

    private Label BoundOf(Pmf arrival, int vertex, int departure)
    {
        if (vertex == destination)
        {
            return new Label(arrival.Mean - departure, arrival.Variance);
        }

        var mean = arrival.Mean - departure;
        var variance = default(VarianceBound);
        foreach (var (step, chance) in arrival.Outcomes)
        {
            mean += chance * quickest.TimeAt(vertex, (int)step);
            Add(ref variance, vertex, (int)step, chance);
        }

        return new Label(mean, variance.Total);
    }

    private double VarianceVia(ArcTraversal crossing, int head, int step)
    {
        var variance = default(VarianceBound);
        for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
        {
            Add(ref variance, head, step + crossing.Steps[outcome], crossing.Chances[outcome]);
        }

        return variance.Total;
    }

    // Those who arrive at the last step or later all have the same ahead of them, so the spread among them stays.
    private void Add(ref VarianceBound bound, int vertex, int step, double chance)
    {
        bound.Total += chance * leastVariance[timed.StateOf(vertex, step)];
        if (step >= timed.LastStep || vertex == destination)
        {
            var off = step - bound.LateMean;
            var weight = bound.LateChance + chance;
            bound = new(
                bound.Total + (off * off * chance * bound.LateChance / weight),
                weight,
                bound.LateMean + (off * chance / weight)
            );
        }
    }

    private record struct VarianceBound(double Total, double LateChance, double LateMean);
}
