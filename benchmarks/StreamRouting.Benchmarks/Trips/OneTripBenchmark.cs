using System.Diagnostics;
using System.Text.Json;
using NodaTime;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Trips;

/// <summary>
/// Single trips on ChicagoRegional, with live readings on every link, beside the solve of the whole network.
/// </summary>
internal static class OneTripBenchmark
{
    private const int Destinations = 20;
    private const int OriginsEach = 25;

    /// <summary>Seeded pairs of different junctions.</summary>
    public static Pair[] PairsOf(RoadNetwork network, int count)
    {
        var junctions = network.Junctions();
        return [.. Enumerable.Range(0, count).Select(at => new Pair(junctions[2 * at], junctions[(2 * at) + 1]))];
    }

    /// <summary>The processor time that the yardstick in C takes for each pair, on average.</summary>
    public static async Task<double> DijkstraSecondsAsync(
        Workbench bench,
        RoadNetwork network,
        IEnumerable<Pair> pairs
    ) => (await DijkstraAsync(bench, network, pairs)).Number("seconds_a_query");

    /// <summary>
    /// Its time for the median pair. It reports only means, and its work grows with the length of the trip, so this is
    /// its mean over the fifth of the pairs that are nearest to the median length.
    /// </summary>
    public static async Task<double> MedianDijkstraSecondsAsync(Workbench bench, RoadNetwork network, Pair[] pairs)
    {
        var minutes = (await DijkstraAsync(bench, network, pairs)).GetProperty("minutes");
        var byLength = pairs.Index().OrderBy(pair => minutes[pair.Index].GetDouble()).Select(pair => pair.Item);
        return await DijkstraSecondsAsync(bench, network, byLength.Skip(pairs.Length * 2 / 5).Take(pairs.Length / 5));
    }

    private static async Task<JsonElement> DijkstraAsync(Workbench bench, RoadNetwork network, IEnumerable<Pair> pairs)
    {
        var program = bench.Generated("dijkstra", path =>
            Execute("cc", "-O3", "-march=native", "-o", path, Yardstick("dijkstra.c"))
        );
        var links = bench.Generated($"links-{network.Links.Length}.tntp", path =>
            File.WriteAllLines(
                path,
                network
                    .Links.Select(link => $"{link.From.Index + 1} {link.To.Index + 1} 0 0 {link.FreeFlowSeconds / 60}")
                    .Prepend($"<FIRST THRU NODE> {network.Nodes.Count(node => node.IsZone) + 1}")
            )
        );
        var asked = string.Concat(pairs.Select(pair => $"{pair.From.Index + 1} {pair.To.Index + 1}\n"));
        return (await Tool.RunAsync(new ProcessStartInfo(program, [links]), asked)).Json;
    }

    public static async Task RunAsync(Workbench bench)
    {
        var network = bench.Metropolis();
        var conditions = LiveConditions(network);
        var router = new Router(network, new());
        var whole = new Router(network, new(), maxLinksSolvedWhole: int.MaxValue);
        var pairs = PairsOf(network, 1000);
        var dijkstra = await DijkstraSecondsAsync(bench, network, pairs);
        Report("dijkstra.c, a pair", dijkstra);
        foreach (var alpha in new[] { 0.0, 1.0 })
        {
            RouteAdvice? Route(Router by, NodeId from, NodeId to) =>
                by.Route(conditions, from, to, conditions.Now, alpha);
            Array.ForEach(pairs, pair => Route(router, pair.To, pair.From));
            await router.Corridors.Landmarks.Building;
            var seconds =
                ProcessorSeconds(() => Array.ForEach(pairs, pair => Route(router, pair.From, pair.To))) / pairs.Length;
            Report($"a pair, α = {alpha}", seconds, $"{seconds / dijkstra:F1} times dijkstra.c");

            var origins = pairs[..100].Select(pair => TripEnd.At(pair.From)).ToList();
            var destinations = pairs[..100].Select(pair => TripEnd.At(pair.To)).ToList();
            RouteAdvice?[][] matrix = [];
            Report(
                "  a matrix of 100 by 100",
                Seconds(() => matrix = router.Matrix(conditions, origins, destinations, alpha, Vehicle.Any, default))
            );

            var gaps = (
                from column in Enumerable.Range(0, Destinations)
                from row in Enumerable.Range(0, OriginsEach)
                let full = Route(whole, pairs[row].From, pairs[column].To)
                where full is not null
                select new
                {
                    Corridor = (CostOf(Route(router, pairs[row].From, pairs[column].To)!, alpha) / CostOf(full, alpha))
                        - 1,
                    Matrix = (CostOf(matrix[row][column]!, alpha) / CostOf(full, alpha)) - 1,
                }
            ).ToList();
            Report("  mean + α·sd beside the full solve", Spread(gaps.ConvertAll(gap => gap.Corridor)));
            Report("  the same for the matrix", Spread(gaps.ConvertAll(gap => gap.Matrix)));
        }
    }

    /// <summary>
    /// What long trips across the generated state lose by being steered, beside a search with no landmarks.
    /// </summary>
    public static async Task LongTripsAsync(Workbench bench)
    {
        var network = Roads.State();
        var conditions = LiveConditions(network);
        var router = new Router(network, new());
        var forecast = router.ForecastFor(conditions, conditions.Now);
        router.Corridors.Landmarks.Spent(int.MaxValue, forecast, used: null);
        await router.Corridors.Landmarks.Building;
        var plain = new EarliestArrivals(network.Roads, forecast);
        var clock = forecast.ClockAt(conditions.Now);
        var gaps = (
            from pair in PairsOf(network, 100)
            let best = plain.From(new Approach(pair.From, null), clock, pair.To).ArrivalAt(pair.To) - clock
            let route = router.Route(conditions, pair.From, pair.To, conditions.Now, 0)
            select (route.Estimate.MeanSeconds / best) - 1
        )
            .Order()
            .ToList();
        Report("the mean over the least possible", $"median {gaps[50]:P2}; {Spread(gaps)}");
    }

    private static double ProcessorSeconds(Action action)
    {
        var before = Environment.CpuUsage.TotalTime;
        action();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }

    private static double CostOf(RouteAdvice route, double alpha) =>
        route.Estimate.MeanSeconds + (alpha * route.Estimate.SdSeconds);

    private static string Spread(List<double> gaps) =>
        $"of {gaps.Count}, {gaps.Count(gap => gap > 0.005)} are over 0.5 % worse and "
        + $"{gaps.Count(gap => gap < -0.005)} better; from {gaps.Min():P2} to {gaps.Max():P2}";

    public static Conditions LiveConditions(RoadNetwork network)
    {
        var traffic = new GeneratedTraffic(network, 2, [.. network.Sensors.Select(sensor => sensor.Links[0])]);
        var model = DayModel.Fit(
            new ModelInputs(network, traffic.Calendar, traffic, [], 56),
            GeneratedTraffic.Today,
            default
        );
        var states = new LinkState?[network.Links.Length];
        foreach (var (link, days) in traffic.Read([GeneratedTraffic.Today]))
        {
            states[link.Index] = LinkState.At(network, link, days, traffic.Now - 1);
        }

        return new Conditions(model, traffic.Now.Start + Duration.FromSeconds(70), states, []);
    }
}

internal sealed record Pair(NodeId From, NodeId To);
