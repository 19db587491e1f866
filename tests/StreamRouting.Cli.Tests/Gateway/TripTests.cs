using System.Net;
using System.Net.ServerSentEvents;
using System.Text.Json;
using Microsoft.Playwright;
using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class TripTests
{
    private const string Open = """{"from":"home","to":"work"}""";

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_trip_outlives_its_planner_and_is_followed_from_any_gateway()
    {
        using var town = new Example();
        using var serve = await Served.ReadyAsync([.. town.State, "--role", "locate", "aggregate", "gateway"]);
        var status = await serve.StatusAsync(_ => true);
        string[] shared =
        [
            "--network",
            Example.Network,
            "--kafka",
            status.Text("kafka"),
            "--redis",
            status.Text("redis"),
        ];
        using var planner = await Served.ReadyAsync([.. shared, "--role", "plan"]);
        var (_, opened) = await SendAsync(
            serve,
            HttpMethod.Post,
            "/trips",
            """{"trip_id":"a/b?c d","from":"home","to":"work"}"""
        );
        var query = $"?id={Uri.EscapeDataString(opened.Text("trip_id"))}";
        await using var events = EventsAsync(serve, query).GetAsyncEnumerator(Cancellation);
        await UntilAsync(events, "next_link", "home-north");

        planner.Process.Kill();
        await SendAsync(serve, HttpMethod.Post, "/incidents", """{"incident_id":"i","links":["north-work"]}""");
        using var heir = await Served.ReadyAsync([.. shared, "--role", "plan", "gateway"]);
        Assert.Equal("closure", (await UntilAsync(events, "next_link", "home-south")).Text("rerouted"));

        // A subscriber that comes back, to another gateway, begins with what stands.
        await using var again = EventsAsync(heir, query).GetAsyncEnumerator(Cancellation);
        Assert.True(await again.MoveNextAsync());
        Assert.Equal("home-south", again.Current.Text("next_link"));
        Assert.Equal(1, (await serve.StatusAsync(_ => true)).Number("open_trips"));
        Assert.Matches(
            @"streamrouting_open_trips(\{.*\})? 1",
            await heir.Http.GetStringAsync("/metrics", Cancellation)
        );

        await SendAsync(heir, HttpMethod.Post, "/trips", """{"trip_id":"a/b?c d","lon":-24.94,"lat":0}""");
        await UntilAsync(events, "status", "arrived");
        Assert.False(await events.MoveNextAsync());
        Assert.Equal("arrived", (await serve.GetAsync($"/trips{query}")).Text("status"));
        Assert.DoesNotMatch(@"a/b|a%2Fb|-24\.94", serve.Output + planner.Output + heir.Output);
    }

    [Fact]
    public async Task A_request_that_cannot_be_served_is_told_why()
    {
        using var town = new Example();
        using var serve = await Served.ReadyAsync([
            .. town.State,
            "--max-trips",
            "1",
            "--api-key",
            "a-key-for-the-test",
        ]);
        async Task<HttpStatusCode> PostAsync(string body) =>
            (await SendAsync(serve, HttpMethod.Post, "/trips", body)).Code;
        async Task<HttpStatusCode> AskAsync(HttpMethod method, string path) =>
            (await SendAsync(serve, method, path)).Code;
        Assert.Equal(HttpStatusCode.Unauthorized, await PostAsync(Open));
        Assert.Equal(HttpStatusCode.Unauthorized, await AskAsync(HttpMethod.Delete, "/trips?id=a"));
        serve.Http.DefaultRequestHeaders.Add("X-Api-Key", "a-key-for-the-test");

        var (code, first) = await SendAsync(serve, HttpMethod.Post, "/trips", Open);
        var id = first.Text("trip_id");
        Assert.Equal((HttpStatusCode.Created, "guiding", 32), (code, first.Text("status"), id.Length));
        Assert.Equal(HttpStatusCode.TooManyRequests, await PostAsync(Open));
        Assert.Equal(HttpStatusCode.BadRequest, await PostAsync("[]"));
        Assert.Equal(HttpStatusCode.BadRequest, await PostAsync("""{"from":"home","to":"nowhere"}"""));
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, await PostAsync(Open + new string(' ', 4096)));
        Assert.Equal(HttpStatusCode.NotFound, await PostAsync("""{"trip_id":"another","from":"north"}"""));
        Assert.Equal(HttpStatusCode.NotFound, await AskAsync(HttpMethod.Get, "/trips/events?id=another"));
        Assert.Equal(HttpStatusCode.BadRequest, await AskAsync(HttpMethod.Get, "/trips"));

        Assert.Equal(HttpStatusCode.Accepted, await AskAsync(HttpMethod.Delete, $"/trips?id={id}"));
        await Eventually.TrueAsync(async () => (await serve.GetAsync($"/trips?id={id}")).Text("status") == "cancelled");
        Assert.Equal(HttpStatusCode.Created, await PostAsync(Open));
    }

    [Fact]
    public async Task The_map_guides_a_traveller_round_a_closure_to_the_end()
    {
        await using var browser = await MapBrowser.OpenAsync();
        using var town = new Example();
        using var serve = await Served.ReadyAsync(town.State);
        var page = browser.Page;
        var faults = new List<string>();
        page.PageError += (_, error) => faults.Add(error);
        Task ShowsAsync(string text) => browser.ShowsAsync("#guide-advice", text);

        await page.Clock.InstallAsync();
        await page.GotoAsync($"{serve.Http.BaseAddress}#from=-24.997,0.0015&to=-24.949,0.0045");
        await page.GetByRole(AriaRole.Button, new() { Name = "Guide me" }).ClickAsync();
        await ShowsAsync("9 in 10 arrive");
        await page.GetByRole(AriaRole.Button, new() { Name = "South Bridge", Exact = true }).ClickAsync();
        await ShowsAsync("Rerouted from where you are");
        await SendAsync(serve, HttpMethod.Post, "/incidents", """{"incident_id":"i","links":["south-work"]}""");
        await ShowsAsync("Rerouted round a closure");
        await ShowsAsync("onto North Road");

        await page.GetByLabel("My position comes from").SelectOptionAsync("simulated");
        await Eventually.TrueAsync(async () =>
        {
            // The simulated drive moves on once a second.
            await page.Clock.FastForwardAsync(1000);
            var advice = await page.Locator("#guide-advice").InnerTextAsync();
            return advice.Contains("You have arrived", StringComparison.Ordinal);
        });
        await page.GetByRole(AriaRole.Button, new() { Name = "End trip" }).ClickAsync();
        await Assertions.Expect(page.Locator("#stretches")).ToBeVisibleAsync();
        Assert.Empty(faults);
    }

    private static async Task<Answer> SendAsync(Served serve, HttpMethod method, string path, string? body = null)
    {
        using var request = new HttpRequestMessage(method, path)
        {
            Content = body is null ? null : new StringContent(body),
        };
        using var response = await serve.Http.SendAsync(request, Cancellation);
        return new(response.StatusCode, JsonElement.Parse(await response.Content.ReadAsStringAsync(Cancellation)));
    }

    private static async IAsyncEnumerable<JsonElement> EventsAsync(Served serve, string query)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(120));
        await Eventually.TrueAsync(async () =>
            (await SendAsync(serve, HttpMethod.Get, $"/trips{query}")).Code == HttpStatusCode.OK
        );
        await using var stream = await serve.Http.GetStreamAsync($"/trips/events{query}", patience.Token);
        await foreach (var item in SseParser.Create(stream).EnumerateAsync(patience.Token))
        {
            Assert.Equal("trip", item.EventType);
            yield return JsonElement.Parse(item.Data);
        }
    }

    private static async Task<JsonElement> UntilAsync(IAsyncEnumerator<JsonElement> events, string field, string value)
    {
        do
        {
            Assert.True(await events.MoveNextAsync(), $"The stream ended before {field} was {value}.");
        } while (!events.Current.TryGetProperty(field, out var found) || !found.ValueEquals(value));

        return events.Current;
    }

    private sealed record Answer(HttpStatusCode Code, JsonElement Body);
}
