using StreamRouting.Analysis.Paths.Evolution;
using StreamRouting.Analysis.Paths.Reliable;
using StreamRouting.Core;

namespace StreamRouting.Analysis.Paths;

/// <summary>Puts a question about fixed paths to the algorithm that answers it.</summary>
internal sealed class PathSearch
{
    private readonly PathProblem problem;
    private readonly PathQuery query;
    private readonly SearchBudget budget;

    private PathSearch(PathProblem problem, PathQuery query, SearchBudget budget)
    {
        this.problem = problem;
        this.query = query;
        this.budget = budget;
    }

    /// <summary>No paths means that there are none, unless the budget has run out.</summary>
    public static ChosenPaths Run(PathProblem problem, PathQuery query, SearchBudget budget)
    {
        var search = new PathSearch(problem, query.Checked(), budget);
        Method.Require((query.Weights?.Values.Any(weight => weight != 0) != false, "Some weight must be above 0."));
        return query.Method.Find switch
        {
            "shortest" => search.Shortest(),
            "tradeoffs" => search.TradeOffs(),
            "shares" => search.Shares(),
            _ => search.OnSamples(),
        };
    }

    private ChosenPaths Shortest()
    {
        var changing = query.Weights is null ? problem.Changing : null;
        var paths = KShortestPaths
            .Between(problem.Graph, changing?.Least ?? Costs(), problem.Origin, problem.Destination, changing?.After)
            .TakeWhile(path => budget.TrySpend(1 + (path.Arcs.Length / 10)))
            .Where(path => problem.IsSensible(path.Arcs))
            .Take(query.Count ?? PathQuery.DefaultCount)
            .OrderBy(path => path.Cost);
        return new([.. paths.Select(path => changing is null ? Costed(path) : new ChosenPath(path.Arcs, path.Cost))]);
    }

    private ChosenPaths TradeOffs()
    {
        var limits = new Dictionary<string, double>(
            query.Limits ?? new Dictionary<string, double>(),
            StringComparer.OrdinalIgnoreCase
        );
        var criteria = (query.Criteria ?? [.. problem.Attributes.Keys])
            .Distinct(StringComparer.OrdinalIgnoreCase)
            .ToList();

        // A limit on something else is a criterion to the search, and only then left out.
        var searched = criteria.Union(limits.Keys, StringComparer.OrdinalIgnoreCase).ToList();

        // Time breaks ties, or else a toll-free route could wander, and even circle a block where turns are banned.
        var tieBreak = searched.Contains(PathProblem.Time, StringComparer.OrdinalIgnoreCase)
            ? null
            : problem.Attributes.GetValueOrDefault(PathProblem.Time);
        var found = ParetoPaths
            .Between(
                problem.Graph,
                searched.ConvertAll(name => Weighed([KeyValuePair.Create(name, 1.0)])),
                problem.Origin,
                problem.Destination,
                budget,
                [.. searched.Select(name => limits.GetValueOrDefault(name, double.MaxValue / 2))],
                tieBreak
            )
            .FindAll(path => problem.IsSensible(path.Arcs));
        var front =
            searched.Count == criteria.Count
                ? found
                : Pareto.Front(found.OrderBy(path => MeanOf(path.Arcs)), path => path.Totals[..criteria.Count]);
        var compromise =
            front.Count > 2 ? ParetoPaths.Compromise(front.ConvertAll(path => path.Totals[..criteria.Count])) : -1;
        return new([
            .. front.Select(
                (path, at) => new ChosenPath(path.Arcs, MeanOf(path.Arcs)) { IsCompromise = at == compromise }
            ),
        ]);
    }

    private ChosenPaths Shares()
    {
        var shares = new LogitShares(problem.Graph, Costs(), problem.Origin, problem.Destination, query.Beta);
        var paths = query.Floor is { } floor
            ? shares.Above(floor)
            : shares.Paths.Take(query.Count ?? PathQuery.DefaultCount);
        return new([
            .. paths.TakeWhile(_ => budget.TrySpend()).Select(each => Costed(each.Path) with { Share = each.Share }),
        ])
        {
            ArcUse = shares.ArcUse,
        };
    }

    private ChosenPaths OnSamples()
    {
        var samples = problem.Samples
            ?? throw new BadInputException("This question needs samples of the links' times.");
        var trip = new SampledTrip(problem.Graph, samples, problem.Origin, problem.Destination)
        {
            MaxDetour = query.MaxDetour,
            IsSensible = problem.IsSensible,
        };
        if (trip.LeastMean is null)
        {
            return new([]);
        }

        var find = query.Method.Find;
        var options = new EvolutionOptions(query.Seed);
        var byRisk = new RiskGoal(trip, query.Risk, find == "reliable" ? query.Lambda : null);
        PathGoal goal = find == "undominated" ? new DominanceGoal(trip, query.Order) : byRisk;
        var searchedTo = query.Method.IsExact ? goal.Search(budget) : null;
        foreach (
            var path in query.Method.Name switch
            {
                "ga" => [GeneticSearch.Run(trip, path => byRisk.ObjectivesOf(path)[0], options, budget)],
                "spea2" => Spea2.Run(trip, byRisk.ObjectivesOf, options with { Population = Spea2.Population }, budget),
                "sdt-lc" => DominanceLabels.Of(trip, goal == byRisk ? query.Risk.DominanceOrder : query.Order, budget),
                _ => [],
            }
        )
        {
            goal.Offer(path);
        }

        var paths = goal
            .Best.TakeLast(find == "safest" ? 1 : int.MaxValue)
            .Select(path => new ChosenPath(path.Arcs, path.Mean)
            {
                Samples = path.Times,
                Risk = byRisk.Risk.Of(path.Times),
                Cost = find == "reliable" ? byRisk.ObjectivesOf(path)[0] : null,
            });
        return new([.. paths]) { Risk = byRisk.Risk, SearchedToMean = searchedTo };
    }

    private double[] Costs() =>
        query.Weights is { } weights
            ? Weighed(weights)
            : problem.Attributes.GetValueOrDefault(PathProblem.Time) ?? problem.Attributes.GetAt(0).Value;

    // An arc that cannot be timed is closed, whatever is weighed.
    private double[] Weighed(IEnumerable<KeyValuePair<string, double>> weights)
    {
        var times = problem.Attributes.GetValueOrDefault(PathProblem.Time);
        var terms = weights.Select(weight => (Weight: weight.Value, Amounts: problem[weight.Key])).ToList();
        return
        [
            .. Enumerable
                .Range(0, problem.Graph.ArcCount)
                .Select(arc =>
                    times?[arc] is double.PositiveInfinity
                        ? double.PositiveInfinity
                        : terms.Sum(term => term.Weight * term.Amounts[arc])
                ),
        ];
    }

    private double? MeanOf(int[] arcs) =>
        problem.Attributes.TryGetValue(PathProblem.Time, out var times) ? arcs.Sum(arc => times[arc]) : null;

    private ChosenPath Costed(CostedPath path) =>
        query.Weights is null && problem.Attributes.ContainsKey(PathProblem.Time)
            ? new(path.Arcs, path.Cost)
            : new(path.Arcs, MeanOf(path.Arcs)) { Cost = path.Cost };
}
