using StreamRouting.Benchmarks.Following;
using StreamRouting.Core.Networks;
using StreamRouting.TestSupport;
using StreamRouting.TestSupport.ClosedLoop;

namespace StreamRouting.Benchmarks.Alerts;

/// <summary>How soon blocked lanes are found, and with how many false alarms, beside two older methods.</summary>
internal static class AlertBenchmark
{
    /// <summary>The thresholds were chosen on seeds 1 to 100 of the queue model, and 1 to 12 of SUMO.</summary>
    private const int FirstSeed = 101;

    private static readonly string[] MainRoad = ["m0-m1", "m1-m2", "m2-m3", "m3-m4"];
    private static readonly string[] Freeway = ["f1-f2", "f2-f3", "f3-f4", "f4-f5"];

    public static void InQueueModel(Workbench _) =>
        Compare(
            scenario => new(scenario, (roads, incident, seed) => new QueueTraffic(roads, incident, seed)),
            Enumerable.Range(FirstSeed, 100)
        );

    public static void InSumo(Workbench _)
    {
        using var folder = new TempFolder();
        Compare(scenario => SumoTraffic.GroundFor(scenario, folder["sumo"]), Enumerable.Range(FirstSeed, 20));
    }

    private static void Compare(Func<Scenario, ProvingGround> prepare, IEnumerable<int> seeds)
    {
        Compare("corridor", new AlertTrial(prepare(Scenario.Corridor()), MainRoad, seeds));
        Compare("freeway", new AlertTrial(prepare(Scenario.Freeway()), Freeway, seeds));
    }

    private static void Compare(string name, AlertTrial trial)
    {
        void Row(string method, AlertTrial.Method alarms)
        {
            var score = trial.Score(alarms);
            var median = score.Minutes.Order().ElementAt(score.Minutes.Count / 2);
            Workbench.Report(
                $"{name}: {method}",
                $"{score.FoundInTime} of {score.Minutes.Count} in 5 min, "
                    + $"{score.Minutes.Count(double.IsFinite)} at all, "
                    + $"median {median} min; {score.FalseAlarms} false in {trial.Mornings} mornings"
            );
        }

        Row("alerts", trial.Alerts);
        Row("alerts, speeds alone", morning => trial.Alerts(morning.ConvertAll(SpeedsAlone)));
        foreach (var share in new[] { 0.6, 0.5, 0.4, 0.3, 0.2 })
        {
            Row($"below {share} of free speed", morning => FixedThreshold(trial.Network, morning, share));
        }

        foreach (var difference in new[] { 0.04, 0.08, 0.12, 0.16, 0.24 })
        {
            Row($"California, {difference} apart", morning => California(trial.Network, morning, difference));
        }
    }

    private static Minute SpeedsAlone(Minute minute) =>
        minute with
        {
            Readings =
            [
                .. minute
                    .Readings.Where(reading => reading.Occupancy > 0)
                    .Select(reading => reading with { Flow = null, Occupancy = null }),
            ],
        };

    /// <summary>Slow for two minutes running, with at least a few vehicles on the link.</summary>
    private static IEnumerable<HashSet<LinkId>> FixedThreshold(
        RoadNetwork network,
        List<Minute> morning,
        double share
    ) =>
        TwiceRunning(morning, minute =>
            from reading in minute.Readings
            let link = network.FindSensor(reading.SensorId)!.Links[0]
            where reading.Occupancy > 0.03 && reading.Speed?.Kph < share * network[link].FreeSpeed.Kph
            select link
        );

    /// <summary>
    /// The tests of the California algorithms, with the persistence of number 7: occupancy is higher than on the next
    /// link, both absolutely and by half of itself, and that link is not congested.
    /// </summary>
    private static IEnumerable<HashSet<LinkId>> California(RoadNetwork network, List<Minute> morning, double difference)
    {
        var neighbours = new Core.Forecasting.RoadNeighbours(network);
        return TwiceRunning(morning, minute =>
        {
            var occupancy = minute.Readings.ToDictionary(
                reading => network.FindSensor(reading.SensorId)!.Links[0].Index,
                reading => reading.Occupancy!.Value
            );
            return network.LinkIds.Where(link =>
                occupancy.TryGetValue(neighbours.After(link.Index), out var downstream)
                && occupancy[link.Index] - downstream >= Math.Max(difference, occupancy[link.Index] / 2)
                && downstream < 0.2
            );
        });
    }

    private static IEnumerable<HashSet<LinkId>> TwiceRunning(
        List<Minute> morning,
        Func<Minute, IEnumerable<LinkId>> test
    )
    {
        var failed = morning.ConvertAll(minute => test(minute).ToList());
        return failed.Select((links, at) => links.Intersect(at > 0 ? failed[at - 1] : []).ToHashSet());
    }
}
