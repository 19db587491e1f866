using System.Globalization;
using NodaTime;
using StreamRouting.Cli.Demo;
using StreamRouting.Client;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>
/// Each kind of fault once, on Los Angeles, or on generated days where <c>../shared</c> is missing or
/// <c>CHAOS_GENERATED</c> is 1. <c>CHAOS_FAULTS</c> and <c>CHAOS_SEED</c> in the environment make a longer or another
/// run.
/// </summary>
public sealed class ChaosTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Whatever_crashes_the_store_ends_as_after_a_quiet_run_and_the_guidance_as_after_a_fresh_solve()
    {
        var faults = Setting("CHAOS_FAULTS", Enum.GetValues<Fault>().Length);
        var seed = Setting("CHAOS_SEED", 1);
        using var generated = new TempFolder();
        var dayCount = Math.Max(2, faults / 3);
        var (network, days) =
            Repository.HasShared("data/los-angeles") && Setting("CHAOS_GENERATED", 0) == 0
                ? new Recording(
                    LosAngelesWeek.Network,
                    [.. Directory.GetFiles(Repository.Shared("data/los-angeles/speeds")).Order().Take(dayCount)]
                )
                : Generate(generated, dayCount);
        using var quiet = new TempFolder();
        await using var chaos = await ChaosRun.StartAsync(network, seed, output.WriteLine);

        await chaos.ReplayAsync(days, faults);

        string[] quietState = ["--network", network, "--data-dir", quiet.Path];
        _ = (await Tool.RunAsync(["replay", .. days, .. quietState])).Text;
        var export = (await Tool.RunAsync(["export", .. chaos.State])).Text;
        Assert.True(
            export.Length > 100_000 && export == (await Tool.RunAsync(["export", .. quietState])).Text,
            "The exports differ."
        );
        output.WriteLine(
            $"After {faults} faults the export of {days.Length} days equals the quiet run's: {export.Length:N0} bytes."
        );
        await GuidanceAgreesAsync(chaos);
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
            var fresh = await gateway.GetAsync(
                $"/route?from={advice.Node}&to={advice.Destination}&alpha={(advice.Profile == "fastest" ? 0 : 1)}"
            );
            var margin = (fresh.Text("next_link") == advice.NextLink ? 6 : 21) + (0.03 * fresh.Number("mean_seconds"));
            return Math.Abs(fresh.Number("mean_seconds") - advice.MeanSeconds!.Value) <= margin;
        }
    }

    private sealed record Recording(string Network, string[] Days);
}
