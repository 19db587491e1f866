using StreamRouting.Analysis.Paths;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Policies;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>Puts a question about a <see cref="TimedGraph"/> to the algorithm that answers it.</summary>
internal sealed class TimedSearch
{
    public const int MaxStep = 1_000_000;
    public const int MaxStates = 20_000_000;
    public const int MaxChoices = 2_000_000;

    private readonly TimedGraph timed;
    private readonly int destination;
    private readonly TimedQuery query;
    private readonly SearchBudget budget;

    private TimedSearch(TimedGraph timed, int destination, TimedQuery query, SearchBudget budget)
    {
        this.timed = timed;
        this.destination = destination;
        this.query = query;
        this.budget = budget;
    }

    private int LastStep => Math.Max(timed.LastStep, query.Method.Find == "on-time" ? query.Deadline ?? 0 : 0);

    private IEnumerable<int> Origins =>
        (query.Origin is { } origin ? [origin] : Enumerable.Range(0, timed.Graph.VertexCount)).Where(vertex =>
            vertex != destination
        );

    private IEnumerable<(int Vertex, int Step)> Starts =>
        Origins.SelectMany(
            _ => query.Step is { } step ? [step] : Enumerable.Range(0, LastStep + 1),
            (vertex, step) => (vertex, step)
        );

    /// <summary>
    /// By vertex and step, leaving out those that cannot reach the destination or that the budget did not cover.
    /// </summary>
    public static List<TimedChoice> Run(TimedGraph timed, int destination, TimedQuery query, SearchBudget budget)
    {
        var search = new TimedSearch(timed, destination, query.Checked(), budget);
        var states = (search.LastStep + 1L) * timed.Graph.VertexCount;
        var lanes = query.IsTable ? timed.Criteria.Length : 1;
        var listed = (query.Step is null ? search.LastStep + 1L : 1) * search.Origins.Count() * lanes;
        Method.Require(
            (
                states * lanes <= MaxStates,
                $"Nodes × steps × criteria come to {states * lanes:N0}, and the limit is {MaxStates:N0}."
            ),
            (
                listed <= MaxChoices,
                $"The answer has {listed:N0} entries, and at most {MaxChoices:N0} are listed. Name a node or a step."
            ),
            (
                (query.Weights?.Length ?? timed.Criteria.Length) == timed.Criteria.Length,
                $"There must be a weight for each of {UserText.Printable(string.Join(", ", timed.Criteria))}."
            )
        );
        var choices = query.Method.Find switch
        {
            "policy" => search.Policy(),
            "on-time" => search.OnTime(),
            "each" => search.Each(),
            "weighted" => search.Weighted(),
            "choices" or "strategies" => search.Sets(),
            "undominated-paths" => search.Undominated(),
            "quickest-path" => search.FixedPaths(PathObjective.Mean),
            "steadiest-path" => search.FixedPaths(PathObjective.Variance),
            _ => search.FixedPaths(new PathObjective(1, query.Alpha)),
        };
        return [.. choices.Where(choice => double.IsFinite(choice.Mean))];
    }

    private IEnumerable<TimedChoice> Policy()
    {
        var (labels, arcs) = MeanVariance.Policy(timed, destination, query.Alpha, budget);

        // Until the labels settle, they may not even lead to the destination.
        return from start in budget.RanOut ? [] : Starts
            let label = labels[start.Vertex][Math.Min(start.Step, timed.LastStep)]
            select Following(start, (vertex, step) => arcs[vertex][Math.Min(step, timed.LastStep)], label.Mean) with
            {
                Variance = label.Variance,
            };
    }

    private IEnumerable<TimedChoice> OnTime()
    {
        var policy = new DeadlinePolicy(timed, destination, query.Deadline!.Value, budget.Cancellation);
        return from start in Starts
            let best = policy.At(start.Vertex, start.Step)
            select Following(start, (vertex, step) => policy.At(vertex, step).Arc, best.Mean) with
            {
                Chance = best.Chance,
            };
    }

    private IEnumerable<TimedChoice> Each()
    {
        var policies = WeightedPolicy.ForEachCriterion(timed, destination).Zip(timed.Criteria).ToList();
        return Starts.SelectMany(
            _ => policies,
            (start, each) => Following(start, each.First, itemised: true) with { BestFor = each.Second }
        );
    }

    private IEnumerable<TimedChoice> Weighted()
    {
        var policy = WeightedPolicy.Solve(timed, destination, query.Weights!);
        return Starts.Select(start =>
            Following(start, policy, itemised: query.Method.Name == "aleds1") with
            {
                Disutility = policy.DisutilityAt(start.Vertex, start.Step),
            }
        );
    }

