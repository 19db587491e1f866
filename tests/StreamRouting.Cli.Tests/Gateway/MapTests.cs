using Microsoft.Playwright;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>
/// One browser and one server go through a traveller's morning and an operator's noon, since each is dear to start.
/// </summary>
public sealed class MapTests : IAsyncLifetime
{
    private const string Markup = "<script>window.ran=1</script><img src=x onerror=window.ran=1>";
    private const string Key = "open sesame";

    private readonly TempFolder folder = new();
    private readonly List<string> faults = [];
    private MapBrowser browser = null!;
    private Served serve = null!;

    private IPage Page => browser.Page;

    public async ValueTask InitializeAsync()
    {
        browser = await MapBrowser.OpenAsync();
        foreach (var path in Directory.GetFiles(Example.Network))
        {
            folder.Write(
                $"network/{Path.GetFileName(path)}",
                File.ReadAllText(path).Replace("South Road", Markup, StringComparison.Ordinal)
            );
        }

        serve = await Served.ReadyAsync(
            "--network",
            folder["network"],
            "--data-dir",
            folder["state"],
            "--api-key",
            Key
        );
        serve.Http.DefaultRequestHeaders.Add("X-Api-Key", Key);
        Page.PageError += (_, error) => faults.Add(error);
        Page.Request += (_, request) =>
            faults.AddRange(
                request.Url.Contains(serve.Http.BaseAddress!.Authority, StringComparison.Ordinal)
                || request.Url.StartsWith("data:", StringComparison.Ordinal)
                    ? []
                    : [request.Url]
            );
    }

    public async ValueTask DisposeAsync()
    {
        await (browser?.DisposeAsync() ?? default);
        serve?.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task The_map_serves_a_traveller_and_an_operator_and_says_when_the_connection_is_lost()
    {
        await serve.PostSpeedsAsync("12:00", north: 78, south: 68, day: 19);
        await serve.PostSpeedsAsync("12:00", north: 77, south: 67, day: 22);
        await serve.PostSpeedsAsync("07:00", north: 78, south: 68);
        await Page.GotoAsync($"{serve.Http.BaseAddress}");
        await browser.ShowsAsync("#feed", "Live");

        await PlanATripAsync();
        await CloseARoadAsync();
        await LoseTheFeedAsync();
        await ArriveByTomorrowAsync();
        await FitAPhoneAsync();
        await ActOnAnAlertAsync();
        await LookBackAsync();

        await serve.StopAsync();
        await Button("Now").ClickAsync();
        await browser.ShowsAsync("#feed", "out of date");
        Assert.False(await Page.EvaluateAsync<bool>("'ran' in window"));
        Assert.Empty(faults);
    }

    private ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    private async Task PlanATripAsync()
    {
        await Page.Locator("#map canvas").ClickAsync();
        await browser.ShowsAsync("#trip-summary", "Now choose where to go");
        Assert.False(await Page.Locator("#link").IsVisibleAsync());

        await Page.GetByLabel("From", new() { Exact = true }).And(Page.Locator("input")).FillAsync("hom");
        await Page.GetByRole(AriaRole.Option, new() { Name = "Home", Exact = true }).ClickAsync();
        await Button("Work").ClickAsync();
        await browser.ShowsAsync("#stretches", "North Road");
        Assert.Equal(2, await Page.Locator("#trip svg").CountAsync());
        Assert.EndsWith("#from=home&to=work", Page.Url);

        await Page.GetByLabel("Compare fixed routes by").SelectOptionAsync("shortest");
        await browser.ShowsAsync("#paths li:nth-child(1)", "North Road");
        await browser.ShowsAsync("#paths li:nth-child(2)", Markup);

        await SplitTests.PostFullRoadAsync(serve, "07:05");
        await browser.ShowsAsync("#shared-out", "shared out at Home");
        await browser.ShowsAsync("button.share >> nth=1", "%");

        await serve.PostSpeedsAsync("07:10", north: 9, south: 68);
        await browser.ShowsAsync("#stretches", Markup);
    }

    private async Task CloseARoadAsync()
    {
        await Page.GetByLabel("Find a road").FillAsync("HOME-South");
        await Page.Keyboard.PressAsync("Enter");
        await browser.ShowsAsync("#link-name", Markup);
        await Page.GetByText("Report an incident here").PressAsync("Enter");
        await Page.GetByLabel("What happened").FillAsync(Markup);
        await Button("Report").EvaluateAsync("button => { button.click(); button.click(); }");
        await Page.Locator("#key").FillAsync(Key);
        await Page.Keyboard.PressAsync("Enter");

        await browser.ShowsAsync("#incidents", Markup);
        await browser.ShowsAsync("#link-body .headline", "Closed");
        await browser.ShowsAsync("#stretches", "North Road");
        Assert.Single((await serve.GetAsync("/incidents")).GetProperty("incidents").EnumerateArray());
    }

    // The gateway's clock cannot be hurried, so its answer is changed on the way.
    private async Task LoseTheFeedAsync()
    {
        await browser.ShowsAsync("#trip-summary", "Rests on live data");
        await Page.RouteAsync("**/traffic?*", async route =>
        {
            var traffic = await serve.Http.GetStringAsync(route.Request.Url);
            await route.FulfillAsync(
                new() { Body = traffic.Replace("\"stale\":false", "\"stale\":true", StringComparison.Ordinal) }
            );
        });
        await browser.ShowsAsync("#trip-summary", "Rests on old readings, the last at 07:10");
        await Page.UnrouteAllAsync(new() { Behavior = UnrouteBehavior.Wait });
    }

    private async Task ArriveByTomorrowAsync()
    {
        const string Planned = """{"incident_id":"w","links":["north-work"],"start":"2025-09-30T01:00"}""";
        await serve.SendAsync("POST /incidents", Planned);
        await Page.GetByLabel("Arrive by").FillAsync("06:30");
        await browser.ShowsAsync("#deadline", "06:30 tomorrow");
        await browser.ShowsAsync("#paths li:nth-child(1)", "Leave by 06:");
        await browser.ShowsAsync("#incidents", "30 Sep");

        // Backspace clears the hour alone, so typing another gives a whole time again.
        await Page.GetByLabel("Arrive by").PressAsync("Backspace");
        await Page.Keyboard.TypeAsync("05");
        await browser.ShowsAsync("#deadline", "05:30 tomorrow");
    }

    private async Task FitAPhoneAsync()
    {
        await Page.SetViewportSizeAsync(390, 760);
        var map = (await Page.Locator("#map").BoundingBoxAsync())!;
        var below = (await Page.Locator("#time-form").BoundingBoxAsync())!;
        Assert.InRange(below.Y, map.Y + map.Height - 1, 500);
        Assert.Equal(390, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));

        const string Range = "import('/page/format.js').then(format => format.range(1250, 1275))";
        Assert.Equal("20.8 to 21.3 min", await Page.EvaluateAsync<string>(Range));
        await Button("Clear").ClickAsync();
    }

