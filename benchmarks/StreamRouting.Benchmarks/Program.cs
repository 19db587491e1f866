using StreamRouting.Benchmarks;
using StreamRouting.Benchmarks.Solver;

var benchmarks = new Dictionary<string, Action<Workbench>>
{
    ["sketch"] = SolverBenchmarks.Sketch,
    ["regional"] = SolverBenchmarks.Regional,
    ["one-destination"] = SolverBenchmarks.OneDestination,
    ["replanning"] = SolverBenchmarks.Replanning,
    ["planner"] = PlannerBenchmark.Run,
};
if (args.Length == 0 || !Directory.Exists(args[0]) || args.Skip(1).Any(name => !benchmarks.ContainsKey(name)))
{
    Console.Error.WriteLine($"usage: StreamRouting.Benchmarks DATA_FOLDER [{string.Join(" | ", benchmarks.Keys)}]...");
    Console.Error.WriteLine(
        "The folder holds tntp/ChicagoSketch_net.tntp and tntp/ChicagoRegional_net.tntp. cc and python3 are needed.");
    return 2;
}

var bench = new Workbench(args[0]);
foreach (var name in args.Length > 1 ? args.Skip(1) : benchmarks.Keys)
{
    Console.WriteLine(name);
    benchmarks[name](bench);
}

return 0;