    private IEnumerable<TimedChoice> Sets()
    {
        var byCriteria = query.Method.Find == "strategies";
        StrategySets sets = byCriteria
            ? new ParetoStrategies(timed, destination, query.Epsilon, budget)
            : new MeanVarianceChoices(timed, destination, query.Epsilon, budget);
        sets.Solve(query is { Origin: { } origin, Step: { } departure } ? (origin, departure) : null);
        if (byCriteria && budget.RanOut && Starts.Count() == 1)
        {
            // The best for each criterion alone are the ends of the set, and cost next to nothing.
            return Pareto
                .Front(Each().Where(choice => double.IsFinite(choice.Mean)), choice => choice.Amounts!)
                .AsEnumerable();
        }

        return from start in Starts
            let set = sets.At(start.Vertex, start.Step) ?? []
            from strategy in byCriteria
                ? query.Epsilon > 0
                    ? Pareto.Front(set, each => each.Values)
                    : set
                : MeanVarianceChoices.WithoutFarTails(set, each => each.ArrivalFrom(timed, start.Step), query.Tail)
            select new TimedChoice(start.Vertex, start.Step, UsualWay(strategy, start.Step), strategy.Values[0])
            {
                Amounts = byCriteria ? strategy.Values : null,
                Variance = byCriteria ? null : strategy.Values[1],
                Strategy = strategy,
            };
    }

    private IEnumerable<TimedChoice> FixedPaths(PathObjective objective)
    {
        var exact = query.Method.IsExact ? new FixedPathSearch(timed, destination) : null;
        var kept = exact is null ? MeanVariance.Paths(timed, destination, objective, budget) : [];
        foreach (var (vertex, step) in Starts.TakeWhile(_ => exact is null || !budget.RanOut))
        {
            var best = exact is not null
                ? exact.Best(vertex, step, objective, budget)
                : kept[vertex]
                    .Select(path => new TimedPath(path.Arcs, path.Label[Math.Min(step, timed.LastStep)]))
                    .MinBy(path => (objective.Of(path.Time), path.Time.Mean));
            if (best is not null)
            {
                yield return new TimedChoice(vertex, step, best.Arcs, best.Time.Mean)
                {
                    Variance = best.Time.Variance,
                    IsFixed = true,
                };
            }
        }
    }

    private IEnumerable<TimedChoice> Undominated()
    {
        var first = query.Step ?? 0;
        var last = query.Until ?? query.Step ?? timed.LastStep;
        var dominance = new PathDominance(timed, query.Dominance, first, last, budget);
        return from vertex in Origins.TakeWhile(_ => !budget.RanOut)
            let pairwise = dominance.Pairwise(vertex, destination)
            from path in query.Method.Name == "group" ? dominance.ByGroup(pairwise) : pairwise
            from arrival in path.Arrivals.Select((pmf, at) => (Pmf: pmf, Step: first + at))
            select new TimedChoice(vertex, arrival.Step, path.Arcs, arrival.Pmf.Mean - arrival.Step)
            {
                Variance = arrival.Pmf.Variance,
                IsFixed = true,
            };
    }

    private TimedChoice Following((int Vertex, int Step) start, WeightedPolicy policy, bool itemised) =>
        Following(start, policy.ArcAt, policy.TimeAt(start.Vertex, start.Step)) with
        {
            Amounts = itemised ? policy.AmountsAt(start.Vertex, start.Step) : null,
        };

    private TimedChoice Following((int Vertex, int Step) start, Func<int, int, int> arcAt, double mean)
    {
        return new TimedChoice(start.Vertex, start.Step, Way(start.Vertex, start.Step), mean);

        IEnumerable<int> Way(int vertex, int step)
        {
            while (vertex != destination && arcAt(vertex, step) is not ShortestPaths.None and var arc)
            {
                yield return arc;
                vertex = timed.Graph.Heads[arc];
                step = step + timed.At(arc, step).Steps[timed.At(arc, step).Usual];
            }
        }
    }

    private IEnumerable<int> UsualWay(Strategy strategy, int step)
    {
        while (!strategy.HasArrived)
        {
            yield return strategy.Arc;
            var usual = timed.At(strategy.Arc, step).Usual;
            step = step + timed.At(strategy.Arc, step).Steps[usual];
            strategy = strategy.After(usual);
        }
    }
}
