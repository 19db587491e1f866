using Microsoft.Playwright;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class MapTests
{
    private const string Markup = "<script>window.ran=1</script><img src=x onerror=window.ran=1>";

    [Fact]
    public async Task A_traveller_clicks_out_a_route_sees_it_turn_and_is_told_when_the_connection_is_lost()
    {
        await using var browser = await MapBrowser.OpenAsync();
        using var folder = new TempFolder();
        foreach (var path in Directory.GetFiles(Example.Network))
        {
            folder.Write(
                $"network/{Path.GetFileName(path)}",
                File.ReadAllText(path).Replace("South Road", Markup, StringComparison.Ordinal)
            );
        }

        using var serve = await Served.ReadyAsync("--network", folder["network"], "--data-dir", folder["state"]);
        await serve.PostSpeedsAsync("07:00", north: 78, south: 68);
        var page = browser.Page;
        var faults = new List<string>();
        page.PageError += (_, error) => faults.Add(error);
        page.Request += (_, request) =>
            faults.AddRange(
                request.Url.Contains(serve.Http.BaseAddress!.Authority, StringComparison.Ordinal)
                || request.Url.StartsWith("data:", StringComparison.Ordinal)
                    ? []
                    : [request.Url]
            );

        await page.GotoAsync($"{serve.Http.BaseAddress}");
        await browser.ShowsAsync("#feed", "Live");
        await page.GetByRole(AriaRole.Button, new() { Name = "Home", Exact = true }).ClickAsync();
        await page.GetByRole(AriaRole.Button, new() { Name = "Work", Exact = true }).ClickAsync();
        await browser.ShowsAsync("#stretches", "North Road");
        Assert.Equal(2, await page.Locator("#trip svg").CountAsync());
        Assert.EndsWith("#from=home&to=work", page.Url);

        await page.GetByLabel("Compare fixed routes by").SelectOptionAsync("shortest");
        await browser.ShowsAsync("#paths li:nth-child(1)", "North Road");
        await browser.ShowsAsync("#paths li:nth-child(2)", Markup);

        await SplitTests.PostFullRoadAsync(serve, "07:05");
        await browser.ShowsAsync("#shared-out", "shared out at Home");
        await browser.ShowsAsync("button.share >> nth=1", "%");

        await serve.PostSpeedsAsync("07:10", north: 9, south: 68);
        await browser.ShowsAsync("#stretches", Markup);

        // By keyboard: find the southern road, and close it.
        await page.GetByLabel("Find a road").FillAsync("home-south");
        await page.Keyboard.PressAsync("Enter");
        await browser.ShowsAsync("#link-name", Markup);
        await page.GetByText("Report an incident here").PressAsync("Enter");
        await page.GetByLabel("What happened").FillAsync(Markup);
        await page.Keyboard.PressAsync("Enter");
        await browser.ShowsAsync("#incidents", Markup);
        await browser.ShowsAsync("#stretches", "North Road");

        await serve.StopAsync();
        await browser.ShowsAsync("#feed", "out of date");
        Assert.False(await page.EvaluateAsync<bool>("'ran' in window"));
        Assert.Empty(faults);
    }
}
