using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// Wardrop's equilibrium of selfish and guided drivers, by gradient projection on routes. Each round searches from
/// every origin for the missing routes, and then levels the routes of the pairs that are most out of balance. It keeps
/// its routes, so solving again after a change is a warm start. The result does not depend on the number of threads.
/// </summary>
internal sealed class EquilibriumSolver
{
    public const double LeastGap = 1e-14;

    private const int MaxRoundsWithoutProgress = 200;
    private const int MaxSweeps = 20;
    private const int FocusedPasses = 8;

    // Origins that are searched at the same costs all make for the same empty roads, so a large network takes them in
    // batches.
    private const int OriginsPerBatch = 32;

    // Levelling much further than the routes known so far allow is wasted.
    private const double LevelledShare = 0.03;
    private const double Rough = 0.01;

    private readonly (UserClass Driver, double Share)[] classes;
    private readonly Range[] origins;
    private readonly RouteSet[] sets;
    private readonly FlowShifter shifter;
    private readonly ConcurrentBag<ShortestPaths> searches = [];
    private readonly double[] excesses;
    private readonly List<RouteSet> split = [];
    private readonly List<RouteSet> uneven = [];

    /// <summary>A guided share of 0 gives the user equilibrium, and 1 the system optimum.</summary>
    public EquilibriumSolver(AssignmentProblem problem, double guidedShare = 0)
    {
        Problem = problem;
        GuidedShare = guidedShare;
        Loads = new LinkLoads(problem);
        origins = problem.ByOrigin();
        classes = Array.FindAll([(UserClass.Selfish, 1 - guidedShare), (UserClass.Guided, guidedShare)], each =>
            each.Item2 > 0
        );
        sets = [.. classes.SelectMany(each => problem.Pairs.Select(_ => new RouteSet(each.Driver)))];
        shifter = new FlowShifter(Loads);
        excesses = new double[classes.Length * origins.Length];
        SetDemand(Array.ConvertAll(problem.Pairs, pair => pair.Volume));
    }

    public AssignmentProblem Problem { get; }

    public double GuidedShare { get; }

    public LinkLoads Loads { get; }

    /// <summary>False for a caller that runs many solvers side by side.</summary>
    public bool InParallel { get; init; } = true;

    /// <summary>Each pair's route sets, one for each kind of driver that there is.</summary>
    public IEnumerable<(Demand Pair, RouteSet Set)> RouteSets =>
        sets.Select((set, at) => (Problem.Pairs[at % Problem.Pairs.Length], set));

    /// <summary>By pair. Routes keep their shares.</summary>
    public void SetDemand(ReadOnlySpan<double> volumes)
    {
        for (var at = 0; at < sets.Length; at++)
        {
            sets[at].Carry(classes[at / volumes.Length].Share * volumes[at % volumes.Length]);
        }
    }

    /// <summary>Takes over the routes and meters of a solver of the same problem.</summary>
    public void StartFrom(EquilibriumSolver other)
    {
        foreach (var (set, theirs) in sets.Zip(other.sets))
        {
            set.Clear();
            foreach (var route in theirs.Routes)
            {
                set.Add(route);
            }

            set.Carry(set.Volume);
        }

        for (var link = 0; link < Problem.Links.Length; link++)
        {
            Loads.SetMeter(link, other.Loads.MeterOn(link));
        }
    }

    /// <summary>
    /// Gives each pair the routes that join it, in the same proportions. Routes of other pairs are passed over, and one
    /// that is given twice, as for both kinds of driver, is kept once.
    /// </summary>
    public void StartFrom(IEnumerable<PathWithFlow> routes)
    {
        var roads = Problem.Network.Graph;
        var byPair = routes
            .GroupBy(
                route => string.Join(' ', route.Links),
                (_, same) => same.First() with { Flow = same.Sum(route => route.Flow) }
            )
            .ToLookup(route => (roads.Tails[route.Links[0]], roads.Heads[route.Links[^1]]));
        foreach (var (pair, set) in RouteSets)
        {
            set.Clear();
            foreach (var route in byPair[(pair.From.Index, pair.To.Index)])
            {
                set.Add(route);
            }

            set.Carry(set.Volume);
        }
    }

    /// <summary>Takes every driver off a link, until it is given another meter or none.</summary>
    public void Close(int link)
    {
        Loads.SetMeter(link, new LinkMeter(0));
        foreach (var set in sets)
        {
            foreach (ref var route in set.Routes)
            {
                route.Flow = route.Links.Contains(link) ? 0 : route.Flow;
            }

            set.DropUnused();
            set.Carry(set.Volume);
        }
    }

    /// <summary>
    /// Gives the relative gap reached: what drivers pay over their cheapest routes, as a share of all that they pay. It
    /// is above <paramref name="gap"/> only if it has stopped falling.
    /// </summary>
    /// <exception cref="BadInputException">A pair has no route.</exception>
    public double Solve(double gap, Action<double>? roundDone = null, CancellationToken cancellation = default)
    {
        var best = double.PositiveInfinity;
        var idle = 0;
        var mayBeDone = Array.Exists(sets, set => !set.Routes.IsEmpty);
        while (true)
        {
            // Only with all origins in one batch do the costs stand still, which makes the gap exact.
            var batches = mayBeDone ? 1 : Math.Max(1, origins.Length / OriginsPerBatch);
            var paid = Recount();
            var excess = Search(batches, cancellation);
            if (double.IsNaN(excess))
            {
                mayBeDone = false;
                continue;
            }

            var reached = paid > 0 ? excess / paid : 0;
            roundDone?.Invoke(reached);
            (best, idle) = reached < 0.99 * best ? (reached, 0) : (best, idle + 1);
            if (batches == 1 && (reached <= gap || idle > MaxRoundsWithoutProgress))
            {
                return reached;
            }

            // A round usually cuts the gap several times over.
            mayBeDone = reached <= 4 * gap || idle > MaxRoundsWithoutProgress;
            Level(LevelledShare * excess, reached > Rough ? 1 : MaxSweeps, cancellation);
        }
    }

