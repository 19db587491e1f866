using Google.OrTools.LinearSolver;
using StreamRouting.Analysis.Paths;
using StreamRouting.Core;

namespace StreamRouting.Analysis.Equilibrium;

internal sealed record TruckPlan(TruckLoad[] Links, TruckObjectives Objectives, double Objective);

/// <summary>
/// Sends cars and trucks along fixed routes, and adds capacity where that pays. The objective is linear but for one
/// product, excess × vehicles, so each step solves a linear program within a trust region. It is not convex: the best
/// of several starts is kept, and may not be the best there is.
/// </summary>
internal sealed class TruckAssignment : IDisposable
{
    public const int MaxPairs = 10_000;

    private const int MaxSteps = 200;
    private const int LinksNamed = 5;

    // A pair with few routes may still have countless ways to circle a block.
    private const int TriedPerRoute = 20;

    private readonly AssignmentProblem problem;
    private readonly TruckLink[] links;
    private readonly TruckRules rules;
    private readonly LinearProgram program = new();
    private readonly List<(int[] Links, bool Trucks, double Demand, Variable Flow)> choices = [];
    private readonly (Variable Added, Variable Excess, Variable Overflow)[] perLink;
    private readonly int[] routesOn;

    /// <summary>Each pair may take the routes on its front of cost against risk, and its few cheapest.</summary>
    public TruckAssignment(
        AssignmentProblem problem,
        TruckLink[] links,
        TruckRules rules,
        int cheapest,
        CancellationToken cancellation = default
    )
    {
        this.problem = problem;
        this.links = links;
        this.rules = rules;
        routesOn = new int[links.Length];
        var routes = RoutesOfPairs(cheapest, cancellation);
        perLink = Array.ConvertAll(links, _ =>
            (program.AddVariable(rules.MaxAdded), program.AddVariable(), program.AddVariable())
        );
        var rows = links
            .Zip(perLink, (link, own) =>
            {
                var limit = program.AddRow(double.NegativeInfinity, link.Capacity);
                var target = program.AddRow(double.NegativeInfinity, TruckRules.Target * link.Capacity);
                limit.SetCoefficient(own.Added, -1);
                limit.SetCoefficient(own.Overflow, -1);
                target.SetCoefficient(own.Added, -TruckRules.Target);
                target.SetCoefficient(own.Excess, -1);
                return new[] { limit, target };
            })
            .ToArray();
        foreach (var (pair, allowed) in problem.Pairs.Zip(routes))
        {
            allowed.ForEach(route => Array.ForEach(route, link => routesOn[link]++));
            AddClass(allowed, trucks: false, pair.Volume * (1 - rules.TruckShare), rows);
            AddClass(allowed, trucks: true, pair.Volume * rules.TruckShare, rows);
        }
    }

    public int RouteCount => choices.Count / 2;

    /// <exception cref="BadInputException">The routes cannot carry the demand, whatever is added.</exception>
    public TruckPlan Solve(
        int starts,
        int seed,
        Action<double>? shareDone = null,
        CancellationToken cancellation = default
    )
    {
        RequireRoom(cancellation);
        var random = new Random(seed);
        var plans = new List<TruckPlan>();
        for (var start = 0; start < starts; start++)
        {
            // A start is a guess at how busy each link will be, which sets the price of its excess.
            double Busy(TruckLink link) =>
                start == 0
                    ? TruckRules.Target * link.Capacity
                    : (link.Capacity + rules.MaxAdded) * Math.Sqrt(random.NextDouble());
            var guess = links.Select((link, at) => rules.Load(link, Busy(link), 0, routesOn[at]));
            plans.Add(Descend([.. guess], cancellation));
            shareDone?.Invoke((start + 1.0) / starts);
        }

        return plans.MinBy(plan => plan.Objective)!;
    }

    public void Dispose() => program.Dispose();

    private List<int[]>[] RoutesOfPairs(int cheapest, CancellationToken cancellation)
    {
        if (problem.Pairs.Length > MaxPairs)
        {
            throw new BadInputException(
                $"This takes at most {MaxPairs:N0} pairs, and the demand has {problem.Pairs.Length:N0}."
            );
        }

        var roads = problem.Roads;
        var routes = new List<int[]>[problem.Pairs.Length];
        double[][] attributes =
        [
            roads.OnArcs(links.Select(link => link.BaseCost)),
            roads.OnArcs(links.Select(link => link.Risk)),
        ];
        ParallelJobs.For(
            routes.Length,
            inParallel: true,
            pair =>
            {
                var from = problem.Pairs[pair].From.Index;
                var to = roads.ArrivalAt(problem.Pairs[pair].To);
                var front = ParetoPaths.Between(
                    roads.Graph,
                    attributes,
                    from,
                    to,
                    new SearchBudget(cancellation: cancellation)
                );
                var quick = KShortestPaths
                    .Between(roads.Graph, attributes[0], from, to)
                    .Take(TriedPerRoute * cheapest)
                    .Select(path => roads.LinksOf(path.Arcs))
                    .Where(roads.IsSensible)
                    .Take(cheapest);
                routes[pair] =
                [
                    .. quick
                        .Concat(front.Select(path => roads.LinksOf(path.Arcs)))
                        .DistinctBy(route => string.Join(' ', route)),
                ];
            },
            cancellation
        );
        return routes;
    }

