using Microsoft.Playwright;

namespace StreamRouting.Cli.Tests.Gateway;

/// <summary>Chromium with one page for the map. The test is skipped where it is missing.</summary>
internal sealed class MapBrowser(IPlaywright playwright, IBrowser browser, IPage page) : IAsyncDisposable
{
    private const int PatienceMilliseconds = 120_000;

    public IPage Page => page;

    public static async Task<MapBrowser> OpenAsync()
    {
        var chromium = Programs.Find("chromium") ?? Programs.Require("google-chrome");
        var playwright = await Playwright.CreateAsync();
        var browser = await playwright.Chromium.LaunchAsync(
            new()
            {
                ExecutablePath = chromium,
                Args = ["--enable-unsafe-swiftshader", "--disable-background-networking"],
            }
        );

        // The map is drawn in software, which costs by the pixel and by the frame.
        var page = await browser.NewPageAsync(
            new()
            {
                ViewportSize = new() { Width = 1000, Height = 700 },
                DeviceScaleFactor = 0.25f,
                ReducedMotion = ReducedMotion.Reduce,
            }
        );
        page.SetDefaultTimeout(PatienceMilliseconds);
        return new MapBrowser(playwright, browser, page);
    }

    public Task ShowsAsync(string selector, string text) =>
        Assertions.Expect(page.Locator(selector)).ToContainTextAsync(text, new() { Timeout = PatienceMilliseconds });

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }
}