    private async Task ActOnAnAlertAsync()
    {
        using var events = new StreamReader(await serve.Http.GetStreamAsync("/alerts/events"));
        await serve.PostSpeedsAsync("12:00", north: 12, south: 68);
        await browser.ShowsAsync("#alerts", "North Road eastbound between Home and Work");
        while (await events.ReadLineAsync() is { } line && line != "event: alert") { }

        Assert.Contains("north-work", await events.ReadLineAsync());

        await Button("Make an incident").ClickAsync();
        await browser.ShowsAsync("#incidents", "Queue on North Road");
        await browser.ShowsAsync("#alerts", "An incident is reported here");
    }

    private async Task LookBackAsync()
    {
        await serve.PostSpeedsAsync("13:00", north: 78, south: 68);
        await browser.ShowsAsync("#clock", "13:0");
        await Page.GetByLabel("Time of day").FillAsync("720");
        await browser.ShowsAsync("#feed", "The past");
        await browser.ShowsAsync("#alerts", "None");
        await Button("Play").ClickAsync();
        await Button("Pause").ClickAsync();
        await Page.GetByLabel("Time of day").FillAsync("725");
        await browser.ShowsAsync("#clock", "12:05");
        await browser.ShowsAsync("#alerts", "North Road");

        await Page.Locator("#alerts").GetByText("Review").ClickAsync();
        await browser.ShowsAsync("#review .figures", "was the longest drive");
        Assert.Equal(3, await Page.Locator("#review svg").CountAsync());
        await Page.GoBackAsync();
        await browser.ShowsAsync("#feed", "The past");
    }
}
