using Microsoft.Extensions.Logging.Abstractions;
using StreamRouting.Core.History;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Replaying;

namespace StreamRouting.Cli.Tests.Pipeline;

internal enum Fault
{
    KillLocate,
    KillAggregate,
    KillPlan,
    AddWorker,
    RemoveWorker,
    RestartRedis,
    BrokerDown,
}

/// <summary>
/// A process for each role on a real Redis and the development broker, and seeded faults to inflict on them.
/// </summary>
internal sealed class ChaosRun(string networkFolder, RedisServer redis, int seed, Action<string> report)
    : IAsyncDisposable
{
    private const int Slice = 500;

    private static readonly string[] Roles = ["locate", "aggregate", "plan"];
    private static readonly PipelineOptions Options = new();

    private readonly DevelopmentBroker development = new DevelopmentBroker().WithTopics(Options);
    private readonly Outages outages = new(Options, NullLogger<Outages>.Instance);
    private readonly List<(string Role, Served Process)> workers = [];
    private readonly Random random = new(seed);

    public string Network => networkFolder;

    public string Kafka => development.Address;

    public string[] State => ["--network", networkFolder, "--redis", redis.Address];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static async Task<ChaosRun> StartAsync(string networkFolder, int seed, Action<string> report) =>
        new(networkFolder, await new RedisServer().StartAsync(), seed, report);

    /// <summary>Replays the files in as many parts as there are faults, and strikes in the middle of each.</summary>
    public async Task ReplayAsync(string[] files, int faults)
    {
        Array.ForEach(Roles, Start);
        var settings = new ReadingSettings { Network = NetworkFolder.Read(networkFolder, _ => { }) };
        List<Reading> readings =
        [
            .. new ReadingFiles(files, settings, _ => { }, problem => Assert.Fail(problem.Detail))
                .Open(Cancellation)
                .SelectMany(file => file.Readings),
        ];
        using var broker = new Broker(new KafkaAddress(Kafka), Options);
        await broker.PrepareAsync(report);
        using var feed = new ReadingProducer(broker, Options, outages);
        foreach (
            var ((number, fault), part) in Schedule(faults).Index().Zip(readings.Chunk((readings.Count / faults) + 1))
        )
        {
            // Two faults in three strike workers that have been seen to recover. The third strikes during the recovery.
            await FeedAsync(feed, part[..Slice]);
            await (number % 3 == 2 ? Task.CompletedTask : broker.CaughtUpAsync(outages, Stalled, Cancellation));
            var strikeAt = random.Next(2 * Slice, part.Length / 2);
            await FeedAsync(feed, part[Slice..strikeAt]);
            await Task.Delay(random.Next(150), Cancellation);
            long lag;
            while ((lag = await outages.Kafka.RetryAsync(broker.LagAsync, Cancellation)) == 0)
            {
                Assert.True(strikeAt + Slice < part.Length, "The workers were never seen with work in hand.");
                await FeedAsync(feed, part[strikeAt..(strikeAt += Slice)]);
            }

            report(
                $"{DateTime.UtcNow:HH:mm:ss} fault {number + 1}: {fault}, "
                    + $"with {lag:N0} messages unfinished and {workers.Count} workers"
            );
            await StrikeAsync(fault);
            await FeedAsync(feed, part[strikeAt..]);
        }

        await broker.CaughtUpAsync(outages, Stalled, Cancellation);
    }

    public ValueTask DisposeAsync()
    {
        workers.ForEach(worker => worker.Process.Dispose());
        development.Dispose();
        redis.Dispose();
        return default;
    }

    private static Task FeedAsync(ReadingProducer feed, Reading[] readings) =>
        Task.Run(() =>
        {
            Array.ForEach(readings, reading => feed.Send(reading, Cancellation));
            feed.Flush(Cancellation);
        });

    // Every kind in each round, in a seeded order.
    private List<Fault> Schedule(int faults) =>
        [
            .. Enumerable
                .Range(0, faults)
                .SelectMany(_ => Enum.GetValues<Fault>().OrderBy(_ => random.Next()))
                .Take(faults),
        ];

    private void Stalled(TimeSpan waited)
    {
        Assert.All(workers, worker => Assert.False(worker.Process.Process.HasExited, worker.Process.Output));
        Assert.True(
            waited < TimeSpan.FromSeconds(120),
            $"The pipeline has stalled:\n{string.Join("\n--\n", workers.Select(worker => worker.Process.Output))}"
        );
    }

    private void Start(string role) =>
        workers.Add((role, new Served(Tool.Command(["serve", .. State, "--kafka", Kafka, "--role", role]))));

    private async Task StrikeAsync(Fault fault)
    {
        switch (fault)
        {
            case Fault.AddWorker:
                Start(Roles[random.Next(Roles.Length)]);
                break;
            case Fault.RestartRedis:
                redis.Kill();
                await Task.Delay(random.Next(500, 2000), Cancellation);
                await redis.StartAsync();
                break;
            case Fault.BrokerDown:
                development.SetReachable(false);
                await Task.Delay(random.Next(1000, 8000), Cancellation);
                development.SetReachable(true);
                break;
            case Fault.RemoveWorker:
                await EndAsync(
                    workers
                        .CountBy(worker => worker.Role)
                        .OrderByDescending(role => (role.Value, random.Next()))
                        .First()
                        .Key,
                    politely: true
                );
                break;
            default:
                await EndAsync(Roles[fault - Fault.KillLocate], politely: false);
                break;
        }
    }

    private async Task EndAsync(string role, bool politely)
    {
        var candidates = workers.FindAll(worker => worker.Role == role);
        var victim = candidates[random.Next(candidates.Count)];
        workers.Remove(victim);
        using (victim.Process)
        {
            if (politely)
            {
                await victim.Process.LineAsync("Listening on ");
                await victim.Process.StopAsync();
            }
        }

        if (!politely || candidates.Count == 1)
        {
            Start(role);
        }
    }
}
