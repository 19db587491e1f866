using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis.Policies;

/// <summary>How one path can beat another for a departure at one step. Each implies the next.</summary>
internal enum Dominance
{
    /// <summary>It is never slower, whatever happens.</summary>
    Deterministic,

    /// <summary>Its distribution function is nowhere lower.</summary>
    Stochastic,

    Mean,
}

/// <summary>A path, and the step at which it ends for each departure of a period.</summary>
internal sealed record PathOverPeriod(int[] Arcs, Pmf[] Arrivals);

/// <summary>Compares fixed paths over a period of departures, after Seok (2005).</summary>
internal sealed class PathDominance(TimedGraph timed, Dominance kind, int firstStep, int lastStep, SearchBudget budget)
{
    private IEnumerable<int> Departures => Enumerable.Range(0, lastStep - firstStep + 1);

    /// <summary>Null for a path that may be found closed.</summary>
    public PathOverPeriod? Over(int[] arcs)
    {
        var arrivals = Departures.Select(at => timed.ArrivalBy(arcs, firstStep + at)).OfType<Pmf>().ToArray();
        return arrivals.Length > lastStep - firstStep ? new PathOverPeriod(arcs, arrivals) : null;
    }

    /// <summary>Whether one path is as good as another for the departure so many steps into the period.</summary>
    public bool Covers(PathOverPeriod x, PathOverPeriod y, int at) =>
        kind == Dominance.Mean
            ? x.Arrivals[at].Mean <= Pareto.Slack(y.Arrivals[at].Mean)
            : StochasticDominance.Covers(x.Arrivals[at], y.Arrivals[at], 1)
                && (
                    kind == Dominance.Stochastic
                    || x.Arrivals[at].Max <= y.Arrivals[at].Min
                    || IsNeverSlower(x.Arcs, y.Arcs, firstStep + at)
                );

    /// <summary>
    /// The loopless paths that no one other is as good as at every step. Of paths that tie throughout, one is kept.
    /// </summary>
    public List<PathOverPeriod> Pairwise(int origin, int destination)
    {
        var least = Enumerable
            .Range(0, timed.Graph.ArcCount)
            .Select(arc =>
                Enumerable
                    .Range(firstStep, Math.Max(1, timed.LastStep - firstStep + 1))
                    .Min(step => Least(timed.At(arc, step)))
            );
        var kept = new List<PathOverPeriod>();
        var enough = double.PositiveInfinity;

        // Once a path at its best is no quicker than another at its worst, so are all that follow it.
        foreach (var (arcs, bound) in KShortestPaths.Between(timed.Graph, [.. least], origin, destination))
        {
            if (enough <= bound || !budget.TrySpend((arcs.Length + kept.Count) * (lastStep - firstStep + 1L)))
            {
                break;
            }

            if (Over(arcs) is { } path && Pareto.Admit(kept, path, (x, y) => Departures.All(at => Covers(x, y, at))))
            {
                enough = Math.Min(enough, Departures.Max(at => Worst(path.Arrivals[at]) - firstStep - at));
            }
        }

        return kept;
    }

    /// <summary>
    /// Those of the pairwise survivors that are unbeaten at some step. They are all that a traveller who knows the step
    /// needs, but may lack the best ending of a path that reaches here at a random one.
    /// </summary>
    public List<PathOverPeriod> ByGroup(List<PathOverPeriod> pairwise) =>
        pairwise.FindAll(path =>
            Departures.Any(at => !pairwise.Exists(other => Covers(other, path, at) && !Covers(path, other, at)))
        );

    private double Worst(Pmf arrival) => kind == Dominance.Mean ? arrival.Mean : arrival.Max;

    private double Least(ArcTraversal crossing) =>
        kind == Dominance.Mean || !crossing.IsOpen ? crossing.Mean : crossing.Steps[0];

    // Two travellers set out together, and whoever is behind moves next. On the same arc at the same step they fare
    // alike.
    private bool IsNeverSlower(int[] x, int[] y, int step)
    {
        var seen = new HashSet<(int X, int XStep, int Y, int YStep)>();
        var open = new Stack<(int X, int XStep, int Y, int YStep)>([(0, step, 0, step)]);
        while (open.TryPop(out var at))
        {
            if (at.X == x.Length && at.XStep <= at.YStep)
            {
                continue;
            }

            if ((at.Y == y.Length && at.XStep >= at.YStep) || !budget.TrySpend())
            {
                return false;
            }

            var xMoves = at.X < x.Length && at.XStep <= at.YStep;
            var yMoves = !xMoves || (at.XStep == at.YStep && x[at.X] == y[at.Y]);
            foreach (var steps in (xMoves ? timed.At(x[at.X], at.XStep) : timed.At(y[at.Y], at.YStep)).Steps)
            {
                var next = (
                    at.X + (xMoves ? 1 : 0),
                    at.XStep + (xMoves ? steps : 0),
                    at.Y + (yMoves ? 1 : 0),
                    at.YStep + (yMoves ? steps : 0)
                );
                if (seen.Add(next))
                {
                    open.Push(next);
                }
            }
        }

        return true;
    }
}
