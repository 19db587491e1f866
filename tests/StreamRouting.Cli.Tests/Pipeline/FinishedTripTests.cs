using System.Text.Json;
using StreamRouting.Cli.Tests.Gateway;

namespace StreamRouting.Cli.Tests.Pipeline;

/// <summary>The example's north road takes 342 s at free flow, and its drivers take about 500.</summary>
public sealed class FinishedTripTests : IDisposable
{
    private const string Header = "from,to,depart,measured_seconds,driven_links\n";

    private readonly Example town = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => town.Dispose();

    [Fact]
    public async Task Finished_trips_alone_calibrate_a_store_and_its_backup()
    {
        var trips = Trips();
        Assert.Equal(300, (await town.RunAsync("replay", trips, trips, "--json")).Json.Number("readings") / 2);
        var answer = (await town.RunAsync(Example.Trip)).Json;

        Assert.Equal("driven_trips", answer.Text("calibrated_on"));
        Assert.InRange(answer.Number("p50_seconds"), 470, 530);
        Assert.InRange(answer.Number("p95_seconds") / answer.Number("p05_seconds"), 1.25, 1.6);

        using var other = new Example();
        Assert.Equal(0, (await town.RunAsync("backup", town.Folder["backup.gz"])).ExitCode);
        Assert.Equal(0, (await other.RunAsync("restore", town.Folder["backup.gz"])).ExitCode);
        Assert.Equal(answer.Number("p95_seconds"), (await other.RunAsync(Example.Trip)).Json.Number("p95_seconds"));
    }

    [Fact]
    public async Task A_deployment_can_refuse_to_keep_them()
    {
        var replay = await town.RunAsync("replay", Example.Readings, Trips(), "--no-drives", "--json");

        Assert.Equal(300, replay.Json.GetProperty("rejected_by_reason").Number("not_kept"));
        Assert.Equal(
            JsonValueKind.Null,
            (await town.RunAsync(Example.Trip)).Json.GetProperty("calibrated_on").ValueKind
        );
    }

    [Fact]
    public async Task Each_bad_row_is_named_with_its_cause()
    {
        string[] rows =
        [
            "home,work,2025-03-03T08:00,400,",
            "home,nowhere,2025-03-03T08:00,400,",
            "home,work,2025-03-03T08:00,-4,",
            "home,work,2025-03-03T08:00,,",
            ",work,2025-03-03T08:00,400,",
            "home,work,2025-03-03T08:00,400,home-north south-work",
            "home,work,2025-03-03T08:00,40,home-north north-work",
            "home,work,2025-03-03T08:00,400,home-east",
            "home,home,2025-03-03T08:00,400,",
        ];
        string[] causes =
        [
            "no node 'nowhere'",
            "more than 0",
            "is empty",
            "from is empty",
            "does not begin where",
            "684 km/h",
            "no link 'home-east'",
            "trimmed",
        ];

        var report = (
            await Tool.RunAsync(
                "inspect",
                town.Folder.Write("trips.csv", Header + string.Join('\n', rows)),
                "--network",
                Example.Network
            )
        ).Text;

        Assert.Matches(@"\ntrips +1\b", report);
        Assert.All(causes.Index(), each => Assert.Matches($"line {each.Index + 3}: .*{each.Item}", report));
    }

    [Fact]
    public async Task Trips_posted_on_a_slow_day_lengthen_the_promises_and_show_on_the_scoreboard()
    {
        await town.RunAsync("replay", Trips());
        using var serve = await Served.ReadyAsync(town.State);
        await serve.CaughtUpAsync();
        const string Route = "/route?from=home&to=work";
        var usual = (await serve.GetAsync(Route)).Number("p50_seconds");

        var slow = Enumerable
            .Range(10, 40)
            .Select(minute =>
                $$"""{"from":"home","to":"work","depart":"2025-03-08T09:{{minute}}","measured_seconds":700}"""
            );
        using var body = new StringContent(
            string.Concat(slow)
                + """{"from":"home","depart":"2025-03-08T09:00","measured_seconds":700}"""
                + """{"from":"home","to":"work","depart":"9999-12-31T23:59:00Z","measured_seconds":700}"""
        );
        using var response = await serve.Http.PostAsync("/readings", body, Cancellation);
        var posted = JsonElement.Parse(await response.Content.ReadAsStringAsync(Cancellation));
        await Eventually.TrueAsync(async () => (await serve.GetAsync("/scoreboard")).Number("drift") > 0.08);

        Assert.Equal((40, 2), (posted.Number("readings"), posted.Number("rejected")));
        Assert.InRange((await serve.GetAsync(Route)).Number("p50_seconds") / usual, 1.04, 1.4);
        Assert.Matches(@"streamrouting_drift(\{.*\})? 0\.", await serve.Http.GetStringAsync("/metrics", Cancellation));
        await using var browser = await MapBrowser.OpenAsync();
        await browser.Page.GotoAsync(new Uri(serve.Http.BaseAddress!, "/page/scoreboard.html").ToString());
        await browser.ShowsAsync("#scores", "slower than usual");
    }

    private string Trips()
    {
        var random = new Random(1);
        var rows = Enumerable
            .Range(0, 300)
            .Select(trip =>
                $"home,work,{new DateTime(2025, 3, 3, 6, 0, 0).AddDays(trip / 60).AddMinutes(10 * (trip % 60)):s},"
                + $"{random.Next(410, 600)},{(trip % 2 == 0 ? "home-north north-work" : "")}\n"
            );
        return town.Folder.Write("trips.csv", Header + string.Concat(rows));
    }
}
