using MathNet.Numerics.Distributions;
using StreamRouting.Analysis.Estimation;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Benchmarks.Networks;

/// <summary>
/// Anaheim in steps of a minute, with 1,500 groups drawn from its trip table. Each really takes a route under randomly
/// slowed links. Counters on 50 busy links, and the trip times of a fifth of the groups, are read from that with
/// errors. A bound holds over all paths that arrive within the window, loops and waits included.
/// </summary>
internal static class BoundsBenchmark
{
    private const int Groups = 1500;
    private const int LastStep = 66;
    private const int Period = 15;

    public static void Run(Workbench bench)
    {
        var problem = EquilibriumBenchmarks.Problem(bench, "Anaheim");
        var random = new Random(1);
        var departures = Enumerable
            .Range(0, Groups)
            .Select(_ => problem.Pairs[random.Next(problem.Pairs.Length)])
            .Select(pair => new TimedDemand(
                "",
                pair.From,
                pair.To,
                random.Next(20),
                Math.Clamp(pair.Volume / 10, 2, 20)
            ))
            .ToList();
        var roads = new TimedRoads(problem.Network, departures, stepSeconds: 60, maxDelay: LastStep, LastStep);
        var model = roads.Model;
        var truth = new double[roads.Model.Graph.ArcCount];
        var times = new List<Evidence>();
        var search = new ShortestPaths(model.Graph);
        foreach (var (at, group) in model.Groups.Index())
        {
            var costs = truth.Select(
                (flow, arc) =>
                    flow + group.Size > model.Capacities[arc]
                        ? double.PositiveInfinity
                        : model.Duration(arc) * (0.5 + random.NextDouble())
            );
            search.From([group.Origin], [.. costs]);
            var path = search.PathOf(
                search.Settled.ToArray().First(vertex => model.Places[vertex] == group.Destination)
            )!;
            Array.ForEach(path, arc => truth[arc] += group.Size);
            times.AddRange(at % 5 == 0 ? [Noisy(path.Sum(model.Duration), sd: 1) with { Group = at }] : []);
        }

        var busiest = problem.Network.LinkIds.OrderByDescending(link => roads.Count(link).Of(truth)).ToList();
        var counts = busiest
            .Take(200)
            .Where((_, rank) => rank % 4 == 0)
            .SelectMany(link => roads.Counter(link, Period))
            .Select(count => Noisy(count.Of(truth), Math.Max(1, 0.05 * count.Of(truth))) with { Measure = count })
            .ToList();
        var estimator = new StateEstimator(model, [.. counts, .. times]) { Tolerance = 2 };
        Workbench.Report(
            "reconciling",
            Workbench.Seconds(() => estimator.Reconcile()),
            $"{model.Graph.VertexCount:N0} vertices, {model.Graph.ArcCount:N0} arcs, {Groups:N0} groups, "
                + $"{counts.Count} counts, "
                + $"{times.Count} trip times"
        );
        (string, Measure)[] measures =
        [
            ("a busy link's volume", roads.Count(busiest[10])),
            ("total time", model.TotalTime),
        ];
        foreach (var (name, measure) in measures)
        {
            foreach (var (end, sign) in new[] { ("least", 1), ("greatest", -1) })
            {
                var bound = 0.0;
                var seconds = Workbench.Seconds(() => bound = sign * estimator.Least(measure.Moved(0, sign)).Proved);
                Workbench.Report($"{end} of {name}", seconds, $"{bound:N1}, truly {measure.Of(truth):N1}");
            }
        }

        Evidence Noisy(double value, double sd) => new("", Math.Max(0, Normal.Sample(random, value, sd)), sd);
    }
}
