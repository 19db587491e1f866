using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Compression;
using System.Reactive.Linq;
using System.Text;
using System.Text.Json;
using NodaTime;
using StreamRouting.Cli.Demo;
using StreamRouting.Client;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Embedded;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Replaying;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>
/// Each kind of fault once, on Los Angeles, or on generated days where <c>../shared</c> is missing or
/// <c>CHAOS_GENERATED</c> is 1. <c>CHAOS_FAULTS</c> and <c>CHAOS_SEED</c> in the environment make a longer or another
/// run.
/// </summary>
public sealed class ChaosTests(ITestOutputHelper output)
{
    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Whatever_crashes_the_store_ends_as_after_a_quiet_run_and_the_guidance_as_after_a_fresh_solve()
    {
        var faults = Setting("CHAOS_FAULTS", Enum.GetValues<Fault>().Length);
        var seed = Setting("CHAOS_SEED", 1);
        using var generated = new TempFolder();
        var dayCount = Math.Max(1, faults / 7);
        var (network, days) =
            Repository.HasShared("data/los-angeles") && Setting("CHAOS_GENERATED", 0) == 0
                ? new Recording(
                    LosAngelesWeek.Network,
                    [.. Directory.GetFiles(Repository.Shared("data/los-angeles/speeds")).Order().Take(dayCount)]
                )
                : Generate(generated, dayCount);
        using var quiet = new TempFolder();
        await using var chaos = await ChaosRun.StartAsync(network, seed, output.WriteLine);

        var roads = NetworkFolder.Read(network, _ => { });
        var files = new ReadingFiles(days, new() { Network = roads }, _ => { }, problem => Assert.Fail(problem.Detail));
        var feed = new ChaosFeed(roads, [.. files.Open(Cancellation).SelectMany(file => file.Readings)], seed);
        var advised = new ConcurrentQueue<string?>();
        var routes = new ConcurrentQueue<TripUpdateMessage>();
        using var guidance = new GuidanceSubscriber(chaos.Kafka)
            .Observe(new() { Node = feed.Junction })
            .Subscribe(
                advice =>
                    (advice.Split?.Select(share => share.Link) ?? [])
                        .Append(advice.NextLink)
                        .ToList()
                        .ForEach(advised.Enqueue),
                _ => { }
            );
        using var trips = Observable
            .Create<TripUpdateMessage>(
                async (observer, stop) =>
                {
                    await foreach (var update in new TripSubscriber(chaos.Kafka).ReadAsync(stop))
                    {
                        observer.OnNext(update);
                    }
                }
            )
            .Subscribe(routes.Enqueue, _ => { });

        await chaos.ReplayAsync(feed, faults);

        await RunQuietlyAsync(feed, roads, quiet.Path);
        string[] quietState = ["--network", network, "--data-dir", quiet.Path];
        var kept = await DrivesAndIncidentsAsync(quietState, generated["quiet.gz"]);
        Assert.InRange(kept.Count(field => field.StartsWith("drives:", StringComparison.Ordinal)), 20, int.MaxValue);
        Assert.Equal(kept, await DrivesAndIncidentsAsync(chaos.State, generated["chaos.gz"]));
        var export = (await Tool.RunAsync(["export", .. chaos.State])).Text;
        Assert.True(
            export.Length > 100_000 && export == (await Tool.RunAsync(["export", .. quietState])).Text,
            "The exports differ."
        );
        output.WriteLine(
            $"After {faults} faults the export of {days.Length} days equals the quiet run's: {export.Length:N0} bytes."
        );
        await GuidanceAgreesAsync(chaos);
        await Eventually.TrueAsync(() => routes.DistinctBy(update => update.TripId).Count() == faults);
        Assert.NotEmpty(advised);
        Assert.DoesNotContain(feed.ClosedLink, advised.Concat(routes.SelectMany(update => update.Links ?? [])));
        output.WriteLine(
            $"{kept.Count} drives, counts and incidents agree. None of {advised.Count} pieces "
                + $"of advice before the closure, or {routes.Count} updates of trips, used it."
        );
    }

    [Fact]
    public async Task Whatever_ends_a_serve_with_embedded_servers_it_keeps_all_that_it_acknowledged()
    {
        var faults = Setting("CHAOS_FAULTS", 1);
        var random = new Random(Setting("CHAOS_SEED", 1));
        using Example town = new(),
            quiet = new();
        List<string> acknowledged = [];
        for (var fault = 0; fault <= faults; fault++)
        {
            using var serve = await Served.ReadyAsync([.. town.State, "--role", "locate,aggregate,gateway"]);
            var signal = fault % 3 == 2 ? "TERM" : "KILL";
            Task? strike = null;
            try
            {
                // The request that is cut off is made again, as a client would. The last process only does that.
                do
                {
                    var time = new DateTime(2025, 9, 1).AddMinutes(acknowledged.Count * 0.5);
                    var readings = Enumerable
                        .Range(0, 20)
                        .Select(at =>
                            JsonSerializer.Serialize(
                                new
                                {
                                    sensor_id = $"n{1 + (at % 2)}",
                                    time = time.AddMinutes(at / 2),
                                    speed_kph = 20 + ((acknowledged.Count + at) * 7 % 61),
                                }
                            )
                        )
                        .ToList();
                    using var response = await serve.Http.PostAsync(
                        "/readings",
                        new StringContent(string.Concat(readings)),
                        Cancellation
                    );
                    response.EnsureSuccessStatusCode();
                    acknowledged.AddRange(readings);
                    strike ??= fault < faults ? StrikeAsync() : null;
                } while (fault < faults);
            }
            catch (HttpRequestException) when (strike is not null)
            {
                await strike;
                await serve.Process.WaitForExitAsync(Cancellation);
            }

            async Task StrikeAsync()
            {
                await Task.Delay(random.Next(1000), Cancellation);
                serve.Process.Signal(signal);
            }
        }

        _ = (await quiet.RunAsync("replay", quiet.Folder.Write("all.jsonl", string.Join('\n', acknowledged)))).Text;
        Assert.Equal((await quiet.RunAsync("export")).Text, (await town.RunAsync("export")).Text);
        output.WriteLine($"After {faults} faults all {acknowledged.Count} acknowledged readings are stored once.");
    }

