using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>A week of Los Angeles, replayed once for all the tests that read it.</summary>
public sealed class LosAngelesWeek : IDisposable
{
    private readonly TempFolder folder = new();
    private bool replayed;

    public static string Network => Repository.Shared("data/los-angeles/network");

    public static string[] Days =>
        [.. Directory.GetFiles(Repository.Shared("data/los-angeles/speeds")).Order().Take(6)];

    public async Task<string[]> StateAsync()
    {
        string[] state = ["--network", Network, "--data-dir", folder.Path];
        if (!replayed)
        {
            var summary = (await Tool.RunAsync(["replay", .. Days, .. state, "--json"])).Json;
            Assert.Equal((6 * 65_664, 0), (summary.Number("readings"), summary.Number("rejected")));
            replayed = true;
        }

        return state;
    }

    public void Dispose() => folder.Dispose();
}

public sealed class LosAngelesTests(LosAngelesWeek week) : IClassFixture<LosAngelesWeek>
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    [Fact]
    public async Task The_mean_of_an_exported_PMF_is_that_of_the_raw_data()
    {
        var rows = (await Tool.RunAsync(["export", .. await week.StateAsync()]))
            .Text.Split('\n')
            .Select(line => line.Split(','))
            .ToList();

        // 10E-01 is 1.964 miles long, and has the one station 737237.
        var raw = LosAngelesWeek
            .Days.Select(File.ReadAllLines)
            .SelectMany(lines =>
                lines
                    .Where(line => line[11..15] is "17:0" or "17:1" or "17:2")
                    .Select(line =>
                        3600
                        * 1.964
                        / double.Parse(line.Split(',')[Array.IndexOf(lines[0].Split(','), "737237")], Invariant)
                    )
            )
            .ToList();
        var pmf = rows.Where(row => row is ["10E-01", "weekday", "17:00", ..]).ToList();
        Assert.Equal(["link_id", "day_type", "slot", "seconds", "probability", "samples"], rows[0]);
        Assert.All(pmf, row => Assert.Equal($"{raw.Count}", row[5]));
        Assert.Equal(
            1,
            pmf.Sum(row => double.Parse(row[3], Invariant) * double.Parse(row[4], Invariant)) / raw.Average(),
            0.001
        );
    }

    [Fact]
    public async Task Replaying_days_again_in_another_order_changes_nothing()
    {
        var state = await week.StateAsync();
        var before = (await Tool.RunAsync(["export", .. state])).Text;

        var again = (
            await Tool.RunAsync([
                "replay",
                LosAngelesWeek.Days[3],
                LosAngelesWeek.Days[0],
                .. state,
                "--again",
                "--json",
            ])
        ).Json;

        Assert.Equal(2 * 65_664, again.Number("readings"));
        Assert.True(before == (await Tool.RunAsync(["export", .. state])).Text);
    }

    [Fact]
    public async Task The_evening_peak_is_slower_and_less_sure_than_the_night()
    {
        string[] trip =
        [
            "route",
            "--from",
            "santa-monica",
            "--to",
            "5x91",
            .. await week.StateAsync(),
            "--json",
            "--at",
        ];

        var night = (await Tool.RunAsync([.. trip, "2012-05-10T03:00"])).Json;
        var peak = (await Tool.RunAsync([.. trip, "2012-05-10T17:00"])).Json;

        Assert.InRange(night.Number("mean_seconds") / 60, 28, 38);
        Assert.InRange(peak.Number("mean_seconds") / 60, 50, 100);
        Assert.True(peak.Number("sd_seconds") > 2 * night.Number("sd_seconds"));
        Assert.Equal(("history", "10E-01"), (peak.Text("basis"), peak.Text("next_link")));
    }

    [Fact]
    public async Task Route_on_stored_state_promises_what_the_backtest_does()
    {
        using var folder = new TempFolder();
        var trips = folder.Write(
            "trips.csv",
            "from,to,depart\nsanta-monica,5x91,2012-05-08T17:00\n405x605,westwood,2012-05-08T07:32\n"
        );
        _ = (
            await Tool.RunAsync([
                "backtest",
                .. LosAngelesWeek.Days,
                "--network",
                LosAngelesWeek.Network,
                "--test-from",
                "2012-05-08",
                "--alpha",
                "1",
                "--trips",
                trips,
                "--out",
                folder["out.csv"],
            ])
        ).Text;

        var rows = File.ReadLines(folder["out.csv"]).Skip(1).Select(line => line.Split(',')).ToList();
        Assert.Equal(2, rows.Count);
        foreach (var row in rows)
        {
            var route = (
                await Tool.RunAsync([
                    "route",
                    "--from",
                    row[0],
                    "--to",
                    row[1],
                    "--at",
                    row[2],
                    .. await week.StateAsync(),
                    "--json",
                ])
            ).Json;
            foreach (var (at, name) in new[] { "mean_seconds", "p05_seconds", "p50_seconds", "p95_seconds" }.Index())
            {
                Assert.Equal(double.Parse(row[5 + at], Invariant), route.Number(name), 0.11);
            }
        }
    }

    [Fact]
    public async Task A_jam_written_by_kcat_turns_the_advice_on_the_topic_and_over_HTTP_and_its_end_turns_it_back()
    {
        var kcat = Programs.Require("kcat");
        using var folder = new TempFolder();
        string[] copy = ["--network", LosAngelesWeek.Network, "--data-dir", folder["state"]];
        _ = (await Tool.RunAsync(["backup", folder["la.gz"], .. await week.StateAsync()])).Text;
        _ = (await Tool.RunAsync(["restore", folder["la.gz"], .. copy])).Text;
        using var serve = await Served.ReadyAsync(copy);
        var kafka = await serve.KafkaAsync();
        using var watch = new Served(
            Tool.Command("watch", "--kafka", kafka, "--to", "10x110", "--node", "10x405", "--profile", "reliable")
        );
        var sensors = File.ReadLines(Path.Combine(LosAngelesWeek.Network, "sensor.csv"))
            .Select(line => line.Split(','))
            .Where(row => string.CompareOrdinal(row[1], "10E-03") >= 0 && string.CompareOrdinal(row[1], "10E-12") <= 0)
            .Select(row => row[0])
            .Distinct()
            .ToList();
        await watch.LineAsync("\"next_link\":\"10E-03\"");

        foreach (var (time, kph, link) in new[] { ("10:00", 8, "405S-03"), ("10:05", 100, "10E-03") })
        {
            var readings = sensors.Select(sensor =>
                $$"""{"sensor_id": "{{sensor}}", "time": "2012-05-09T{{time}}:00-07:00", "speed_kph": {{kph}}}"""
            );
            _ = (
                await Tool.RunAsync(
                    new ProcessStartInfo(kcat, ["-P", "-b", kafka, "-t", "streamrouting.readings"]),
                    string.Join('\n', readings) + "\n"
                )
            ).Text;

            await serve.CaughtUpAsync();
            Assert.Equal(link, (await serve.GetAsync("/route?from=10x405&to=10x110")).Text("next_link"));
            await Eventually.TrueAsync(() =>
                JsonElement.Parse(watch.Output.Split('\n').Last(line => line.StartsWith('{'))).Text("next_link") == link
            );
        }
    }
}
