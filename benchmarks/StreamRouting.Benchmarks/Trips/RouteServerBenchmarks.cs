using System.Diagnostics;
using System.Net.Http.Json;
using StreamRouting.Benchmarks.Live;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Trips;

/// <summary><c>GET /route</c> from a running <c>serve</c>, for pairs that it has not been asked before.</summary>
internal static class RouteServerBenchmarks
{
    /// <summary>
    /// The server's processor time for a pair on ChicagoRegional, with readings and two days of history on every link.
    /// </summary>
    public static async Task MetropolisAsync(Workbench bench)
    {
        var network = bench.Metropolis();
        using var run = await Run.StartAsync(network, network.LinkIds);
        var pairs = OneTripBenchmark.PairsOf(network, 5000);
        var dijkstra = await OneTripBenchmark.DijkstraSecondsAsync(bench, network, pairs[3000..]);
        Report("dijkstra.c, a pair", dijkstra);
        await run.TimeAsync(pairs[..3000].Select(pair => run.Query(pair, 1)));
        foreach (var alpha in new[] { 0, 1 })
        {
            var before = run.ProcessorSeconds();
            await run.TimeAsync(pairs[3000..].Select(pair => run.Query(pair, alpha)));
            var seconds = (run.ProcessorSeconds() - before) / 2000;
            Report($"the server's processor time, α = {alpha}", seconds, $"{seconds / dijkstra:F1} times dijkstra.c");
        }

        var sides = string.Join(
            '&',
            pairs[..100].Select(pair => $"from={network[pair.From].Id}&to={network[pair.To].Id}")
        );
        Report("GET /matrix, 100 by 100, the first time", (await run.TimeAsync([$"/matrix?{sides}"]))[0]);
        Report("the same again", (await run.TimeAsync([$"/matrix?{sides}"]))[0]);
    }

    /// <summary>A grid of 2,000,000 links, with freeways on which 40,000 are observed.</summary>
    public static async Task StateAsync(Workbench bench)
    {
        var network = Roads.State();
        using var run = await Run.StartAsync(network, network.Sensors.Select(sensor => sensor.Links[0]));
        var pairs = OneTripBenchmark.PairsOf(network, 160);
        Report("the first route", (await run.TimeAsync([run.Query(pairs[0], 1)]))[0]);
        Report(
            "the median of the next 59",
            Median(await run.TimeAsync(pairs[1..60].Select(pair => run.Query(pair, 1))))
        );
        var dijkstra = await OneTripBenchmark.MedianDijkstraSecondsAsync(bench, network, pairs[60..]);
        Report("dijkstra.c, the median of 100 more", dijkstra);
        foreach (var alpha in new[] { 0, 1 })
        {
            var median = Median(await run.TimeAsync(pairs[60..].Select(pair => run.Query(pair, alpha))));
            Report($"GET /route for the same, α = {alpha}", median, $"{median / dijkstra:F2} times dijkstra.c");
        }

        string PointOf(NodeId node) =>
            $"{network[node].Position!.Value.Longitude + 0.003},{network[node].Position!.Value.Latitude}";
        var points = await run.TimeAsync(
            pairs[60..].Select(pair => $"/route?from={PointOf(pair.From)}&to={PointOf(pair.To)}")
        );
        Report("from point to point", Median(points), $"and {points[0]:F1} s for the first, which builds the index");
        Report("a closure reaches the answer", await run.CloseAsync(run.Query(pairs[0], 1)));
        Report("peak memory", $"{ToolRun.PeakOf(run.Served.Process):N0} MB");
    }

    /// <summary>The memory of <c>serve</c> on Monaco's streets after 1,000 trips between random points.</summary>
    public static async Task MonacoAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        await ToolRun.OfAsync(
            "network",
            "import",
            bench.Data("samples/osm/monaco-latest.osm.pbf"),
            "--out",
            folder["network"],
            "--time-zone",
            "Europe/Monaco"
        );
        var network = NetworkFolder.Read(folder["network"], _ => { });
        using var served = await Served.ReadyAsync("--network", folder["network"], "--data-dir", folder["state"]);
        var random = new Random(1);
        string Place() =>
            network.ShapeOf(new LinkId(random.Next(network.Links.Length))) is var shape
                ? string.Join(',', LineString.Of(shape.At(random.NextDouble() * shape.Metres())))
                : "";
        var unrouted = 0;
        for (var trip = 0; trip < 1000; trip++)
        {
            using var answer = await served.Http.GetAsync($"/route?from={Place()}&to={Place()}");
            unrouted += answer.IsSuccessStatusCode ? 0 : 1;
        }

        var destination = network.Nodes.First(node => !string.IsNullOrEmpty(node.Name)).Id;
        var guidance = (await served.GetAsync($"/guidance?to={destination}")).GetProperty("guidance");
        Report("guidance to the first named junction", $"{guidance.GetArrayLength():N0} messages");
        Report("peak memory", $"{ToolRun.PeakOf(served.Process):N0} MB; {unrouted} trips had no route");
    }

    private static double Median(List<double> values) => values.Order().ElementAt(values.Count / 2);

    private sealed record Run(RoadNetwork Network, Served Served, RedisServer Redis, TempFolder Folder) : IDisposable
    {
        public static async Task<Run> StartAsync(RoadNetwork network, IEnumerable<LinkId> observed)
        {
            var folder = new TempFolder();
            var redis = await new RedisServer().StartAsync();
            NetworkFolder.Write(network, folder["network"]);
            await MetropolisBenchmark.StoreAsync(
                redis,
                folder["network"],
                new GeneratedTraffic(network, 2, [.. observed])
            );
            var clock = Stopwatch.StartNew();
            var served = await Served.ReadyAsync("--network", folder["network"], "--redis", redis.Address);
            await served.CaughtUpAsync();
            Report("starting, with the day's model to fit", clock.Elapsed.TotalSeconds);
            return new Run(network, served, redis, folder);
        }

        public string Query(Pair pair, int alpha) =>
            $"/route?from={Network[pair.From].Id}&to={Network[pair.To].Id}&alpha={alpha}";

        public double ProcessorSeconds()
        {
            Served.Process.Refresh();
            return Served.Process.TotalProcessorTime.TotalSeconds;
        }

        public async Task<List<double>> TimeAsync(IEnumerable<string> queries)
        {
            var seconds = new List<double>();
            foreach (var query in queries)
            {
                var clock = Stopwatch.StartNew();
                using var answer = await Served.Http.GetAsync(query);
                seconds.Add(clock.Elapsed.TotalSeconds);
                if ((int)answer.StatusCode is not (200 or 422))
                {
                    throw new InvalidOperationException(await answer.Content.ReadAsStringAsync());
                }
            }

            return seconds;
        }

        public async Task<double> CloseAsync(string query)
        {
            var links = (await Served.GetAsync(query)).GetProperty("links");

            // One that is reached within the hour that the closure lasts.
            var link = links[5].GetString();
            var clock = Stopwatch.StartNew();
            using var posted = await Served.Http.PostAsJsonAsync(
                "/incidents",
                new { incident_id = "closure", links = new[] { link } }
            );
            posted.EnsureSuccessStatusCode();
            await Eventually.TrueAsync(async () =>
                !(await Served.GetAsync(query))
                    .GetProperty("links")
                    .EnumerateArray()
                    .Any(each => each.ValueEquals(link))
            );
            return clock.Elapsed.TotalSeconds;
        }

        public void Dispose()
        {
            Served.Dispose();
            Redis.Dispose();
            Folder.Dispose();
        }
    }
}