    private static async Task RunQuietlyAsync(ChaosFeed feed, RoadNetwork network, string folder)
    {
        var options = new PipelineOptions { Roles = Roles.Locate | Roles.Aggregate };
        var data = await DataFolder.OpenAsync(folder, FolderUse.Replay, _ => { }, options.Time, Cancellation);
        await using var session = new StoreSession(data, network, new TrafficCalendar(network.TimeZone), options);
        using var kafka = new DevelopmentBroker().WithTopics(options);
        await using var pipeline = await RunningPipeline.StartAsync(
            options,
            session.Store,
            new(kafka.Address) { IsEmbedded = true },
            _ => { },
            Cancellation
        );
        using var producer = new ReadingProducer(pipeline.Context.Broker, options, pipeline.Context.Outages);
        await ChaosRun.FeedAsync(producer, feed.Entries.Prepend(feed.Closure));
        await pipeline.DrainAsync(Cancellation);
    }

    private static async Task<List<string>> DrivesAndIncidentsAsync(string[] state, string backup)
    {
        _ = (await Tool.RunAsync(["backup", backup, .. state])).Text;
        using var text = new StreamReader(new GZipStream(File.OpenRead(backup), CompressionMode.Decompress));
        return
        [
            .. (await text.ReadToEndAsync(Cancellation))
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => JsonElement.Parse(line))
                .Where(line =>
                    line.TryGetProperty("key", out var key) && key.ToString().Split(':')[0] is "drives" or "incidents"
                )
                .SelectMany(
                    line => line.GetProperty("fields").EnumerateObject().Where(field => field.Name != "revision"),
                    (line, field) =>
                        $"{line.Text("key")} {field.Name} {Encoding.UTF8.GetString(field.Value.GetBytesFromBase64())}"
                )
                .Order(StringComparer.Ordinal),
        ];
    }

    /// <summary>The demo's city, with a reading of every sensor each two minutes.</summary>
    private static Recording Generate(TempFolder folder, int days)
    {
        var city = DemoCity.Build();
        var traffic = new DemoTraffic(city);
        NetworkFolder.Write(city, folder["network"]);
        return new Recording(folder["network"], [.. Enumerable.Range(0, days).Select(Write)]);

        string Write(int day)
        {
            var readings =
                from minute in Enumerable.Range(0, 720)
                from sensor in city.Sensors
                select traffic.Read(
                    sensor,
                    Instant.FromUtc(2025, 9, 1, 0, 0) + Duration.FromMinutes((1440 * day) + (2 * minute))
                );
            var rows = readings.Select(each =>
                FormattableString.Invariant($"{each.SensorId},{each.Time},{each.Speed?.Kph:0.0}\n")
            );
            return folder.Write($"day-{day:00}.csv", $"sensor_id,time,speed_kph\n{string.Concat(rows)}");
        }
    }

    private static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : otherwise;

    private async Task GuidanceAgreesAsync(ChaosRun chaos)
    {
        using var gateway = await Served.ReadyAsync([.. chaos.State, "--kafka", chaos.Kafka, "--role", "gateway"]);
        var subscriber = new GuidanceSubscriber(chaos.Kafka);
        using var following = subscriber.Observe().Subscribe(_ => { }, _ => { });
        var network = NetworkFolder.Read(chaos.Network, _ => { });
        var wanted =
            2
            * network
                .NodeIds.Where(node => network[node].Name is not null)
                .Sum(destination =>
                    network.NodeIds.Count(node => node != destination && network.Outgoing(node).Length > 1)
                );

        // The clock runs on, so the two are compared until they are seen at one moment.
        await Eventually.TrueAsync(async () =>
            subscriber.View.Current is var advice
            && advice.Count == wanted
            && await advice.ToAsyncEnumerable().AllAsync(AgreesAsync)
        );
        output.WriteLine($"All {wanted} pieces of guidance agree with a fresh solve.");

        // Published advice may trail by the margins that keep it calm: 15 s for the link, and 5 s or 2 % for the time.
        async ValueTask<bool> AgreesAsync(GuidanceMessage advice, CancellationToken cancellation)
        {
            var question =
                $"/route?from={advice.Node}&to={advice.Destination}&alpha={(advice.Profile == "fastest" ? 0 : 1)}";
            using var response = await gateway.Http.GetAsync(question, cancellation);
            var fresh = JsonElement.Parse(await response.Content.ReadAsStringAsync(cancellation));
            if (
                !fresh.TryGetProperty("next_link", out var link)
                || link.ValueKind == JsonValueKind.Null
                || advice.NextLink is null
            )
            {
                return advice.NextLink is null && link.ValueKind != JsonValueKind.String;
            }
            var margin = (fresh.Text("next_link") == advice.NextLink ? 6 : 21) + (0.03 * fresh.Number("mean_seconds"));
            return Math.Abs(fresh.Number("mean_seconds") - advice.MeanSeconds!.Value) <= margin;
        }
    }

    private sealed record Recording(string Network, string[] Days);
}
