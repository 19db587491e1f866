using StreamRouting.Core.Guidance;
using StreamRouting.TestSupport;
using StreamRouting.TestSupport.ClosedLoop;

namespace StreamRouting.Benchmarks.Following;

/// <summary>
/// The mean trip of all drivers as more of them follow advice, in the peak and past a blocked lane. All roads get the
/// default settings.
/// </summary>
internal static class FollowingBenchmark
{
    public static void InQueueModel(Workbench _) => Roads(Queueing, new Runs([0.3, 1], Seeds: 3));

    public static void InSumo(Workbench _)
    {
        using var folder = new TempFolder();
        Roads(scenario => SumoTraffic.GroundFor(scenario, folder["sumo"]), new Runs([1], Seeds: 1));
    }

    public static async Task OnStreetsAsync(Workbench bench) =>
        Compare(
            "Monaco",
            Queueing(await StreetScenario.OfAsync(bench.Data("samples/osm/monaco-latest.osm.pbf"))),
            new Runs([0.3, 1], Seeds: 1)
        );

    private static ProvingGround Queueing(Scenario scenario) =>
        new(scenario, (roads, incident, seed) => new QueueTraffic(roads, incident, seed));

    private static void Roads(Func<Scenario, ProvingGround> prepare, Runs runs)
    {
        var corridor = prepare(Scenario.Corridor());
        Compare("corridor", corridor, runs);
        Follow("corridor, speeds alone", corridor.SeenAs(corridor.Scenario with { HasFlows = false }), runs);
        Follow("corridor, a third detected", corridor.SeenAs(corridor.Scenario.WithFewDetectors()), runs);
        Compare("freeway", prepare(Scenario.Freeway()), runs);
    }

    private static void Compare(string name, ProvingGround ground, Runs runs)
    {
        Workbench.Report($"seconds with {string.Join(" and ", runs.Shares)} guided", "peak | blocked lane");
        Row($"{name}: no guidance", ground, runs with { Shares = [0] }, () => null);
        Follow(name, ground, runs);
        Row($"{name}: open trips", ground, runs, () => new TripOpeners(ground.Model, new()));
    }

    private static void Follow(string name, ProvingGround ground, Runs runs)
    {
        var unsplit = new PlanningOptions { SplitMargin = 0 };
        Row($"{name}: plain split", ground, runs, () => new PlainSplit(ground.Scenario));
        Row($"{name}: split", ground, runs, () => new Subscribers(ground.Scenario, ground.Model, new()));
        Row($"{name}: next link only", ground, runs, () => new Subscribers(ground.Scenario, ground.Model, unsplit));
    }

    private static void Row(string name, ProvingGround ground, Runs runs, Func<IAdviser?> adviser)
    {
        string Cell(double share, bool incident)
        {
            var mornings = Enumerable
                .Range(1, runs.Seeds)
                .Select(seed => ground.Run(adviser(), share, incident, seed))
                .ToList();
            var unfinished = mornings.Sum(morning => morning.Unfinished);
            var remark = unfinished > 0 ? $" ({unfinished} unfinished)" : "";
            return $"{mornings.Average(morning => morning.All):F0}{remark}".PadLeft(5);
        }

        string Cells(bool incident) => string.Join(' ', runs.Shares.Select(share => Cell(share, incident)));
        Workbench.Report(name, $"{Cells(false)} | {Cells(true)}");
    }

    private sealed record Runs(double[] Shares, int Seeds);
}
