using System.Diagnostics;
using System.Text.Json;
using StreamRouting.Cli.Tests.Pipeline;
using StreamRouting.Core.Networks;

namespace StreamRouting.Cli.Tests.Gateway;

public sealed class ApiTests(ServedExample example) : IClassFixture<ServedExample>
{
    private const string Incident = """{"incident_id":"future","links":["home-north"],"start":"2030-01-01T00:00"}""";

    private Served Serve => example.Serve;

    [Fact]
    public async Task Every_way_of_asking_gives_the_same_trip()
    {
        var route = await Serve.GetAsync("/route?from=-25.001,0.001&to=Work&geometry=true");
        var next = await Serve.GetAsync("/next-link?from=home&to=work");
        var matrix = (await Serve.GetAsync("/matrix?from=work&from=home&to=work")).GetProperty("mean_seconds");
        var corridor = (await Serve.GetAsync("/corridors")).GetProperty("corridors")[1];
        var osrm = (await Serve.GetAsync("/route/v1/driving/-25,0;-24.94,0?steps=true&geometries=geojson")).GetProperty(
            "routes"
        )[0];

        Assert.Equal(
            ("home", "home-south", "home-south"),
            (route.Text("from"), route.Text("next_link"), next.Text("next_link"))
        );
        Assert.Equal(
            """{"coordinates":[[-25,0],[-24.97,-0.025],[-24.94,0]],"type":"LineString"}""",
            route.Text("geometry")
        );
        Assert.Equal(
            (route.Text("geometry"), 8800, 0),
            (osrm.Text("geometry"), osrm.Number("distance"), matrix[0][0].GetDouble())
        );
        Assert.Equal(
            ["depart", "arrive"],
            osrm.GetProperty("legs")[0]
                .GetProperty("steps")
                .EnumerateArray()
                .Select(step => step.GetProperty("maneuver").Text("type"))
        );
        Assert.True(
            osrm.Number("duration_p05") < osrm.Number("duration")
                && osrm.Number("duration") < osrm.Number("duration_p95")
        );
        Assert.All(
            [
                next.Number("mean_seconds"),
                matrix[1][0].GetDouble(),
                corridor.Number("mean_seconds"),
                osrm.Number("duration"),
            ],
            seconds => Assert.Equal(route.Number("mean_seconds"), seconds, 10.0)
        );
    }

    [Fact]
    public async Task A_question_that_names_no_profile_gets_reliable_as_it_is_served()
    {
        // The north road is jammed, but it is 1.2 km shorter.
        using var serve = await Served.ReadyAsync([
            .. await example.SharedStateAsync(),
            "--role",
            "gateway",
            "--profile",
            "reliable=2,km=10000",
            "--profile",
            "plain=1",
        ]);
        async Task<double> MetresAsync(string profile) =>
            (await serve.GetAsync($"/route/v1/{profile}/-25,0;-24.94,0")).GetProperty("routes")[0].Number("distance");
        async Task<double> SecondsAsync(string query) =>
            (await serve.GetAsync($"/matrix?from=home&to=work{query}")).GetProperty("mean_seconds")[0][0].GetDouble();

        var route = await serve.GetAsync("/route?from=home&to=work");

        Assert.Equal((2, "home-north"), (route.Number("alpha"), route.Text("next_link")));
        Assert.Equal(
            (7600, 8800, 8800),
            (await MetresAsync("driving"), await MetresAsync("plain"), await MetresAsync("fastest"))
        );
        Assert.Equal(route.Number("mean_seconds"), await SecondsAsync(""), 30.0);
        Assert.InRange(await SecondsAsync("&profile=plain"), 400, 600);
    }

