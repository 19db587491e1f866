using StreamRouting.Benchmarks.Workloads;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Live;

/// <summary>How a deployment of several processes bears a death, and a long life.</summary>
internal static class ResilienceBenchmarks
{
    public static async Task FailoverAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        var state = await ToolRun.LosAngelesStateAsync(bench, folder);
        using var servers = await Served.ReadyAsync([.. state, "--role", "locate", "aggregate"]);
        var status = await servers.StatusAsync(_ => true);
        string[] planner =
        [
            .. state[..2],
            "--redis",
            status.Text("redis"),
            "--kafka",
            status.Text("kafka"),
            "--role",
            "plan",
        ];
        using Served victim = await Served.ReadyAsync(planner),
            survivor = await Served.ReadyAsync(planner);
        using var observer = new Observer(status.Text("kafka"));

        // The group shares out the destinations.
        await Task.Delay(TimeSpan.FromSeconds(15));
        var count = observer.Standing.Count;
        victim.Process.Kill();
        var killed = DateTimeOffset.UtcNow;
        await Eventually.TrueAsync(() => observer.Standing.Count(advice => advice.PublishedAt > killed) >= count);
        Report("a planner's death until all advice is renewed", (DateTimeOffset.UtcNow - killed).TotalSeconds);
    }

    /// <summary>Ten windows of a week: the first seven days, dated anew each time.</summary>
    public static async Task MemoryAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        using var redis = await new RedisServer().StartAsync();
        string[] state = ["--network", bench.LosAngelesFolder(), "--redis", redis.Address];
        using var gateway = await Served.ReadyAsync([.. state, "--role", "gateway"]);
        string[] kafka = ["--kafka", await gateway.KafkaAsync()];
        using var workers = await Served.ReadyAsync([
            .. state,
            .. kafka,
            "--history-days",
            "7",
            "--role",
            "locate",
            "aggregate",
            "plan",
        ]);
        for (var week = 0; week < 10; week++)
        {
            var files = bench
                .LosAngelesDays()
                .Take(7)
                .Select(
                    (path, day) =>
                        folder.Write(
                            $"{day}.csv",
                            File.ReadAllText(path)
                                .Replace(
                                    Path.GetFileNameWithoutExtension(path),
                                    $"{new DateOnly(2012, 1, 2).AddDays((7 * week) + day):O}",
                                    StringComparison.Ordinal
                                )
                        )
                );
            await ToolRun.OfAsync(["replay", .. files, .. state[..2], .. kafka]);
            workers.Process.Refresh();
            var used = (await redis.AskAsync("info", "memory"))
                .Split('\n')
                .Single(line => line.StartsWith("used_memory_human", StringComparison.Ordinal));
            Report(
                $"after window {week + 1}",
                $"workers {workers.Process.WorkingSet64 >> 20} MB, Redis {used.Split(':')[1].Trim()}"
            );
        }
    }
}
