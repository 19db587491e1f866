using System.Text;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Incidents;
using StreamRouting.Pipeline.Incidents;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests.Workers;

public sealed class IncidentFeedTests : IDisposable
{
    private const string Closed = "all-lanes-closed";

    private readonly WorkerDriver town = new();

    public static TheoryData<string> Endings =>
        [
            Feed(),
            Feed(Event("z", "all-lanes-open")),
            Feed(Event("z", Closed, "\"event_status\":\"cancelled\",")),
            Feed(Event("z", Closed).Replace("34]", "35]", StringComparison.Ordinal)),
        ];

    public static TheoryData<string> Failures =>
        [
            Feed(Event("other", Closed))[..^20],
            """{"error":"try later"}""",
            """{"features":[]}""",
            Feed("""{"id":"y"}"""),
            Feed().Replace("2026-01-01", "2025-12-31", StringComparison.Ordinal),
        ];

    public void Dispose() => town.Dispose();

    [Theory]
    [MemberData(nameof(Endings))]
    public async Task An_event_that_its_feed_drops_reopens_calls_off_or_moves_away_ends_and_may_return(string next)
    {
        Report("""{"incident_id":"mine","links":["AB"]}""");
        Poll(Feed(Event("z", Closed)));
        Poll(Feed(Event("theirs", Closed)), "other");
        Assert.Equal("mine theirs z", await InForceAsync());

        Poll(next);
        Assert.Equal("mine theirs", await InForceAsync());

        Poll(Feed(Event("z", Closed)));
        Assert.Equal("mine theirs z", await InForceAsync());
    }

    [Theory]
    [MemberData(nameof(Failures))]
    public async Task A_feed_that_comes_back_broken_or_old_ends_nothing_and_says_so(string next)
    {
        Poll(Feed(Event("z", Closed)));

        Poll(next);

        Assert.Equal("z", await InForceAsync());
        Assert.NotNull(Assert.Single(await town.Store.Feeds.ReadAsync()).Error);
    }

    [Fact]
    public async Task One_event_that_cannot_be_read_stays_as_it_was()
    {
        Poll(Feed(Event("x", Closed), Event("y", Closed), Event("z", Closed)));

        Poll(Feed(Event("x", Closed), """{"id":"y"}"""));

        Assert.Equal("x y", await InForceAsync());
    }

    [Fact]
    public async Task An_operators_cancellation_stands_until_the_feed_changes_the_event()
    {
        Poll(Feed(Event("z", Closed)));
        Report("""{"incident_id":"z","cancelled":true}""");
        var stored = await town.Store.Incidents.ReadAsync();

        Poll(Feed(Event("z", Closed)));
        Assert.Same(stored, await town.Store.Incidents.ReadAsync());

        Poll(Feed(Event("z", "some-lanes-closed")));
        Assert.Equal("z", await InForceAsync());
    }

    [Fact]
    public async Task Sources_that_use_one_id_do_not_overwrite_each_other()
    {
        Report("""{"incident_id":"1","links":["CD"]}""");
        Poll(Feed(Event("1", Closed)));
        Poll(Feed(Event("1", Closed)));
        Assert.Equal("1 1@works", await InForceAsync());

        Report("""{"feed":"works","listed":[]}""");

        Assert.Equal("1", await InForceAsync());
    }

    [Theory]
    [InlineData("\"lon\":-117.995,\"lat\":34,\"direction\":\"W\",\"lanes_blocked\":1,\"lanes\":3", "BA", 29.4)]
    [InlineData("\"line\":[[-117.998,34],[-117.9892,33.993]],\"lanes_blocked\":2,\"lanes\":2", "AB BD", null)]
    [InlineData("\"links\":[\"AB\"],\"road\":{\"id\":7},\"lat\":\"x\",\"speed_kph\":9,\"lanes\":\"2/3\"", "AB", 9.0)]
    public async Task A_report_on_the_topic_is_stored_by_its_links(string fields, string links, double? kph)
    {
        Report($$"""{"incident_id":"x",{{fields}}}""");

        var stored = IncidentReports.ToMessage(Assert.Single(await town.Store.Incidents.ReadAsync()), Town.Roads);
        Assert.Equal(links, string.Join(' ', stored.Links!));
        Assert.Equal(kph ?? -1, stored.SpeedKph ?? -1, 6);
    }

    [Theory]
    [InlineData("\"description\":\"somewhere\"", "say where it is")]
    [InlineData("\"lon\":-117.995", "both lon and lat")]
    [InlineData("\"lon\":34,\"lat\":-117.995", "longitude comes before latitude")]
    [InlineData("\"lon\":10,\"lat\":34", "no road of the network is within")]
    [InlineData("\"lon\":-117.995,\"lat\":34,\"direction\":\"N\"", "no road there runs that way")]
    [InlineData("\"lon\":-117.995,\"lat\":34,\"direction\":\"inbound\"", "direction takes")]
    [InlineData("\"line\":[[1,2],null]", "line must have")]
    [InlineData("\"road\":\"I-10\",\"postmile\":3", "have no from_postmile")]
    [InlineData("\"links\":[\"AB\"],\"lanes_blocked\":3,\"lanes\":2", "more than lanes")]
    public void A_report_that_cannot_be_placed_is_rejected_with_the_cause(string fields, string cause)
    {
        Report($$"""{"incident_id":"x",{{fields}}}""");

        Assert.Contains(cause, Assert.Single(town.TakeJson(town.Topics.Rejected)).Text("detail"));
    }

    private static string Feed(params string[] events) =>
        $$"""{"feed_info":{"update_date":"2026-01-01T00:00:00Z"},"features":[{{string.Join(',', events)}}]}""";

    private static string Event(string id, string impact, string more = "") =>
        $$$"""
            {"id":"{{{id}}}","geometry":{"coordinates":[[-117.998,34],[-117.992,34]]},"properties":{ {{{more}}}
            "direction":"eastbound","start_date":"2025-01-01T00:00Z","end_date":"2035-01-01T00:00Z","vehicle_impact":"{{{impact}}}"}}
            """;

    private void Report(string json) => town.Pipe<IncidentWorker>(town.Topics.Incidents, json);

    private void Poll(string json, string feed = "works")
    {
        town.Advance(60);
        using var text = new TextWindow(Source.File(feed), new MemoryStream(Encoding.UTF8.GetBytes(json)));
        town.Get<IncidentFeedWorker>()
            .Poll(feed, () => WzdxFeed.Read(text, Town.Roads, _ => { }), WorkerDriver.Cancellation);
    }

    private async Task<string> InForceAsync()
    {
        var now = (await town.Store.Metadata.ReadAsync()).Now();
        var incidents = await town.Store.Incidents.ReadAsync();
        return string.Join(' ', incidents.Where(each => each.IsInForceAt(now)).Select(each => each.Id));
    }
}