    [Fact]
    public async Task Watch_filters_as_HTTP_does_and_ends_when_its_reader_does()
    {
        var watch = Tool.Command(
            "watch",
            "--kafka",
            await Serve.KafkaAsync(),
            "--to",
            "work",
            "--node",
            "home",
            "--profile",
            "fastest"
        );

        var advice = (
            await Tool.RunAsync(
                new ProcessStartInfo(
                    Programs.Require("sh"),
                    ["-c", "\"$@\" | head -1", "sh", watch.FileName, .. watch.ArgumentList]
                )
            )
        ).Json;

        Assert.Equal(
            ("work", "home", "fastest"),
            (advice.Text("destination"), advice.Text("node"), advice.Text("profile"))
        );
    }

    [Fact]
    public async Task Speeds_for_OSRM_name_each_pair_of_OpenStreetMap_nodes_of_the_links_that_we_know_about()
    {
        using var folder = new TempFolder();
        var map = folder.Write(
            "street.osm",
            """
            <osm version="0.6">
              <node id="5000000001" lat="0" lon="-25"/><node id="2" lat="0" lon="-24.99"/><node id="3" lat="0" lon="-24.98"/>
              <way id="9"><nd ref="5000000001"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
            </osm>
            """
        );
        _ = (await Tool.RunAsync("network", "import", map, "--out", folder["net"], "--time-zone", "UTC")).Text;
        using var serve = await Served.ReadyAsync("--network", folder["net"], "--data-dir", folder["state"]);
        var east = (await serve.GetAsync("/route?from=-25,0&to=-24.98,0")).Text("next_link");

        await serve.SendAsync(
            "POST /incidents",
            JsonSerializer.Serialize(
                new
                {
                    incident_id = "i",
                    links = new[] { east },
                    speed_kph = 12,
                }
            )
        );
        await serve.CaughtUpAsync();

        Assert.Equal((200, "5000000001,2,12\n2,3,12\n"), await serve.SendAsync("GET /osrm/speeds.csv"));
    }

    [Fact]
    public void A_polyline_is_encoded_as_in_the_example_of_its_specification() =>
        Assert.Equal(
            "_p~iF~ps|U_ulLnnqC_mqNvxq`@",
            Polyline.Encode(
                [
                    [-120.2, 38.5],
                    [-120.95, 40.7],
                    [-126.453, 43.252],
                ],
                1e5
            )
        );

    [Fact]
    public async Task A_link_shows_its_times_today_its_PMFs_and_its_detectors()
    {
        var link = await Serve.GetAsync("/link?id=home-north");
        var traffic = await Serve.GetAsync("/traffic");

        Assert.Equal(
            [78, 77, 74, 55, 31],
            link.GetProperty("today").EnumerateArray().Select(each => Math.Round(3600 * 3.8 / each.Number("seconds")))
        );
        Assert.Equal(
            (5, "n1"),
            (link.GetProperty("pmfs")[0].Number("samples"), link.GetProperty("sensors")[0].Text("sensor_id"))
        );
        Assert.Equal("llllffff", traffic.Text("basis"));
        Assert.InRange(traffic.GetProperty("percent_of_free_speed")[1].GetInt32(), 10, 30);
    }

    [Fact]
    public async Task The_reliability_report_covers_links_and_corridors_and_names_its_days()
    {
        var report = await Serve.GetAsync("/reliability");
        var csv = (await example.Town.RunAsync("reliability", "--format", "csv")).Text.Split('\n');

        // The north corridor's quarters of an hour average 412.1 s and 1,213.6 s, and it takes 342 s in free flow.
        // The ratio is of whole seconds: 1,214 over 412.
        var north = report.GetProperty("features")[8].GetProperty("properties");
        Assert.Equal(
            ("north", 2.95, 3.55, "False"),
            (
                north.Text("id"),
                north.Number("lottr_morning"),
                north.Number("planning_time_index"),
                north.Text("reliable")
            )
        );
        Assert.Equal("2025-09-23", Assert.Single(report.GetProperty("days").EnumerateArray()).GetString());
        Assert.StartsWith("corridor,north,To work by the north bridge,2,false,2.95,", csv[9]);
    }

