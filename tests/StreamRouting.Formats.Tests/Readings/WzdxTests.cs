using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Incidents;

namespace StreamRouting.Formats.Tests.Readings;

public sealed class WzdxTests
{
    private const string Line = "[[-117.998, 34.0001], [-117.995, 34.0001], [-117.9892, 34.0001]]";

    // The example's work zone lies along AB and ends at B.
    private static readonly RoadNetwork Town = TestMap.Draw(
        """
        A---B---C
            |
            D
        """
    );

    private readonly List<string> notes = [];

    [Fact]
    public void A_closure_shuts_its_own_direction_and_no_road_that_it_only_touches()
    {
        var incident = Assert.Single(Read(Examples.Wzdx));

        Assert.Equal(
            ("z1", "AB", null, "Paving"),
            (incident.Id, Links(incident), incident.SpeedCap, incident.Description)
        );
        Assert.Equal((Town.At("2024-05-01T00:00"), Town.At("2024-05-02T00:00")), (incident.Start, incident.End));
    }

    [Theory]
    [InlineData("eastbound", "westbound", "BA")]
    [InlineData(Line, "[[-117.998, 34], [-117.9892, 33.993]]", "AB BD")]
    [InlineData(Line, "[-117.985, 34]", "BC")]
    public void A_zone_may_be_drawn_backwards_by_its_ends_or_as_a_point(string part, string changed, string links) =>
        Assert.Equal(links, Links(Assert.Single(Read(Examples.Wzdx.Replace(part, changed, StringComparison.Ordinal)))));

    [Theory]
    [InlineData("\"all-lanes-open\", \"reduced_speed_limit_kph\": 40", 40)]
    [InlineData("\"all-lanes-open\", \"reduced_speed_limit\": 25", 40.2)]
    [InlineData("\"some-lanes-closed-merge-left\"", 45)]
    [InlineData("\"all-lanes-open\", \"reduced_speed_limit_kph\": \"40\"", 40)]
    [InlineData(
        """
            "some-lanes-closed", "lanes": [{"type": "general", "status": "closed"}, {"type": "general", "status": "open"},
            {"type": "shoulder", "status": "closed"}]
            """,
        0.35 * 60
    )]
    public void A_work_zone_need_not_be_a_closure(string impact, double kph) =>
        Assert.Equal(
            kph,
            Assert
                .Single(Read(Examples.Wzdx.Replace("\"all-lanes-closed\"", impact, StringComparison.Ordinal)))
                .SpeedCap!.Value.Kph,
            1
        );

    [Theory]
    [InlineData("all-lanes-closed", "all-lanes-open", "neither close a lane nor lower the speed limit")]
    [InlineData("34.0001", "35", "lie on no link")]
    [InlineData("work-zone", "detour", "are detours")]
    [InlineData("2024-05-02T07:00:00Z", "soon", "lack an id, a start and an end")]
    public void An_event_that_is_left_out_is_counted_with_its_reason(string part, string changed, string reason)
    {
        Assert.Empty(Read(Examples.Wzdx.Replace(part, changed, StringComparison.Ordinal)));
        Assert.Contains($"1 of 1 events {reason}", Assert.Single(notes));
    }

    [Fact]
    public void A_feed_that_breaks_off_is_an_error() =>
        Assert.Contains(
            "line 4: the JSON is cut short",
            Assert.Throws<BadInputException>(() => Read(Examples.Wzdx[..^9])).Message
        );

    [Fact]
    public void Arizonas_work_zone_slows_the_eastbound_side_only()
    {
        Node[] nodes = [new("west", null, new(-111.0936, 33.2924)), new("east", null, new(-111.0489, 33.3131))];
        GeoPoint[] road =
        [
            nodes[0].Position!.Value,
            new(-111.0898, 33.293),
            new(-111.0574, 33.3114),
            nodes[1].Position!.Value,
        ];
        Link[] links =
        [
            new("60E", new(0), new(1), 6000, new(100)) { Geometry = [.. road] },
            new("60W", new(1), new(0), 6000, new(100)) { Geometry = [.. road.Reverse()] },
        ];

        var incident = Assert.Single(
            WzdxFeed.Read(
                Repository.Shared("data/samples/wzdx/az511.json"),
                new(nodes, links, [], Town.TimeZone),
                notes.Add
            )
        );

        Assert.Equal(
            ("267686", new LinkId(0), new Speed(72.42)),
            (incident.Id, Assert.Single(incident.Links), incident.SpeedCap)
        );
    }

    private static string Links(Incident incident) => string.Join(' ', incident.Links.Select(link => Town[link].Id));

    private IReadOnlyList<Incident> Read(string feed) =>
        WzdxFeed
            .Read(new TextWindow(Source.File("feed.json"), new MemoryStream(feed.Utf8())), Town, notes.Add)
            .Incidents;
}
