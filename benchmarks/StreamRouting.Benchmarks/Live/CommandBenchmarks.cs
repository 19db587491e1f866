using System.Diagnostics;
using System.IO.Compression;
using System.Text.Json;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Live;

/// <summary>Commands as a user meets them, each in a new process.</summary>
internal static class CommandBenchmarks
{
    private const int Tries = 5;

    public static async Task ReplayAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        string[] state = ["--network", bench.LosAngelesFolder(), "--data-dir", folder["state"]];
        var replay = await ToolRun.OfAsync(["replay", .. bench.LosAngelesDays(), .. state, "--json"]);
        Report(
            $"replay of {JsonElement.Parse(replay.Output).Number("readings"):N0} readings",
            replay.Seconds,
            $"{replay.PeakMegabytes} MB"
        );
        await ReportMedianAsync("route from a cold process", async () =>
            (await ToolRun.OfAsync(["route", "--from", "santa-monica", "--to", "5x91", .. state])).Seconds
        );

        var before = (await ToolRun.OfAsync(["export", .. state])).Output;
        await ToolRun.OfAsync(["replay", .. bench.LosAngelesDays().Reverse(), .. state]);
        var same = before == (await ToolRun.OfAsync(["export", .. state])).Output;
        Report(
            "export after replaying again, backwards",
            same ? "the same" : throw new InvalidOperationException("It differs.")
        );
    }

    public static Task DemoAsync(Workbench _) => ReportMedianAsync("demo to its first guidance", async () =>
        {
            var clock = Stopwatch.StartNew();
            using var demo = new Served(Tool.Command("demo", "--urls", "http://127.0.0.1:0"));
            await demo.LineAsync("9 trips in 10");
            var seconds = clock.Elapsed.TotalSeconds;
            await demo.StopAsync();
            return seconds;
        });

    public static async Task BacktestAsync(Workbench bench)
    {
        var run = await ToolRun.OfAsync([
            "backtest",
            .. bench.LosAngelesDays(),
            "--network",
            bench.LosAngelesFolder(),
            "--test-from",
            "2012-06-04",
            "--alpha",
            "0",
        ]);
        Report("backtest of five days", run.Seconds, $"{run.PeakMegabytes} MB");
    }

    /// <summary>
    /// A PeMS five-minute file of 4,900 stations. All are mainline and most observed, unlike a real district's.
    /// </summary>
    public static async Task InspectAsync(Workbench bench)
    {
        foreach (var days in new[] { 1, 10 })
        {
            var run = await ToolRun.OfAsync(
                "inspect",
                bench.Generated($"pems-{days}.txt.gz", path => WritePems(path, days))
            );
            Report($"inspect, {days * 288 * 4900:N0} rows of PeMS", run.Seconds, $"{run.PeakMegabytes} MB");
        }
    }

    private static void WritePems(string path, int days)
    {
        using var file = new StreamWriter(new GZipStream(File.Create(path), CompressionLevel.Fastest));
        var random = new Random(1);
        for (var interval = 0; interval < days * 288; interval++)
        {
            var time = $"{new DateTime(2024, 5, 1).AddMinutes(5 * interval):MM/dd/yyyy HH:mm:ss}";
            for (var station = 0; station < 4900; station++)
            {
                var speed = 20 + (random.Next(500) / 10.0);
                var lane = $"10,31,.0412,{speed},1";
                file.WriteLine(
                    $"{time},{700000 + station},7,405,N,ML,.415,40,{(station % 10 == 0 ? 0 : 100)},124,.0412,{speed},"
                        + $"{lane},{lane},{lane},{lane},,,,,0,,,,,0,,,,,0,,,,,0"
                );
            }
        }
    }

    private static async Task ReportMedianAsync(string what, Func<Task<double>> measure)
    {
        var seconds = new List<double>();
        while (seconds.Count < Tries)
        {
            seconds.Add(await measure());
        }

        seconds.Sort();
        Report($"{what}, median of {Tries}", seconds[Tries / 2], $"from {seconds[0]:F2} to {seconds[^1]:F2}");
    }
}
