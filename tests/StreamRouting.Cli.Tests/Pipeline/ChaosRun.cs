using Confluent.Kafka;
using Microsoft.Extensions.Logging.Abstractions;
using StreamRouting.Client;
using StreamRouting.Core.History;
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
    RedisFull,
    WritesRefused,
    LeaderLost,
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

    private readonly DevelopmentBroker development = new DevelopmentBroker().AllowingNoLeader().WithTopics(Options);
    private readonly Outages outages = new(Options, NullLogger<Outages>.Instance);
    private readonly List<(string Role, Served Process)> workers = [];
    private readonly Random random = new(seed);

    public string Network => networkFolder;

    public string Kafka => development.Address;

    public string[] State => ["--network", networkFolder, "--redis", redis.Address];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static async Task<ChaosRun> StartAsync(string networkFolder, int seed, Action<string> report) =>
        new(networkFolder, await new RedisServer().StartAsync(), seed, report);

    /// <summary>Gives a producer's messages to the pipeline.</summary>
    public static Task FeedAsync(ReadingProducer feed, IEnumerable<object> messages) =>
        Task.Run(() =>
        {
            foreach (var message in messages)
            {
                if (message is IncidentMessage incident)
                {
                    feed.Send(incident, Cancellation);
                }
                else
                {
                    feed.Send((Reading)message, Cancellation);
                }
            }

            feed.Flush(Cancellation);
        });

    /// <summary>
    /// Replays a feed in as many parts as there are faults, opens a trip in each, and strikes in its middle.
    /// </summary>
    public async Task ReplayAsync(ChaosFeed recording, int faults)
    {
        using var broker = new Broker(new KafkaAddress(Kafka), Options);
        await broker.PrepareAsync(report);
        using var feed = new ReadingProducer(broker, Options, outages);
        using var travellers = new Publisher(broker, Options, outages);

        // No planner runs until the closure is in force, so every piece of advice must heed it.
        Array.ForEach(Roles[..^1], Start);
        await FeedAsync(feed, [recording.Closure, .. recording.Entries[..Slice]]);
        await broker.CaughtUpAsync(outages, Stalled, Cancellation);
        Start(Roles[^1]);
        var readings = recording.Entries[Slice..];
        foreach (
            var ((number, fault), part) in Schedule(faults).Index().Zip(readings.Chunk((readings.Count / faults) + 1))
        )
        {
            // Two faults in three strike workers that have been seen to recover. The third strikes during the recovery.
            await FeedAsync(feed, part[..Slice]);
            await (number % 3 == 2 ? Task.CompletedTask : broker.CaughtUpAsync(outages, Stalled, Cancellation));
            var trip = recording.Trip(number);
            travellers.Send(broker.Topics.Trips, trip.TripId, trip, MessageJson.Default.TripMessage, Cancellation);
            travellers.Flush(Cancellation);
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
            case Fault.RedisFull:
                await redis.AskAsync("config", "set", "maxmemory", "1");
                await Task.Delay(random.Next(500, 2000), Cancellation);
                await redis.AskAsync("config", "set", "maxmemory", "0");
                break;
            case Fault.WritesRefused:
                development.RefuseWrites(ErrorCode.NotEnoughReplicas, 10_000);
                await Task.Delay(random.Next(500, 3000), Cancellation);
                development.RefuseWrites(ErrorCode.NotEnoughReplicas, 0);
                break;
            case Fault.LeaderLost:
                var topic = random.GetItems(
                    [Options.Topics.LinkSpeeds, Options.Topics.LinkStates, Options.Topics.Guidance],
                    1
                )[0];
                var partition = random.Next(PipelineOptions.DefaultPartitions);
                development.SetLed(topic, partition, false);
                await Task.Delay(random.Next(500, 4000), Cancellation);
                development.SetLed(topic, partition, true);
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
