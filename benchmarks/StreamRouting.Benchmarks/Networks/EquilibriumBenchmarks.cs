using System.Globalization;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Studies.Inputs;

namespace StreamRouting.Benchmarks.Networks;

/// <summary>
/// Each figure is one run, from the problem as read to its flows. The first of a process includes compiling the code.
/// </summary>
internal static class EquilibriumBenchmarks
{
    public static void Assign(Workbench bench)
    {
        var sketch = new CostWeights(Toll: 0.02, Distance: 0.04);
        (string, double, CostWeights)[] runs =
        [
            ("ChicagoSketch", 1e-6, sketch),
            ("ChicagoSketch", 1e-10, sketch),
            ("Anaheim", 1e-10, default),
            ("SiouxFalls", 1e-10, default),
        ];
        foreach (var (name, gap, weights) in runs)
        {
            var problem = Problem(bench, name, weights);
            var solver = (EquilibriumSolver?)null;
            var reached = 0.0;
            var seconds = Workbench.Seconds(() => reached = (solver = new EquilibriumSolver(problem)).Solve(gap));
            var best = File.ReadLines(bench.Data($"tntp/{name}_flow.tntp"))
                .Skip(1)
                .Select(line => double.Parse(line.Split('\t')[2], CultureInfo.InvariantCulture));
            var error = best.Zip(solver!.Loads.Flows, (known, flow) => Math.Abs(known - flow)).Max();
            Workbench.Report(
                $"{name} to {gap:0e0}",
                seconds,
                $"gap {reached:g2}, objective {FlowSummary.Of(solver).Objective:F3}, flows within {error:g2} "
                    + "of the best known"
            );
        }
    }

    // Two hours around the peak, where every draw is congested.
    public static void RandomDemand(Workbench bench)
    {
        var slots = Enumerable
            .Range(0, 24)
            .Select(slot => new DemandSlot(
                420 + (5 * slot),
                425 + (5 * slot),
                0.8 + (0.4 * double.SinPi(slot / 23.0)),
                0.1
            ));
        var simulation = new DemandSimulation(Problem(bench, "SiouxFalls"), [.. slots]);
        var gap = 0.0;
        var seconds = Workbench.Seconds(() => gap = simulation.Run().WorstGap);
        Workbench.Report("SiouxFalls, 24 slots of 1,000 draws", seconds, $"worst gap {gap:g2}");
    }

    public static void Risk(Workbench bench)
    {
        var read = Problem(bench, "SiouxFalls");
        var problem = read with { Links = Array.ConvertAll(read.Links, link => link with { Power = 2 }) };
        foreach (var draws in new[] { 1000, 10_000 })
        {
            var plain = new EquilibriumSolver(problem);
            var result = (RiskFlows?)null;
            var seconds = Workbench.Seconds(() =>
            {
                plain.Solve(1e-10);
                result = new RiskEquilibrium(problem, RiskEquilibrium.SdsAt(plain)) { Draws = draws }.Solve(0.05);
            });
            var change = result!
                .Flows.Zip(plain.Loads.Flows, (flow, usual) => Math.Abs(flow - usual) / usual)
                .Average();
            Workbench.Report(
                $"MSA-RPA on SiouxFalls, {draws:N0} draws",
                seconds,
                $"gap {result.Gaps[^1]:g2} in {result.Gaps.Count} rounds, {result.PartialFronts} partial fronts, "
                    + $"flows {change:P0} from plain equilibrium"
            );
        }
    }

    public static AssignmentProblem Problem(Workbench bench, string name, CostWeights weights = default)
    {
        var network = NetworkImport.FolderOrTntp(bench.Data($"tntp/{name}_net.tntp"), _ => { });
        return new AssignmentProblem(
            network,
            DemandFile.Read(bench.Data($"tntp/{name}_trips.tntp"), network, _ => { }),
            weights
        );
    }
}