    [Theory]
    [InlineData("GET /route?from=home", null, 400, "Give both from and to")]
    [InlineData(
        "GET /route?from=home&to=work&alpha=much",
        null,
        400,
        "alpha takes one number, written like 0.5, not 'much'."
    )]
    [InlineData(
        "GET /route?from=home&to=work&alpha=0,5",
        null,
        400,
        "alpha takes one number, written like 0.5, not '0,5'."
    )]
    [InlineData("GET /matrix?from=home&to=work&alpha=0,5", null, 400, "not '0,5'")]
    [InlineData("GET /choices?from=home&to=work&max_detour=0,5", null, 400, "not '0,5'")]
    [InlineData("GET /paths?from=home&to=work&count=1.5", null, 400, "count takes one whole number")]
    [InlineData("GET /route?from=home&to=work&geometry=yes", null, 400, "geometry takes true or false")]
    [InlineData("GET /guidance?from=home", null, 400, "write node in place of from")]
    [InlineData("GET /route?from=home&to=10,10", null, 400, "No road is within 10 km")]
    [InlineData("GET /route?from=-25&from=0&to=work", null, 400, "Give from only once")]
    [InlineData("GET /nowhere", null, 404, "Not Found")]
    [InlineData("GET /osrm/speeds.csv", null, 400, "no OpenStreetMap node ids")]
    [InlineData("GET /route/v1/driving/-25,0", null, 400, "InvalidQuery")]
    [InlineData("GET /route/v1/driving/-25,0;10,10", null, 400, "NoSegment")]
    [InlineData("GET /guidance/events?profile=rash", null, 400, "The profiles are fastest, reliable")]
    [InlineData("POST /readings", "{\"sensor_id\":\"n1\"}\n{", 400, "not JSON, on line 2")]
    [InlineData(
        "POST /readings",
        "{\"sensor_id\":\"x\",\"time\":\"2025-09-23T07:00\"}",
        202,
        "\"index\":0,\"reason\":\"unknown_sensor\""
    )]
    [InlineData("POST /readings", "{\"sensor_id\":\"n1\",\"speed_kph\":1e999}", 202, "speed_kph must be a number")]
    [InlineData("POST /incidents", "{\"incident_id\":\"i\",\"links\":[\"x\"]}", 400, "no link 'x'")]
    [InlineData("POST /destinations", "{\"node\":\"work\",\"ttl_seconds\":0}", 400, "ttl_seconds")]
    [InlineData("DELETE /incidents?id=none", null, 400, "no incident 'none'")]
    public async Task A_bad_request_is_told_why(string request, string? body, int status, string expected)
    {
        var response = await Serve.SendAsync(request, body);

        Assert.Equal(status, response.Status);
        Assert.Contains(expected, response.Body);
    }

    [Fact]
    public async Task A_body_over_the_limit_is_refused() =>
        Assert.Equal(
            413,
            (await Serve.SendAsync("POST /readings", new string(' ', 5 << 20), ("Expect", "100-continue"))).Status
        );

    [Fact]
    public async Task On_loopback_another_sites_page_can_change_nothing()
    {
        var own = Serve.Http.BaseAddress!.GetLeftPart(UriPartial.Authority);

        Assert.Equal(
            403,
            (await Serve.SendAsync("POST /incidents", Incident, ("Origin", "https://elsewhere.example"))).Status
        );
        Assert.Equal(
            403,
            (
                await Serve.SendAsync(
                    "POST /incidents",
                    Incident,
                    ("Host", "rebound.example"),
                    ("Origin", "http://rebound.example")
                )
            ).Status
        );
        Assert.Equal(200, (await Serve.SendAsync("POST /incidents", Incident, ("Origin", own))).Status);
    }