    // Link flows are summed afresh, so that the rounding of a million shifts does not add up. Gives what all drivers
    // pay.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Recount()
    {
        double[][] flows = [new double[Problem.Links.Length], new double[Problem.Links.Length]];
        foreach (var set in sets)
        {
            set.DropUnused();
            var ofClass = flows[(int)set.Driver];
            foreach (var route in set.Routes)
            {
                foreach (var link in route.Links)
                {
                    ofClass[link] += route.Flow;
                }
            }
        }

        var paid = 0.0;
        for (var link = 0; link < Problem.Links.Length; link++)
        {
            Loads.Set(link, flows[0][link] + flows[1][link]);
            paid +=
                Loads.Flows[link] == 0
                    ? 0
                    : (flows[0][link] * Loads.Costs(UserClass.Selfish)[link])
                        + (flows[1][link] * Loads.Costs(UserClass.Guided)[link]);
            if (!double.IsFinite(paid))
            {
                throw new BadInputException(
                    $"The cost of link {UserText.Quote(Problem.Network.Links[link].Id)} overflows at a flow "
                        + $"of {Loads.Flows[link]:G6}. Check its capacity and power, and the unit of the demand."
                );
            }
        }

        return paid;
    }

    // NaN where a pair has only now been given its first route, so that the costs are out of date.
    private double Search(int batches, CancellationToken cancellation)
    {
        for (var batch = 0; batch < batches; batch++)
        {
            int[] jobs = [.. Enumerable.Range(0, excesses.Length).Where(job => job % batches == batch)];
            ParallelJobs.For(
                jobs.Length,
                InParallel && Problem.Links.Length > 200,
                at =>
                {
                    var search = searches.TryTake(out var idle) ? idle : new ShortestPaths(Problem.Roads.Graph);
                    excesses[jobs[at]] = Price(search, jobs[at] / origins.Length, origins[jobs[at] % origins.Length]);
                    searches.Add(search);
                },
                cancellation
            );
            foreach (var job in batches > 1 ? jobs : [])
            {
                Take(
                    sets.AsSpan(job / origins.Length * Problem.Pairs.Length)[origins[job % origins.Length]],
                    isFirst: double.IsNaN(excesses[job])
                );
            }
        }

        if (Array.Exists(excesses, double.IsInfinity))
        {
            var closed = Enumerable.Range(0, Problem.Links.Length).Where(link => Loads.MeterOn(link) is { Limit: 0 });
            throw new BadInputException(Problem.Explain(Problem.Unroutable(closed, cancellation)));
        }

        return excesses.Sum();
    }

    // Batches begin with no routes at all, or else with one for every pair. So a first route is not yet on the links.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(ReadOnlySpan<RouteSet> ofOrigin, bool isFirst)
    {
        foreach (var set in ofOrigin)
        {
            if (set.Routes.Length > 1)
            {
                shifter.Level(set, 0);
            }
            else if (isFirst && set.Routes is [var route])
            {
                shifter.Load(route.Links, route.Flow);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Price(ShortestPaths search, int ofClass, Range pairs)
    {
        var costs = Loads.Costs(classes[ofClass].Driver);
        var excess = 0.0;
        search.From([Problem.Pairs[pairs.Start].From.Index], costs);
        for (var pair = pairs.Start.Value; pair < pairs.End.Value; pair++)
        {
            var set = sets[(ofClass * Problem.Pairs.Length) + pair];
            var end = Problem.Roads.ArrivalAt(Problem.Pairs[pair].To);
            var shortest = search.Distances[end];
            var cheapest = double.PositiveInfinity;
            if (double.IsInfinity(shortest))
            {
                return shortest;
            }

            // A route is summed in the search's own order, so the shortest ties with it to the last bit.
            foreach (var route in set.Routes)
            {
                var cost = route.Sum(costs);
                cheapest = Math.Min(cheapest, cost);
                excess = excess + (route.Flow * (cost - shortest));
            }

            if (shortest < cheapest && set.Volume > 0)
            {
                excess = set.Routes.IsEmpty ? double.NaN : excess;
                set.Add(
                    new PathWithFlow(Problem.Roads.LinksOf(search.PathOf(end)!), set.Routes.IsEmpty ? set.Volume : 0)
                );
            }
        }

        return excess;
    }

    // A few pairs hold most of the excess, and disturb each other. They get several passes for each pass over all.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Level(double goal, int sweeps, CancellationToken cancellation)
    {
        split.Clear();
        split.AddRange(sets.Where(set => set.Routes.Length > 1));
        var negligible = goal / (2 * split.Count);
        for (var sweep = 0; sweep < sweeps; sweep++)
        {
            cancellation.ThrowIfCancellationRequested();
            uneven.Clear();
            var total = 0.0;
            foreach (var set in split)
            {
                var excess = shifter.Level(set, negligible);
                total += excess;
                if (excess > negligible)
                {
                    uneven.Add(set);
                }
            }

            if (total <= goal)
            {
                return;
            }

            for (var pass = 0; pass < FocusedPasses && total > goal / 2; pass++)
            {
                cancellation.ThrowIfCancellationRequested();
                total = 0;
                foreach (var set in uneven)
                {
                    total += shifter.Level(set, negligible);
                }
            }
        }
    }
}
