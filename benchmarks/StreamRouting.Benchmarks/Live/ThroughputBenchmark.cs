using System.Diagnostics;
using System.Text.Json;
using Microsoft.Extensions.Logging.Abstractions;
using NodaTime;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Storage;
using StreamRouting.TestSupport;
using static StreamRouting.Benchmarks.Workbench;

namespace StreamRouting.Benchmarks.Live;

/// <summary>
/// Readings through Kafka into Redis, beside the same messages passed over the same hops with no work done on them.
/// </summary>
internal static class ThroughputBenchmark
{
    private static readonly PipelineOptions Options = new() { Roles = Roles.Locate | Roles.Aggregate };

    public static async Task CityAsync(Workbench bench)
    {
        var city = bench.LosAngeles();
        await CompareAsync("228 sensors, 29 days", city, Roads.ReadingsIn(city, bench.LosAngelesDays()));
    }

    /// <summary>
    /// The other extreme: a batch has few readings of each link, so there is little to store together.
    /// </summary>
    public static async Task MetropolisAsync(Workbench bench)
    {
        var metropolis = bench.Metropolis();
        await CompareAsync($"{metropolis.Sensors.Length:N0} sensors, 15 minutes", metropolis, QuarterHour(metropolis));
    }

    /// <summary>
    /// The same readings through one locator and several aggregators, each a process, into redis-server.
    /// </summary>
    public static async Task AggregatorsAsync(Workbench bench)
    {
        using var folder = new TempFolder();
        var network = bench.Metropolis();
        NetworkFolder.Write(network, folder.Path);
        foreach (var count in new[] { 1, 2, 4 })
        {
            using var redis = await new RedisServer().StartAsync();
            using var kafka = new DevelopmentBroker().WithTopics(Options);
            string[] servers = ["--network", folder.Path, "--redis", redis.Address, "--kafka", kafka.Address];
            using var locator = await Served.ReadyAsync([.. servers, "--role", "locate"]);
            var aggregators = await Task.WhenAll(
                Enumerable.Range(0, count).Select(_ => Served.ReadyAsync([.. servers, "--role", "aggregate"]))
            );
            await Task.WhenAll(
                aggregators.Select(each =>
                    each.LineAsync($"Holding {8 / count} of the 8 partitions of {Options.Topics.LinkSpeeds}")
                )
            );
            using var broker = new Broker(new KafkaAddress(kafka.Address), Options);
            await broker.PrepareAsync(_ => { });
            var outages = new Outages(Options, NullLogger<Outages>.Instance);
            using var feed = new ReadingProducer(broker, Options, outages);
            var before = Array.ConvertAll(aggregators, each => each.Process.TotalProcessorTime);

            var clock = Stopwatch.StartNew();
            var sent = 0;
            foreach (var reading in QuarterHour(network))
            {
                feed.Send(reading, default);
                sent++;
            }

            feed.Flush(default);
            await broker.CaughtUpAsync(outages, null, default);
            var used = aggregators.Zip(before, (each, start) =>
            {
                each.Process.Refresh();
                return $"{(each.Process.TotalProcessorTime - start).TotalSeconds:F1} s "
                    + $"and {each.Process.PeakWorkingSet64 >> 20} MB";
            });
            Report(
                $"{count} aggregators",
                clock.Elapsed.TotalSeconds,
                $"{sent / clock.Elapsed.TotalSeconds:N0} a second; each used {string.Join(", ", used)}"
            );
            Array.ForEach(aggregators, each => each.Dispose());
        }
    }

    private static IEnumerable<DetectorReading> QuarterHour(RoadNetwork network)
    {
        var random = new Random(1);
        var start = new GeneratedTraffic(network, 0).Now.Start;
        return Enumerable
            .Range(0, 30)
            .SelectMany(
                _ => network.Sensors,
                (round, sensor) =>
                    new DetectorReading(
                        sensor.Id,
                        start + Duration.FromSeconds(30 * round),
                        new Speed(random.Next(300, 900) / 10.0)
                    )
            );
    }

    private static async Task CompareAsync(string what, RoadNetwork network, IEnumerable<DetectorReading> readings)
    {
        // One reading of each sensor gives all its messages their key. A million more objects would slow every
        // collection.
        var firsts = new Dictionary<string, DetectorReading>();
        var messages = readings
            .Select(reading =>
                (
                    reading: firsts.TryAdd(reading.SensorId, reading) ? reading : firsts[reading.SensorId],
                    Json: JsonSerializer.SerializeToUtf8Bytes(
                        new DetectorMessage
                        {
                            SensorId = reading.SensorId,
                            Time = reading.Time.ToDateTimeOffset(),
                            SpeedKph = reading.Speed?.Kph,
                        },
                        MessageJson.Default.DetectorMessage
                    )
                )
            )
            .ToList();
        var bare = await BareLoop.SecondsAsync(messages.ConvertAll(each => (each.reading.SensorId, each.Json)));
        Report($"{what}: a bare loop", bare, $"{messages.Count / bare:N0} a second");

        using var folder = new TempFolder();
        using var redis = await new RedisServer().StartAsync();
        var calendar = new TrafficCalendar(network.TimeZone);
        await TimeAsync(
            "into redis-server",
            new StoreSession(new RedisAddress(redis.Address), network, calendar, Options)
        );
        await TimeAsync(
            "into a data folder",
            new StoreSession(
                await DataFolder.OpenAsync(folder.Path, FolderUse.Replay, _ => { }, Options.Time, default),
                network,
                calendar,
                Options
            )
        );

        async Task TimeAsync(string where, StoreSession opened)
        {
            await using var session = opened;
            using var broker = new DevelopmentBroker().WithTopics(Options);
            await using var pipeline = await RunningPipeline.StartAsync(
                Options,
                session.Store,
                new KafkaAddress(broker.Address) { IsEmbedded = true },
                _ => { },
                default
            );
            using var feed = new ReadingProducer(pipeline.Context.Broker, Options, pipeline.Context.Outages);
            var clock = Stopwatch.StartNew();
            messages.ForEach(each => feed.Forward(each.Json, each.reading, default));
            feed.Flush(default);
            await pipeline.DrainAsync(default);
            var seconds = clock.Elapsed.TotalSeconds;
            var counts = await session.Store.Counts.ReadAsync();
            if (
                counts.GetValueOrDefault(CountStore.Accepted) != messages.Count
                || counts.GetValueOrDefault(CountStore.Lost) > 0
            )
            {
                throw new InvalidOperationException("Not every reading was stored.");
            }

            Report(
                $"  {where}",
                seconds,
                $"{messages.Count / seconds:N0} a second; {bare / seconds:F2} of the loop's rate"
            );
        }
    }
}