    [Fact]
    public async Task Off_loopback_a_change_needs_the_key_and_reading_does_not()
    {
        string[] open =
        [
            .. await example.SharedStateAsync(),
            "--prefix",
            "open",
            "--role",
            "gateway",
            "--urls",
            "http://0.0.0.0:0",
        ];
        using var keyless = await Served.ReadyAsync(open);
        using var keyed = await Served.ReadyAsync([.. open, "--api-key", "the-right-key"]);

        Assert.Equal(403, (await keyless.SendAsync("POST /incidents", Incident)).Status);
        Assert.Equal(401, (await keyed.SendAsync("POST /incidents", Incident, ("X-Api-Key", "the-wrong-key"))).Status);
        Assert.Equal(
            200,
            (await keyed.SendAsync("POST /incidents", Incident, ("Authorization", "Bearer the-right-key"))).Status
        );
        Assert.Contains("future", (await keyless.SendAsync("GET /incidents")).Body);
    }

    [Fact]
    public async Task The_OpenAPI_document_and_the_manual_list_the_same_paths()
    {
        var described = (await Serve.GetAsync("/openapi.json"))
            .GetProperty("paths")
            .EnumerateObject()
            .Select(path => path.Name)
            .ToList();
        var manual = string.Concat(
            new[] { "http.md", "osrm.md", "operations.md" }.Select(page =>
                File.ReadAllText(Path.Combine(Repository.Root, "docs", page))
            )
        );

        Assert.Contains("/route", described);
        Assert.All(described, path => Assert.Contains(path, manual));
    }

    [Fact]
    public async Task The_example_subscribers_print_what_stands_and_then_the_change()
    {
        var python = Programs.Require("python3");
        using var town = await new Example().ReplayedAsync();
        using var serve = await Served.ReadyAsync(town.State);
        using var overHttp = new Served(
            new ProcessStartInfo(
                python,
                [Repository.Example("subscriber.py"), $"{serve.Http.BaseAddress}".TrimEnd('/'), "work"]
            )
        );
        using var overKafka = new Served(
            new ProcessStartInfo(
                "dotnet",
                [Path.Combine(AppContext.BaseDirectory, "Subscriber.dll"), await serve.KafkaAsync(), "work"]
            )
        );
        await Task.WhenAll(overHttp.LineAsync("at home: home-south"), overKafka.LineAsync("at home: home-south"));

        await serve.PostSpeedsAsync("07:25", north: 78, south: 9);

        await Task.WhenAll(overHttp.LineAsync("at home: home-north"), overKafka.LineAsync("at home: home-north"));
        var standing = (await serve.GetAsync("/guidance?to=work&node=home&profile=reliable")).GetProperty("guidance");
        Assert.Equal("home-north", Assert.Single(standing.EnumerateArray()).Text("next_link"));
    }

    [Fact]
    public async Task Every_connection_starts_with_the_filtered_state_and_subscribers_are_limited()
    {
        await Eventually.TrueAsync(async () =>
            (await Serve.GetAsync("/guidance?to=work&node=home")).GetProperty("guidance").GetArrayLength() == 2
        );
        var streams = new List<HttpResponseMessage>();
        while (streams is not [.., { IsSuccessStatusCode: false }] && streams.Count < 10)
        {
            streams.Add(
                await Serve.Http.GetAsync(
                    "/guidance/events?to=work&node=home&profile=fastest",
                    HttpCompletionOption.ResponseHeadersRead,
                    TestContext.Current.CancellationToken
                )
            );
        }

        var events = await System
            .Net.ServerSentEvents.SseParser.Create(
                await streams[2].Content.ReadAsStreamAsync(TestContext.Current.CancellationToken)
            )
            .EnumerateAsync(TestContext.Current.CancellationToken)
            .Where(each => each.EventType != "heartbeat")
            .Take(3)
            .ToListAsync(TestContext.Current.CancellationToken);

        Assert.Equal([200, 200, 200, 503], streams.Select(stream => (int)stream.StatusCode));
        Assert.Equal(["reset", "guidance", "ready"], events.Select(each => each.EventType));
        Assert.Equal("home-south", JsonElement.Parse(events[1].Data).Text("next_link"));
        streams.ForEach(stream => stream.Dispose());
    }
}
