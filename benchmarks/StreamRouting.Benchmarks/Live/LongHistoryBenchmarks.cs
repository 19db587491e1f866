using System.Diagnostics;
using System.Globalization;
using System.IO.Compression;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Storage;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Live;

/// <summary>What a long window costs a fit, and what a long recording costs a replay.</summary>
internal static class LongHistoryBenchmarks
{
    private const int Stations = 2000;

    /// <summary>
    /// ChicagoRegional with a sensor on every link, in <c>redis-server</c>, which takes 8 GB for 140 days.
    /// </summary>
    public static async Task FitAsync(Workbench bench)
    {
        var days = DaysOr(140);
        using var folder = new TempFolder();
        using var redis = await new RedisServer().StartAsync();
        NetworkFolder.Write(bench.Metropolis(), folder["network"]);
        var network = NetworkFolder.Read(folder["network"], _ => { });
        var traffic = new GeneratedTraffic(network, days);
        await using var session = new StoreSession(
            new RedisAddress(redis.Address),
            network,
            traffic.Calendar,
            new PipelineOptions()
        );
        var store = session.Store;
        await store.Format.ClaimAsync(days + 1);
        await MetropolisBenchmark.StoreAsync(redis, folder["network"], traffic);
        await FitAsync($"the first fit of {days} days, which rolls them all up", GeneratedTraffic.Today);

        // Today's cells stand for tomorrow's too.
        var tomorrow = GeneratedTraffic.Today.PlusDays(1);
        await RedisConnection.EachAsync(traffic.Read([GeneratedTraffic.Today]), link =>
        {
            var next = new Core.History.LinkDay(traffic.Calendar.Day(tomorrow));
            link.Days[0].Sources.Values.Single().CopyTo(next.CellsOf(network[link.Link].Id), 0);
            return store.Redis.WriteAsync(
                store.Keys.Cells(network[link.Link].Id),
                new HashEntry(Keys.FieldOf(tomorrow), CellCodec.Encode(next))
            );
        });
        await store.Cells.TouchAsync([tomorrow]);
        await store.Metadata.AdvanceClockAsync(
            network.Sensors.ToDictionary(sensor => sensor.Id, _ => (traffic.Now + LocalDay.UsualLength).Start)
        );
        await RetentionWorker.ExpireAsync(store);
        await FitAsync("the next day's fit", tomorrow);

        var junctions = network.Junctions().Select(node => network[node].Id).ToArray();
        for (var run = 0; run < 2; run++)
        {
            var route = await ToolRun.OfAsync(
                "route",
                "--from",
                junctions[100 * run],
                "--to",
                junctions[^(1 + (100 * run))],
                "--network",
                folder["network"],
                "--redis",
                redis.Address
            );
            Report("a cold route", CostOf(route));
        }

        async Task FitAsync(string what, LocalDate date)
        {
            var clock = Stopwatch.StartNew();
            var cpu = Environment.CpuUsage.TotalTime;
            await store.Models.GetAsync(date, await store.Metadata.ReadAsync(), [], CancellationToken.None);
            Report(
                what,
                $"{clock.Elapsed.TotalSeconds:F1} s, {(Environment.CpuUsage.TotalTime - cpu).TotalSeconds:F1} s of CPU"
            );
        }
    }

    /// <summary>A gzipped PeMS five-minute file for each day, through the default window into an archive.</summary>
    public static async Task ReplayAsync(Workbench bench)
    {
        var days = DaysOr(365);
        using var folder = new TempFolder();
        var links = Enumerable.Range(0, Stations).ToList();
        folder.Write("network/config.csv", "long_length,speed,time_zone\nmile,mph,America/Los_Angeles\n");
        folder.Write("network/node.csv", $"node_id\n{string.Join('\n', Enumerable.Range(0, Stations + 1))}");
        var rows = string.Join('\n', links.Select(at => $"{at},{at},{at + 1},0.5,65"));
        folder.Write("network/link.csv", $"link_id,from_node_id,to_node_id,length,free_speed\n{rows}");
        folder.Write(
            "network/sensor.csv",
            $"sensor_id,link_id\n{string.Join('\n', links.Select(at => $"{700_000 + at},{at}"))}"
        );
        Directory.CreateDirectory(folder["days"]);
        Parallel.For(0, days, day => WriteDay(folder["days"], new DateTime(2023, 1, 1).AddDays(day)));

        string[] state = ["--network", folder["network"], "--data-dir", folder["state"]];
        // A short run has a short window, so that it archives too.
        string[] history = ["--archive", folder["archive"], "--history-days", $"{Math.Clamp(days / 3, 2, 56)}"];
        var replay = await ToolRun.OfAsync(["replay", folder["days"], .. history, .. state]);
        Report($"replaying {days} days", $"{CostOf(replay)}: {replay.Output.Trim()}");
        var bytes = new DirectoryInfo(folder["archive"])
            .EnumerateFiles("*", SearchOption.AllDirectories)
            .Sum(file => file.Length);
        Report("the archive", $"{bytes >> 20:N0} MB");
        var report = await ToolRun.OfAsync(["reliability", "--format", "csv", .. state]);
        Report("the reliability report", CostOf(report));
    }

    private static string CostOf(ToolRun run) =>
        $"{run.Seconds:F1} s, {run.CpuSeconds:F1} s of CPU, {run.PeakMegabytes:N0} MB";

    private static int DaysOr(int usual) =>
        int.TryParse(Environment.GetEnvironmentVariable("HISTORY_DAYS"), out var days) ? days : usual;

    private static void WriteDay(string folder, DateTime date)
    {
        var random = new Random(date.DayOfYear);
        var path = Path.Combine(folder, $"d07_text_station_5min_{date:yyyy_MM_dd}.txt.gz");
        using var text = new StreamWriter(
            new GZipStream(File.Create(path), CompressionLevel.Fastest),
            bufferSize: 1 << 16
        );
        for (var clock = 0; clock < LocalDay.UsualLength; clock++)
        {
            var time = date.AddMinutes(5 * clock).ToString("MM/dd/yyyy HH:mm:ss", CultureInfo.InvariantCulture);
            for (var station = 0; station < Stations; station++)
            {
                var mph = 72 / (GeneratedTraffic.Usual(clock) + (0.2 * (random.NextDouble() - 0.5)));
                var lane = FormattableString.Invariant(
                    $"{random.Next(20, 140)},{random.Next(200, 1500) / 1e4:.0000},{mph:F1}"
                );
                text.Write(
                    $"{time},{700_000 + station},7,405,N,ML,.5,40,100,{lane},10,{lane},1,10,{lane},1,"
                        + $"10,{lane},1,10,{lane},1,,,,,0,,,,,0,,,,,0,,,,,0\n"
                );
            }
        }
    }
}
