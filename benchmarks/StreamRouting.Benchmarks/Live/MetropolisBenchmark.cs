using System.Diagnostics;
using System.Globalization;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Storage;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Live;

/// <summary>
/// One <c>serve</c> and <c>redis-server</c> for ChicagoRegional, live: a sensor on every link reports every 30 s, over
/// 14 stored days, for one profile, 16 destinations and 1,000 decision points. It runs across the start of an interval.
/// </summary>
internal sealed class MetropolisBenchmark(RoadNetwork network, GeneratedTraffic traffic, string kafka) : IDisposable
{
    private const int RunSeconds = 240;
    private const int WarmUpSeconds = 30;
    private const int TicksPerSecond = 10;
    private const int TicksPerRound = 30 * TicksPerSecond;

    private readonly TrafficPublisher publisher = new(kafka);
    private readonly Observer observer = new(kafka);
    private readonly HashSet<LinkId> crawling = [];
    private readonly Random random = new(1);

    public static async Task RunAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        using var redis = await new RedisServer().StartAsync();
        var network = bench.Metropolis();
        var traffic = new GeneratedTraffic(network, 14);
        var junctions = network.Junctions().Select(node => network[node].Id).ToArray();
        NetworkFolder.Write(network, folder["network"]);
        await StoreAsync(redis, folder["network"], traffic);

        var clock = Stopwatch.StartNew();
        using var served = await Served.ReadyAsync([
            "--network",
            folder["network"],
            "--redis",
            redis.Address,
            "--profile",
            "reliable=1",
            "--decision-points",
            folder.Write("points.txt", string.Join('\n', junctions[..1000])),
            .. junctions[^16..].SelectMany(node => new[] { "--destination", node }),
        ]);
        Report("starting, with the day's model to fit", clock.Elapsed.TotalSeconds);
        using var live = new MetropolisBenchmark(network, traffic, await served.KafkaAsync());
        await live.FeedAsync(served);
        Report(
            "peak memory",
            $"{ToolRun.PeakOf(served.Process):N0} MB, and {ToolRun.PeakOf(redis.Process):N0} MB for Redis"
        );
    }

    public void Dispose()
    {
        observer.Dispose();
        publisher.Dispose();
    }

    // Straight into the store: through Kafka, these would be 1,600 million readings.
    public static async Task StoreAsync(RedisServer redis, string networkFolder, GeneratedTraffic traffic)
    {
        // Writing a folder rounds its numbers. With the unrounded network, serve would start by moving the history.
        var network = NetworkFolder.Read(networkFolder, _ => { });
        await using var session = new StoreSession(
            new RedisAddress(redis.Address),
            network,
            traffic.Calendar,
            new PipelineOptions()
        );
        var store = session.Store;
        await store.Format.ClaimAsync(null);
        await RedisConnection.EachAsync(traffic.Read(traffic.Dates), link =>
            store.Redis.WriteAsync(
                store.Keys.Cells(network[link.Link].Id),
                [
                    new("revision", 1),
                    .. link.Days.Select(day => new HashEntry(Keys.FieldOf(day.Day.Date), CellCodec.Encode(day))),
                ]
            )
        );
        await store.Cells.TouchAsync(traffic.Dates);
        await store.Metadata.AdvanceClockAsync(
            network.Sensors.ToDictionary(sensor => sensor.Id, _ => traffic.Now.Start)
        );
    }

    private async Task FeedAsync(Served served)
    {
        await Eventually.TrueAsync(() => observer.Standing.Count >= 15_000);
        var unused = new Queue<GuidanceMessage>(
            observer
                .Nearest()
                .Values.Where(advice => Observer.Suits(network, network.NodeNamed(advice.Node)))
                .OrderBy(advice => advice.MeanSeconds)
        );
        var closures = new List<Task<double>>();
        var jams = new List<Task<double>>();
        var lags = new List<Task<double>>();
        var clock = Stopwatch.StartNew();
        var processor = served.Process.TotalProcessorTime;
        for (var tick = 0; tick < RunSeconds * TicksPerSecond; tick++)
        {
            await Task.Delay(
                TimeSpan.FromSeconds(Math.Max(0, ((double)tick / TicksPerSecond) - clock.Elapsed.TotalSeconds))
            );
            var now = traffic.Now.Start + Duration.FromSeconds(120 + ((double)tick / TicksPerSecond));
            _ = SendAsync(network.LinkIds.Where(link => link.Index % TicksPerRound == tick % TicksPerRound), now);
            if (tick % TicksPerSecond == 0 && tick >= WarmUpSeconds * TicksPerSecond)
            {
                lags.Add(LagAsync(served));
                var watched = NextWithRoute(unused);
                var closes = closures.Count <= jams.Count;
                var links = network.Outgoing(network.NodeNamed(watched.Node)).ToArray();
                crawling.UnionWith(closes ? [] : links);
                (closes ? closures : jams).Add(
                    observer.TimeAsync(watched, () =>
                        closes ? CloseAsync(links, now) : SendAsync(links, now + Duration.FromMilliseconds(1))
                    )
                );
                crawling.Clear();
            }
        }

        Observer.Report("incident to guidance", await Task.WhenAll(closures));
        Observer.Report("reading to guidance", await Task.WhenAll(jams));
        var thirds = (await Task.WhenAll(lags))
            .Chunk(lags.Count / 3)
            .Select(third => third.Max().ToString("N0", CultureInfo.InvariantCulture));
        Report("the greatest lag in each third of the run", $"{string.Join(", ", thirds)} messages");
        served.Process.Refresh();
        Report("processor in use", $"{(served.Process.TotalProcessorTime - processor) / clock.Elapsed:F2} cores");
    }

    // Earlier closures may have cut a junction off.
    private GuidanceMessage NextWithRoute(Queue<GuidanceMessage> unused) =>
        observer.Present(unused.Dequeue()) is { MeanSeconds: not null } advice ? advice : NextWithRoute(unused);

    private static async Task<double> LagAsync(Served served) => (await served.GetAsync("/status")).Number("lag");

    private Task CloseAsync(LinkId[] links, Instant now) =>
        publisher.PublishIncidentAsync(
            new()
            {
                IncidentId = network[links[0]].Id,
                Links = [.. links.Select(link => network[link].Id)],
                End = (now + Duration.FromMinutes(30)).ToDateTimeOffset(),
            }
        );

    private Task SendAsync(IEnumerable<LinkId> links, Instant now) =>
        Task.WhenAll(
            links.Select(link =>
                publisher.PublishReadingAsync(
                    new()
                    {
                        SensorId = network[link].Id,
                        Time = now.ToDateTimeOffset(),
                        SpeedKph = crawling.Contains(link)
                            ? Observer.CrawlKph
                            : Math.Round(
                                network[link].FreeSpeed.Kph
                                    / (GeneratedTraffic.Usual(96) + (0.2 * (random.NextDouble() - 0.5))),
                                1
                            ),
                    }
                )
            )
        );
}
