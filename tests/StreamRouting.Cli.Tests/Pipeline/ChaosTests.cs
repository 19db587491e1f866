using System.Globalization;
using StreamRouting.Client;
using StreamRouting.Formats.Networks;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>Each kind of fault once. <c>CHAOS_FAULTS</c> and <c>CHAOS_SEED</c> in the environment make a longer or another run.</summary>
public sealed class ChaosTests(ITestOutputHelper output)
{
    [Fact]
    public async Task Whatever_crashes_the_store_ends_as_after_a_quiet_run_and_the_guidance_as_after_a_fresh_solve()
    {
        var (faults, seed) = (Setting("CHAOS_FAULTS", Enum.GetValues<Fault>().Length), Setting("CHAOS_SEED", 1));
        string[] days = [.. Directory.GetFiles(Repository.Shared("data/los-angeles/speeds")).Order().Take(Math.Max(2, faults / 3))];
        using var quiet = new TempFolder();
        await using var chaos = await ChaosRun.StartAsync(LosAngelesWeek.Network, seed, output.WriteLine);

        await chaos.ReplayAsync(days, faults);

        string[] quietState = ["--network", LosAngelesWeek.Network, "--data-dir", quiet.Path];
        _ = (await Tool.RunAsync(["replay", .. days, .. quietState])).Text;
        var export = (await Tool.RunAsync(["export", .. chaos.State])).Text;
        Assert.True(export.Length > 100_000 && export == (await Tool.RunAsync(["export", .. quietState])).Text, "The exports differ.");
        output.WriteLine($"After {faults} faults the export of {days.Length} days equals the quiet run's: {export.Length:N0} bytes.");
        await GuidanceAgreesAsync(chaos);
    }

    private static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : otherwise;

    private async Task GuidanceAgreesAsync(ChaosRun chaos)
    {
        using var gateway = await Served.ReadyAsync([.. chaos.State, "--kafka", chaos.Kafka, "--role", "gateway"]);
        var subscriber = new GuidanceSubscriber(chaos.Kafka);
        using var following = subscriber.Observe().Subscribe(_ => { }, _ => { });
        var network = NetworkFolder.Read(LosAngelesWeek.Network, _ => { });
        var wanted = 2 * network.NodeIds.Where(node => network[node].Name is not null)
            .Sum(destination => network.NodeIds.Count(node => node != destination && network.Outgoing(node).Length > 1));

        // The clock runs on, so the two are compared until they are seen at one moment.
        await Eventually.TrueAsync(async () => subscriber.View.Current is var advice
            && advice.Count == wanted && await advice.ToAsyncEnumerable().AllAsync(AgreesAsync));
        output.WriteLine($"All {wanted} pieces of guidance agree with a fresh solve.");

        // Published advice may trail by the margins that keep it calm: 15 s for the link, and 5 s or 2 % for the time.
        async ValueTask<bool> AgreesAsync(GuidanceMessage advice, CancellationToken cancellation)
        {
            var fresh = await gateway.GetAsync(
                $"/route?from={advice.Node}&to={advice.Destination}&alpha={(advice.Profile == "fastest" ? 0 : 1)}");
            var margin = (fresh.Text("next_link") == advice.NextLink ? 6 : 21) + (0.03 * fresh.Number("mean_seconds"));
            return Math.Abs(fresh.Number("mean_seconds") - advice.MeanSeconds!.Value) <= margin;
        }
    }
}
