using System.Runtime.InteropServices;
using System.Text.Json;
using StreamRouting.Benchmarks.Live;
using StreamRouting.Core.Policies;
using StreamRouting.Studies.Cases;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Solver;

/// <summary>
/// The policy solver beside the same recurrence in C. The two take turns, and each is given its best time.
/// </summary>
internal static class SolverBenchmarks
{
    private const int Rounds = 3;

    public static void Sketch(Workbench bench) =>
        Compare(bench, Instance(bench, "ChicagoSketch", 384), ["vector", "scalar"], [1, 2]);

    public static async Task RegionalAsync(Workbench bench)
    {
        var instance = Instance(bench, "ChicagoRegional", 64);
        Compare(bench, instance, ["vector"], [1]);
        Report(
            "peak memory of solve",
            $"{(await ToolRun.OfAsync("solve", instance, "--summary", "--threads", "1")).PeakMegabytes} MB"
        );
    }

    public static void OneDestination(Workbench bench) => Compare(bench, Instance(bench, "seok", 1), ["scalar"], [1]);

    /// <summary>
    /// Narrower vectors on an x64 machine. The runtime reads these switches only as it starts, so the tool is run.
    /// </summary>
    public static async Task InstructionSetsAsync(Workbench bench)
    {
        var instance = Instance(bench, "ChicagoSketch", 384);
        (string Name, string Switch, string Target)[] sets =
        [
            ("AVX2", "DOTNET_EnableAVX512", "x86-64-v3"),
            ("SSE4", "DOTNET_EnableAVX2", "x86-64-v2"),
        ];
        foreach (var (name, variable, target) in RuntimeInformation.ProcessArchitecture == Architecture.X64 ? sets : [])
        {
            var runs = new List<Run>();
            for (var round = 0; round < Rounds; round++)
            {
                var solve = Tool.Command("solve", instance, "--summary", "--threads", "1", "--json");
                solve.Environment[variable] = "0";
                runs.Add(Baseline(bench, instance, "vector", target) with { Who = $"baseline.c vector, {name}" });
                runs.Add(Run.Of($"ours, {name}", (await Tool.RunAsync(solve)).Json));
            }

            ReportBest(runs);
        }
    }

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
            var seconds = Enumerable
                .Range(0, tries)
                .Select(_ =>
                {
                    var changes = Enumerable
                        .Range(0, graph.ArcCount)
                        .OrderBy(_ => random.Next())
                        .Take(count)
                        .Select(arc => Slow(times, arc))
                        .ToList();
                    return Seconds(() => tables.ForEach(table => table.Update(changes)));
                })
                .Order()
                .ToList();

            // The changes lengthen arcs, so the full solve is timed again.
            full = Math.Min(SolveAll(), SolveAll());
            Report(
                $"update of {count:N0} arcs, median of {tries}",
                seconds[tries / 2],
                $"{full / seconds[tries / 2]:F2} times as fast; at worst {full / seconds[^1]:F2}"
            );
        }
    }

    // Every outcome takes a step longer, at every time of the horizon.
    private static ArcChange Slow(ArcTimes times, int arc)
    {
        for (var slot = 0; slot < times.SlotCount; slot++)
        {
            times.Set(
                slot,
                arc,
                [
                    .. times
                        .Of(slot, arc)
                        .ToArray()
                        .Select(outcome => outcome with { Steps = outcome.Steps + 1, Time = outcome.Time + 1 }),
                ]
            );
        }

        return new ArcChange(arc, times.SlotCount - 1);
    }

    private static string Instance(Workbench bench, string name, int destinations)
    {
        var source = name == "seok" ? name : bench.Data($"tntp/{name}_net.tntp");
        return bench.Generated($"{name}.json", path =>
            Execute(
                "python3",
                Yardstick("make_instance.py"),
                source,
                Path.ChangeExtension(path, null),
                $"--destinations={destinations}"
            )
        );
    }

    private static void Compare(Workbench bench, string instance, string[] modes, int[] threadCounts)
    {
        var given = PolicyCase.Read(instance);
        var runs = new List<Run>();
        for (var round = 0; round < Rounds; round++)
        {
            runs.AddRange(modes.Select(mode => Baseline(bench, instance, mode, "native")));
            foreach (var threads in threadCounts)
            {
                var solution = CaseSolution.Summarise(given, threads, CancellationToken.None);
                runs.Add(
                    new Run(
                        $"ours, {threads} thread{(threads > 1 ? "s" : "")}",
                        solution.SolveSeconds,
                        solution.Checksum
                    )
                );
            }
        }

        ReportBest(runs);
    }

    private static Run Baseline(Workbench bench, string instance, string mode, string target)
    {
        var program = bench.Generated($"baseline-{target}", path =>
            Execute(
                "cc",
                "-O3",
                $"-march={target}",
                "-fno-math-errno",
                "-Wno-psabi",
                "-o",
                path,
                Yardstick("baseline.c"),
                "-lm"
            )
        );
        return Run.Of(
            $"baseline.c {mode}",
            JsonElement.Parse(Execute(program, Path.ChangeExtension(instance, "txt"), mode))
        );
    }

    private static void ReportBest(List<Run> runs)
    {
        var best = runs.GroupBy(run => run.Who).Select(each => each.MinBy(run => run.Seconds)!).ToList();
        best.ForEach(run =>
            Report(
                run.Who,
                run.Seconds,
                $"{best[0].Seconds / run.Seconds:F2} times as fast; checksum {run.Checksum:F1}"
            )
        );

        // The yardstick prints one decimal.
        if (runs.Exists(run => Math.Abs(run.Checksum - runs[0].Checksum) > 0.05 + (1e-5 * run.Checksum)))
        {
            throw new InvalidOperationException("The checksums differ.");
        }
    }

    private sealed record Run(string Who, double Seconds, double Checksum)
    {
        public static Run Of(string who, JsonElement printed) =>
            new(who, printed.Number("solve_seconds"), printed.Number("checksum"));
    }
}
