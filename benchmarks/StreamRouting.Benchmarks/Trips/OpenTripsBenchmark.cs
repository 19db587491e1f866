using System.Collections.Concurrent;
using System.Diagnostics;
using NodaTime;
using StreamRouting.Benchmarks.Live;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Trips;

/// <summary>
/// 10,000 open trips to different junctions of ChicagoRegional, on one <c>serve</c> and <c>redis-server</c>. Every link
/// reports every 30 s, every trip sends its position every 10 s, and links are closed one after another.
/// </summary>
internal sealed class OpenTripsBenchmark(RoadNetwork network, Served served, string kafka, Instant start) : IDisposable
{
    private const int Count = 10_000;
    private const int TicksPerSecond = 10;
    private const int TicksPerReading = 30 * TicksPerSecond;
    private const int TicksPerPosition = 10 * TicksPerSecond;

    // By how many trips drive them: others, and then the busiest link of all.
    private static readonly int[] ClosedRanks = [1000, 100, 0];

    private readonly TrafficPublisher publisher = new(kafka);
    private readonly ConcurrentDictionary<string, Received> latest = [];
    private readonly CancellationTokenSource ended = new();
    private readonly Stopwatch clock = Stopwatch.StartNew();
    private long updates;

    public static async Task RunAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        using var redis = await new RedisServer().StartAsync();
        var network = bench.Metropolis();
        var traffic = new GeneratedTraffic(network, 2);
        NetworkFolder.Write(network, folder["network"]);
        await MetropolisBenchmark.StoreAsync(redis, folder["network"], traffic);
        using var served = await Served.ReadyAsync("--network", folder["network"], "--redis", redis.Address);
        await served.CaughtUpAsync();
        using var run = new OpenTripsBenchmark(network, served, await served.KafkaAsync(), traffic.Now.Start);
        await run.MeasureAsync(new TripSubscriber(await served.KafkaAsync()));
        Report("peak memory", $"{ToolRun.PeakOf(served.Process):N0} MB");
    }

    public void Dispose()
    {
        publisher.Dispose();
        ended.Dispose();
    }

    private async Task MeasureAsync(TripSubscriber subscriber)
    {
        var following = FollowAsync(subscriber);
        var junctions = Array.ConvertAll(network.Junctions(), node => network[node].Id);
        var random = new Random(1);
        var before = Mark();
        await Task.WhenAll(
            junctions[..Count]
                .Select(
                    (to, at) =>
                        publisher.PublishTripAsync(
                            new()
                            {
                                TripId = $"{at}",
                                From = junctions[(at + random.Next(1, junctions.Length)) % junctions.Length],
                                To = to,
                                TtlSeconds = 3600,
                            }
                        )
                )
        );
        while (latest.Count < Count)
        {
            if (following.IsCompleted || served.Process.HasExited)
            {
                throw new InvalidOperationException(served.Output, following.Exception);
            }

            await Task.Delay(100);
        }

        Report($"opening {Count:N0} trips at once", (clock.Elapsed - before.Wall).TotalSeconds, Used(before));
        var feeding = FeedAsync();
        await Task.Delay(TimeSpan.FromSeconds(10));
        before = Mark();
        await Task.Delay(TimeSpan.FromSeconds(15));
        var seconds = (clock.Elapsed - before.Wall).TotalSeconds;
        Report(
            "with readings and positions flowing",
            $"{(Mark().Processor - before.Processor).TotalSeconds / seconds:F2} cores, "
                + $"{(Mark().Updates - before.Updates) / seconds:N0} updates a second"
        );
        foreach (var rank in ClosedRanks)
        {
            await CloseAsync(rank);
            await Task.Delay(TimeSpan.FromSeconds(1));
        }

        Report("trips still open", $"{(await served.GetAsync("/status")).Number("open_trips"):N0}");
        await ended.CancelAsync();
        await Task.WhenAll(following, feeding).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private Usage Mark()
    {
        served.Process.Refresh();
        return new Usage(clock.Elapsed, served.Process.TotalProcessorTime, Interlocked.Read(ref updates));
    }

    private string Used(Usage before) => $"{(Mark().Processor - before.Processor).TotalSeconds:F1} s of the processor";

    private async Task FollowAsync(TripSubscriber subscriber)
    {
        await foreach (var update in subscriber.ReadAsync(ended.Token))
        {
            // A traveller keeps their pace through an update that leaves them on the same link.
            var held = latest.GetValueOrDefault(update.TripId);
            var since = held is not null && held.Update.NextLink == update.NextLink ? held.Since : clock.Elapsed;
            latest[update.TripId] = new Received(update, since);
            Interlocked.Increment(ref updates);
        }
    }

    private async Task CloseAsync(int rank)
    {
        var link = latest
            .Values.SelectMany(each => each.Update.Links ?? [])
            .CountBy(id => id)
            .OrderByDescending(each => each.Value)
            .ElementAt(rank)
            .Key;
        bool Uses(string trip) => latest[trip].Update.Links?.Contains(link) == true;
        var affected = latest.Keys.Where(Uses).ToList();
        var before = Mark();
        await publisher.PublishIncidentAsync(
            new()
            {
                IncidentId = link,
                Links = [link],
                End = (start + Duration.FromHours(12)).ToDateTimeOffset(),
            }
        );
        await Eventually.TrueAsync(() => !affected.Exists(Uses));
        var told = clock.Elapsed - before.Wall;
        await Eventually.TrueAsync(() => !affected.Exists(trip => latest[trip].Update.Status == "rerouting"));
        Report(
            $"a closure on {affected.Count:N0} routes: all have new ones",
            (clock.Elapsed - before.Wall).TotalSeconds,
            $"{Used(before)}; all had been told after {told.TotalSeconds:F2} s"
        );
    }

    private async Task FeedAsync()
    {
        var random = new Random(2);
        var began = clock.Elapsed;
        for (var tick = 0; ; tick++)
        {
            var due = TimeSpan.FromSeconds((double)tick / TicksPerSecond);
            await Task.Delay(TimeSpan.FromTicks(Math.Max(0, (began + due - clock.Elapsed).Ticks)), ended.Token);
            for (var at = tick % TicksPerReading; at < network.Links.Length; at += TicksPerReading)
            {
                var pace = GeneratedTraffic.Usual(96) + (0.2 * (random.NextDouble() - 0.5));
                _ = publisher.PublishReadingAsync(
                    new()
                    {
                        SensorId = network.Links[at].Id,
                        Time = start.ToDateTimeOffset() + clock.Elapsed,
                        SpeedKph = Math.Round(network.Links[at].FreeSpeed.Kph / pace, 1),
                    }
                );
            }

            for (var trip = tick % TicksPerPosition; trip < Count; trip += TicksPerPosition)
            {
                if (latest[$"{trip}"] is { Update: { Links: [var first, ..] } update } held)
                {
                    _ = publisher.PublishTripAsync(PositionOf(update, network[network.LinkNamed(first)], held.Since));
                }
            }
        }
    }

    // The network has no coordinates, so a traveller gives the last node that they have reached.
    private TripMessage PositionOf(TripUpdateMessage update, Link link, TimeSpan since) =>
        new()
        {
            TripId = update.TripId,
            From = network[
                (clock.Elapsed - since).TotalSeconds > GeneratedTraffic.Usual(96) * link.FreeFlowSeconds
                    ? link.To
                    : link.From
            ].Id,
        };

    private sealed record Received(TripUpdateMessage Update, TimeSpan Since);

    private sealed record Usage(TimeSpan Wall, TimeSpan Processor, long Updates);
}
