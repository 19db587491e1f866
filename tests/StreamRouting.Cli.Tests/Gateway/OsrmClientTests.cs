using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.FileProviders;
using Microsoft.Playwright;

namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>OSRM's own clients, unchanged. <c>npm ci</c> in <c>tests/clients</c> installs them.</summary>
[Collection<OnServedStreets>]
public sealed class OsrmClientTests(ServedStreets streets)
{
    private static string Clients
    {
        get
        {
            var folder = Path.Combine(Repository.Root, "tests", "clients");
            Assert.SkipUnless(Directory.Exists(Path.Combine(folder, "node_modules")), "Run `npm ci` in tests/clients.");
            return folder;
        }
    }

    [Fact]
    public async Task Text_instructions_are_made_of_our_steps()
    {
        var routes = (await streets.Serve.GetAsync("/route/v1/driving/10.005,0;10.01,0.005?steps=true")).Text("routes");

        var said = await Tool.RunAsync(
            new ProcessStartInfo(Programs.Require("node"), [Path.Combine(Clients, "instructions.js")]),
            routes
        );

        Assert.Equal(
            [
                "Head east on Main Road (A 7)",
                "Turn left onto Middle Lane",
                "You have arrived at your destination, straight ahead",
            ],
            said.Text.TrimEnd().Split('\n')
        );
    }

    [Fact]
    public async Task Leaflet_Routing_Machine_on_another_site_shows_a_route_only_if_that_site_is_allowed()
    {
        var chromium = Programs.Find("chromium") ?? Programs.Require("google-chrome");
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");
        builder.Services.AddRoutingCore();
        await using var site = builder.Build();
        site.UseStaticFiles(new StaticFileOptions { FileProvider = new PhysicalFileProvider(Clients) });
        await site.StartAsync(TestContext.Current.CancellationToken);
        using var folder = new TempFolder();
        using var open = await Served.ReadyAsync([
            .. streets.Network,
            "--data-dir",
            folder["state"],
            "--allow-origins",
            site.Urls.First(),
        ]);
        using var playwright = await Playwright.CreateAsync();
        await using var browser = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = chromium, Args = ["--disable-background-networking"] }
        );
        var page = await browser.NewPageAsync();
        async Task ShowsAsync(Served gateway, string selector, string text)
        {
            await page.GotoAsync(
                $"{site.Urls.First()}/leaflet.html?gateway={gateway.Http.BaseAddress}&points=10.005,0;10.01,0.005"
            );
            await Assertions.Expect(page.Locator(selector).First).ToContainTextAsync(text, new() { Timeout = 120_000 });
        }

        await ShowsAsync(open, ".leaflet-routing-alt", "Turn left onto Middle Lane");
        await ShowsAsync(streets.Serve, "#error", "No answer");
    }
}
