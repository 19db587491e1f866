using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Evacuation;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Benchmarks.Networks;

/// <summary>
/// A random network of the source's size: four arcs a node, whose times and capacity PMFs change at every step.
/// </summary>
internal static class EvacuationBenchmark
{
    private const int Nodes = 500;
    private const int Steps = 240;

    public static void Run(Workbench bench)
    {
        var random = new Random(1);
        var arcs = Enumerable
            .Range(0, 4 * Nodes)
            .Select(at => new Arc(at / 4, ((at / 4) + (at % 4 == 0 ? 1 : random.Next(1, Nodes))) % Nodes))
            .ToList();
        var kinds = Enumerable
            .Range(0, 10_000)
            .Select(_ => new ArcDistribution(
                Pmf.Certain(random.Next(1, 16)),
                Pmf.Of(Enumerable.Range(0, 5).Select(_ => ((double)random.Next(21), 0.01 + random.NextDouble())))
            ))
            .ToArray();
        var supplies = Enumerable
            .Range(0, 30)
            .Select(_ => new Supply(random.Next(1, Nodes), random.Next(Steps / 4), 10));
        var problem = new EvacuationProblem(
            new Digraph(Nodes, arcs),
            [.. arcs.Select(_ => random.GetItems(kinds, Steps))],
            [.. supplies],
            new HashSet<int> { 0 },
            Steps
        );
        foreach (var method in new[] { EvacuationMethod.Sescape, EvacuationMethod.Quickest })
        {
            List<Convoy> plan = [];
            var seconds = Workbench.Seconds(() => plan = new EvacuationPlanner(problem).Plan(method).Convoys);
            Workbench.Report(
                $"{method}, {Nodes} nodes, {Steps} steps",
                seconds,
                $"{problem.Units} units, worst success {problem.Successes(plan).Min():g3}, cost {problem.CostOf(plan)}"
            );
        }
    }
}
