using System.Diagnostics;
using System.Text.Json;
using NodaTime;
using StreamRouting.Benchmarks.Workloads;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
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

    public static async Task RunAsync(Workbench bench)
    {
        var city = bench.LosAngeles();
        await CompareAsync("228 sensors, 29 days", city, Roads.ReadingsIn(city, bench.LosAngelesDays()));

        // The other extreme: a batch has few readings of each link, so there is little to store together.
        var metropolis = bench.Metropolis();
        var random = new Random(1);
        var start = new GeneratedTraffic(metropolis, 0).Now.Start;
        await CompareAsync(
            $"{metropolis.Sensors.Length:N0} sensors, 15 minutes",
            metropolis,
            from round in Enumerable.Range(0, 30)
            from sensor in metropolis.Sensors
            select new DetectorReading(
                sensor.Id,
                start + Duration.FromSeconds(30 * round),
                new Speed(random.Next(300, 900) / 10.0)
            )
        );
    }

    private static async Task CompareAsync(string what, RoadNetwork network, IEnumerable<DetectorReading> readings)
    {
        var messages = readings
            .Select(reading =>
                (
                    reading,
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
                new KafkaAddress(broker.Address),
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
