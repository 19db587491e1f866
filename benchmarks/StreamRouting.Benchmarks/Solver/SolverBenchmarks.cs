using System.Text.Json;
using StreamRouting.Core.Policies;
using StreamRouting.Formats.Cases;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Solver;

/// <summary>The policy solver beside the same recurrence in C. The two take turns, and each is given its best time.</summary>
internal static class SolverBenchmarks
{
    private const int Rounds = 3;

    public static void Sketch(Workbench bench) =>
        Compare(bench, Instance(bench, "ChicagoSketch", 384), ["vector", "scalar"], [1, 2]);

    public static void Regional(Workbench bench) => Compare(bench, Instance(bench, "ChicagoRegional", 64), ["vector"], [1]);

    public static void OneDestination(Workbench bench) => Compare(bench, Instance(bench, "seok", 1), ["scalar"], [1]);

    public static void Replanning(Workbench bench)
    {
        var (graph, times, alpha, destinations) = PolicyCase.Read(Instance(bench, "ChicagoRegional", 64)).Problem;
        var groups = destinations.Take(16).Chunk(PolicyTable.MaxLanes).ToList();
        var tables = groups.ConvertAll(group => new PolicyTable(graph, times, alpha, group.Length, KeptLabels.All));
        double SolveAll() => Seconds(() => tables.Zip(groups).ToList().ForEach(each => each.First.Solve(each.Second)));
        var full = Enumerable.Range(0, Rounds + 1).Min(_ => SolveAll());
        Report("full solve, 16 destinations", full);

        var random = new Random(1);
        foreach (var (count, tries) in new[] { (1, 41), (10, 5), (100, 3), (graph.ArcCount, 3) })
        {
            var seconds = Enumerable.Range(0, tries).Select(_ =>
            {
                var changes = Enumerable.Range(0, graph.ArcCount).OrderBy(_ => random.Next()).Take(count)
                    .Select(arc => Slow(times, arc)).ToList();
                return Seconds(() => tables.ForEach(table => table.Update(changes)));
            }).Order().ToList();

            // The changes lengthen arcs, so the full solve is timed again.
            full = Math.Min(SolveAll(), SolveAll());
            Report($"update of {count:N0} arcs, median of {tries}", seconds[tries / 2],
                $"{full / seconds[tries / 2]:F2} times as fast; at worst {full / seconds[^1]:F2}");
        }
    }

    // Every outcome takes a step longer, at every time of the horizon.
    private static ArcChange Slow(ArcTimes times, int arc)
    {
        for (var slot = 0; slot < times.SlotCount; slot++)
        {
            times.Set(slot, arc, [.. times.Of(slot, arc).ToArray()
                .Select(outcome => outcome with { Steps = outcome.Steps + 1, Time = outcome.Time + 1 })]);
        }

        return new ArcChange(arc, times.SlotCount - 1);
    }

    private static string Instance(Workbench bench, string name, int destinations)
    {
        var source = name == "seok" ? name : bench.Data($"tntp/{name}_net.tntp");
        return bench.Generated($"{name}.json", path => Execute(
            "python3", Yardstick("make_instance.py"), source, Path.ChangeExtension(path, null), $"--destinations={destinations}"));
    }

    private static void Compare(Workbench bench, string instance, string[] modes, int[] threadCounts)
    {
        var baseline = bench.Generated("baseline", path =>
            Execute("cc", "-O3", "-march=native", "-fno-math-errno", "-o", path, Yardstick("baseline.c"), "-lm"));
        var given = PolicyCase.Read(instance);
        var runs = new List<(string Who, double Seconds, double Checksum)>();
        for (var round = 0; round < Rounds; round++)
        {
            foreach (var mode in modes)
            {
                var printed = JsonElement.Parse(Execute(baseline, Path.ChangeExtension(instance, "txt"), mode));
                runs.Add(($"baseline.c {mode}", printed.GetProperty("solve_seconds").GetDouble(),
                    printed.GetProperty("checksum").GetDouble()));
            }

            foreach (var threads in threadCounts)
            {
                var solution = CaseSolution.Summarise(given, threads, CancellationToken.None);
                runs.Add(($"ours, {threads} thread{(threads > 1 ? "s" : "")}", solution.SolveSeconds, solution.Checksum));
            }
        }

        var best = runs.GroupBy(run => run.Who).Select(each => each.MinBy(run => run.Seconds)).ToList();
        best.ForEach(run =>
            Report(run.Who, run.Seconds, $"{best[0].Seconds / run.Seconds:F2} times as fast; checksum {run.Checksum:F1}"));

        // The yardstick prints one decimal.
        if (runs.Exists(run => Math.Abs(run.Checksum - runs[0].Checksum) > 0.05 + (1e-5 * run.Checksum)))
        {
            throw new InvalidOperationException("The checksums differ.");
        }
    }
}