    private void AddClass(List<int[]> routes, bool trucks, double demand, Constraint[][] rows)
    {
        var total = program.AddRow(demand, demand);
        foreach (var route in routes)
        {
            var flow = program.AddVariable();
            choices.Add((route, trucks, demand, flow));
            total.SetCoefficient(flow, 1);
            foreach (var row in route.SelectMany(link => rows[link]))
            {
                row.SetCoefficient(flow, trucks ? TruckRules.TruckSize : 1);
            }
        }
    }

    private void RequireRoom(CancellationToken cancellation)
    {
        Array.ForEach(perLink, link => program.SetCost(link.Overflow, 1));
        if (program.Solve(cancellation) > 1e-6)
        {
            var over = perLink
                .Select((link, at) => (problem.Network.Links[at].Id, By: link.Overflow.SolutionValue()))
                .Where(link => link.By > 1e-9)
                .OrderByDescending(link => link.By)
                .ToList();
            var worst = over.Take(LinksNamed).Select(link => $"{UserText.Quote(link.Id)} by {link.By:N0}");
            throw new BadInputException(
                $"The routes cannot carry the demand with {rules.MaxAdded:N0} added to each link. "
                    + $"{over.Count:N0} would overflow, the worst {string.Join(", ", worst)}."
            );
        }

        Array.ForEach(perLink, link => link.Overflow.SetUb(0));
    }

    private TruckPlan Descend(TruckLoad[] guess, CancellationToken cancellation)
    {
        var flows = Step(guess, new double[choices.Count], reach: 1, cancellation);
        var plan = PlanOf(flows);
        for (var (reach, step) = (0.5, 0); reach > 1e-5 && step < MaxSteps; step++)
        {
            var tried = Step(plan.Links, flows, reach, cancellation);
            var next = PlanOf(tried);
            reach = next.Objective < plan.Objective * (1 - 1e-6) ? Math.Min(1, 1.5 * reach) : reach / 4;
            (flows, plan) = next.Objective < plan.Objective ? (tried, next) : (flows, plan);
        }

        return plan;
    }

    // No route's flow may move by more than the reach, as a share of its pair's demand.
    private double[] Step(TruckLoad[] loads, double[] flows, double reach, CancellationToken cancellation)
    {
        foreach (var (at, (added, excess, _)) in perLink.Index())
        {
            program.SetCost(added, rules.Weights.Building * links[at].Length);
            program.SetCost(excess, rules.PriceOfExcess(links[at], loads[at].Cars + loads[at].Trucks, routesOn[at]));
        }

        foreach (var ((route, trucks, demand, variable), flow) in choices.Zip(flows))
        {
            program.SetCost(
                variable,
                rules.Weights.Travel * route.Sum(link => trucks ? loads[link].TruckCost : loads[link].CarCost)
            );
            variable.SetBounds(Math.Max(0, flow - (reach * demand)), flow + (reach * demand));
        }

        program.Solve(cancellation);
        return [.. choices.Select(choice => Math.Max(0, choice.Flow.SolutionValue()))];
    }

    private TruckPlan PlanOf(double[] flows)
    {
        var cars = new double[links.Length];
        var trucks = new double[links.Length];
        foreach (var (choice, flow) in choices.Zip(flows))
        {
            Array.ForEach(choice.Links, link => (choice.Trucks ? trucks : cars)[link] += flow);
        }

        var loads = links.Select((link, at) => rules.Load(link, cars[at], trucks[at], routesOn[at])).ToArray();
        var objectives = new TruckObjectives(
            loads.Sum(load => (load.Cars * load.CarCost) + (load.Trucks * load.TruckCost)),
            loads.Select((load, at) => 2 * routesOn[at] * (load.CarCost - links[at].BaseCost)).Sum(),
            loads.Sum(load => load.Excess),
            loads.Zip(links, (load, link) => load.Added * link.Length).Sum()
        );
        return new TruckPlan(loads, objectives, objectives.Weighted(rules.Weights));
    }
}
