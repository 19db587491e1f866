using StreamRouting.Benchmarks;
using StreamRouting.Benchmarks.Alerts;
using StreamRouting.Benchmarks.Choice;
using StreamRouting.Benchmarks.Following;
using StreamRouting.Benchmarks.Live;
using StreamRouting.Benchmarks.Networks;
using StreamRouting.Benchmarks.Solver;
using StreamRouting.Benchmarks.Trips;

if (args is [ScalingBenchmark.OneSize, .. var size])
{
    ScalingBenchmark.Measure(Array.ConvertAll(size, int.Parse));
    return 0;
}

var benchmarks = new Dictionary<string, Action<Workbench>>
{
    ["throughput"] = Awaited(ThroughputBenchmark.CityAsync),
    ["many-sensors"] = Awaited(ThroughputBenchmark.MetropolisAsync),
    ["aggregators"] = Awaited(ThroughputBenchmark.AggregatorsAsync),
    ["replay"] = Awaited(CommandBenchmarks.ReplayAsync),
    ["demo"] = Awaited(CommandBenchmarks.DemoAsync),
    ["backtest"] = Awaited(CommandBenchmarks.BacktestAsync),
    ["inspect"] = Awaited(CommandBenchmarks.InspectAsync),
    ["probes"] = ProbeBenchmark.Run,
    ["city"] = Awaited(CityBenchmarks.RunAsync),
    ["metropolis"] = Awaited(MetropolisBenchmark.RunAsync),
    ["long-fit"] = Awaited(LongHistoryBenchmarks.FitAsync),
    ["long-replay"] = Awaited(LongHistoryBenchmarks.ReplayAsync),
    ["one-trip"] = Awaited(OneTripBenchmark.RunAsync),
    ["rerouting"] = ReroutingBenchmark.Run,
    ["open-trips"] = Awaited(OpenTripsBenchmark.RunAsync),
    ["following"] = FollowingBenchmark.InQueueModel,
    ["following-streets"] = Awaited(FollowingBenchmark.OnStreetsAsync),
    ["following-sumo"] = FollowingBenchmark.InSumo,
    ["alerts"] = AlertBenchmark.InQueueModel,
    ["alerts-sumo"] = AlertBenchmark.InSumo,
    ["alerts-la"] = RecordedAlerts.LosAngeles,
    ["alerts-cabs"] = RecordedAlerts.SanFrancisco,
    ["route-server"] = Awaited(RouteServerBenchmarks.MetropolisAsync),
    ["state"] = Awaited(RouteServerBenchmarks.StateAsync),
    ["long-trips"] = Awaited(OneTripBenchmark.LongTripsAsync),
    ["monaco"] = Awaited(RouteServerBenchmarks.MonacoAsync),
    ["failover"] = Awaited(ResilienceBenchmarks.FailoverAsync),
    ["memory"] = Awaited(ResilienceBenchmarks.MemoryAsync),
    ["scaling"] = ScalingBenchmark.Run,
    ["sketch"] = SolverBenchmarks.Sketch,
    ["regional"] = Awaited(SolverBenchmarks.RegionalAsync),
    ["one-destination"] = SolverBenchmarks.OneDestination,
    ["instruction-sets"] = Awaited(SolverBenchmarks.InstructionSetsAsync),
    ["replanning"] = SolverBenchmarks.Replanning,
    ["reliable-paths"] = ReliablePathBenchmark.Run,
    ["criteria"] = CriteriaBenchmark.Run,
    ["assign"] = EquilibriumBenchmarks.Assign,
    ["random-demand"] = EquilibriumBenchmarks.RandomDemand,
    ["msa-rpa"] = EquilibriumBenchmarks.Risk,
    ["sescape"] = EvacuationBenchmark.Run,
    ["bounds"] = BoundsBenchmark.Run,
};
if (args.Length == 0 || !Directory.Exists(args[0]) || args.Skip(1).Any(name => !benchmarks.ContainsKey(name)))
{
    Console.Error.WriteLine($"usage: StreamRouting.Benchmarks DATA_FOLDER [{string.Join(" | ", benchmarks.Keys)}]...");
    Console.Error.WriteLine(
        "The folder holds los-angeles/ and tntp/. Some need cc, python3, redis-server, sumo or wrk."
    );
    return 2;
}

var bench = new Workbench(args[0]);
foreach (var name in args.Length > 1 ? args.Skip(1) : benchmarks.Keys)
{
    Console.WriteLine(name);
    benchmarks[name](bench);
}

return 0;

static Action<Workbench> Awaited(Func<Workbench, Task> benchmark) => bench => benchmark(bench).GetAwaiter().GetResult();
