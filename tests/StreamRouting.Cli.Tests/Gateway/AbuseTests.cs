using StreamRouting.Cli.Tests.Pipeline;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class AbuseTests
{
    private const string At = "2025-09-23T07:20";

    private static readonly string[] Questions =
    [
        $"/route?from=home&to=work&alpha=0.5&at={At}&deadline=07:40&geometry=true",
        "/route?from=home&to=work&arrive_by=08:00&confidence=0.9&ban=home-north",
        "/route/outlook?from=home&to=work",
        "/matrix?from=home&to=work&to=home&alpha=1",
        "/paths?from=home&to=work&count=2&budget=100",
        "/choices?from=home&to=work",
        "/places?q=home&limit=3",
        $"/sensors?at={At}",
        "/guidance?to=work&node=home&profile=fastest",
        "/route/v1/driving/-24.999,0.001;-24.95,0.001?steps=true&bearings=90,20;&radiuses=900;900",
        "/table/v1/driving/-24.999,0.001;-24.95,0.001?sources=0&annotations=distance",
        "/match/v1/driving/-24.999,0.001;-24.997,0.002?timestamps=10;20",
    ];

    private static readonly (string Path, string Body)[] Posts =
    [
        ("/readings", $$"""[{"sensor_id":"n1","time":"{{At}}:00Z","speed_kph":42.5,"flow":900,"occupancy":0.1}]"""),
        ("/incidents", $$"""{"incident_id":"x","links":["home-north"],"speed_mph":20,"start":"{{At}}"}"""),
        ("/destinations", """{"node":"home","ttl_seconds":60}"""),
    ];

    [Fact]
    public async Task Spoilt_requests_are_answered_or_refused_and_stop_nothing()
    {
        using var town = await new Example().ReplayedAsync();
        using var serve = await Served.ReadyAsync(town.State);

        Assert.Equal(413, (await serve.SendAsync("POST /readings", $"[{string.Join(',', new int[120_001])}]")).Status);
        for (var seed = 0; seed < Spoiler.Rounds / 4; seed++)
        {
            await Task.WhenAll([
                .. Questions.Select(path => AskAsync(path, seed)),
                .. Posts.Select(post => PostAsync(post.Path, post.Body, seed)),
            ]);
        }

        await serve.CaughtUpAsync();

        // The start of the path is left whole, so that the request reaches its handler.
        Task AskAsync(string path, int seed)
        {
            var whole = path.Contains("/v1/", StringComparison.Ordinal)
                ? path.LastIndexOf('/') + 1
                : path.IndexOf('?') + 1;
            var rest = Spoiler
                .Spoil(path[whole..], seed)
                .Select(letter => letter is > 32 and < 127 and not (byte)'#' ? $"{(char)letter}" : $"%{letter:X2}");
            return SendAsync(new(HttpMethod.Get, path[..whole] + string.Concat(rest)), seed);
        }

        Task PostAsync(string path, string body, int seed) =>
            SendAsync(new(HttpMethod.Post, path) { Content = new ByteArrayContent(Spoiler.Spoil(body, seed)) }, seed);

        async Task SendAsync(HttpRequestMessage request, int seed)
        {
            using var sent = request;
            using var response = await serve.Http.SendAsync(request);
            Assert.True(
                (int)response.StatusCode < 500,
                $"Seed {seed}: {request.RequestUri} gave {response.StatusCode}.\n{serve.Output}"
            );
        }
    }

    [Fact]
    public async Task Readings_that_were_acknowledged_survive_a_kill()
    {
        using var town = new Example();
        var readings = Enumerable
            .Range(0, 1440)
            .Select(minute =>
                $$"""{"sensor_id":"n1","time":"2025-09-22T{{minute / 60:00}}:{{minute % 60:00}}","speed_kph":{{30 + (minute % 47)}}}"""
            );
        using (var killed = await Served.ReadyAsync(town.State))
        {
            Assert.Equal(202, (await killed.SendAsync("POST /readings", string.Join('\n', readings))).Status);
        }

        var rows = (await town.RunAsync("export"))
            .Text.Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Skip(1)
            .Select(row => row.Split(','));
        Assert.Equal(Enumerable.Repeat("6", 48), rows.DistinctBy(row => row[2]).Select(row => row[5]));
    }
}
