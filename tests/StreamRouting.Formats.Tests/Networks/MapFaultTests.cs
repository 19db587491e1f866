using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Formats.Networks;
using static StreamRouting.Formats.Tests.Networks.OsmTests;

namespace StreamRouting.Formats.Tests.Networks;

/// <summary>
/// Small maps of the kinds that routers are known to misread. Roads are driven at 36 km/h, so 10 m take 1 s.
/// </summary>
public sealed class MapFaultTests
{
    [Theory]
    [InlineData("uturn.osm", "3", 800, 80, null)]
    [InlineData("turn-on-red.osm", "3", 400, 40, "1 turn restriction left out: of a kind that bans no turn outright")]
    [InlineData("turn-ban-hours.osm", "3", 400, 40, "1 turn restriction with a condition that is not applied")]
    [InlineData("conditional.osm", "2", 1000, 100, "1 road left out: closed to cars on a condition")]
    [InlineData("ferry.osm", "4", 2400, 640, "1 ferry taken at all hours, after a guessed wait")]
    [InlineData("maxspeed-none.osm", "2", 500, 180, "1 road with no speed limit")]
    public void The_drive_is_the_legal_one_and_the_import_says_what_it_assumed(
        string map,
        string to,
        double metres,
        double seconds,
        string? said
    )
    {
        var town = Map(map);

        var drive = town.Drive("1", to)!;

        Assert.Equal(metres, drive.Metres, 1.0);
        Assert.Equal(seconds, drive.LinkSeconds, 0.2);
        Assert.Equal(
            said is null ? 0 : 1,
            town.Notes.Count(note => note.Contains(said ?? "left out", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData("island.osm", 10.013991, 50.000108, 12)]
    [InlineData("wrong-road.osm", 10.013991, 50, 0)]
    [InlineData("one-link.osm", 10.004197, 50, 0)]
    public void A_point_is_put_on_the_road_and_not_at_a_node_or_on_an_island(
        string map,
        double lon,
        double lat,
        double metres
    )
    {
        var nearest = Snapper.Of(Map(map).Network).Destination(new(new GeoPoint(lon, lat))).Candidates;

        Assert.Contains(nearest, candidate => Math.Abs(candidate.Point.Metres - metres) < 0.5);
    }

    [Fact]
    public void With_strict_hours_a_ban_in_the_rush_hour_binds_all_day() =>
        Assert.Equal(1200, Map("turn-ban-hours.osm", new() { StrictHours = true }).Drive("1", "3")!.Metres, 1.0);

    [Theory]
    [InlineData("Mo-Fr 07:00-19:00, PH off", true)]
    [InlineData("Mo-Fr 07:00-10:00, 15:00-19:00", true)]
    [InlineData("Mo-Fr 07:00-09:00, Sa 07:00-19:00", false)]
    public void A_comma_may_begin_another_rule(string when, bool binds) =>
        Assert.Equal(binds, new Formats.Networks.Osm.ConditionalRules(strict: false).Binds(when));

    [Theory]
    [InlineData("restriction:conditional=no_right_turn @ (Mo-Fr 07:00-18:00)", 1)]
    [InlineData("restriction:motorcar:conditional=no_right_turn @ (07:00-10:00; 15:00-19:00)", 1)]
    [InlineData("restriction:conditional=no_right_turn @ (07:00-09:00)", 0)]
    [InlineData("restriction:conditional=no_right_turn @ (length>12)", 0)]
    [InlineData("restriction:hgv=no_right_turn", 0)]
    [InlineData("restriction=no_right_turn,hour_on=6,hour_off=20", 1)]
    [InlineData("restriction=no_right_turn,day_on=Saturday,day_off=Sunday", 0)]
    public void A_timed_ban_binds_if_it_holds_for_half_of_a_weekdays_daytime(string tags, int bans)
    {
        var relation = Restriction("?", 12, "node 2", 25, tags)
            .Replace(Tags("restriction=?"), "", StringComparison.Ordinal);

        var town = Import(Ladder + relation);

        Assert.Equal(bans, town.Network.BannedTurns.Count);
        Assert.Contains(town.Notes, note => note.Contains("1 turn restriction ", StringComparison.Ordinal));
    }

    [Fact]
    public void Zones_have_their_countrys_limits() =>
        Assert.Equal(
            [100, 90, 60, 96.6, 20],
            Map("maxspeed.osm")
                .Network.Links.Where(link => !link.Id.EndsWith('r'))
                .Select(link => Math.Round(link.FreeSpeed.Kph, 1))
        );

    [Theory]
    [InlineData("maxspeed=XX:rural", "1 road with a maxspeed that is guessed")]
    [InlineData("maxspeed=5O", "1 road with a maxspeed that cannot be read")]
    [InlineData("maxspeed=50,maxspeed:conditional=30 @ (07:00-19:00)", "1 road with a condition that is not applied")]
    [InlineData("access:conditional=no @ (22:00-06:00)", "1 road with a condition that is not applied")]
    [InlineData("access=private", "1 road left out: private")]
    [InlineData("route=ferry,highway=footway", "1 ferry left out")]
    public void What_is_guessed_or_left_out_is_counted(string tags, string said) =>
        Assert.Contains(Import(Way(1, "1 2", tags) + Way(9, "4 5")).Notes, note =>
            note.Contains(said, StringComparison.Ordinal)
        );

    [Theory]
    [InlineData("duration=5,interval=00:20", 300, 600)]
    [InlineData("duration=PT1H5M,interval=12:00", 3900, 1800)]
    [InlineData("duration=00:01:30,interval=4", 90, 120)]
    public void A_ferry_takes_its_duration_and_a_wait_and_renumbers_no_road(string tags, double crossing, double wait)
    {
        var ferry = $"<way id='7'><nd ref='2'/><nd ref='5'/>{Tags($"route=ferry,motorcar=yes,{tags}")}</way>";

        var town = Import(Way(1, "1 2 3 6") + Way(2, "3 4") + ferry);

        Assert.Equal("ferry", town["w7-1"].FacilityType);
        Assert.Equal(crossing, town["w7-1"].FreeFlowSeconds, 0.5);
        Assert.Equal(wait, town.SecondsOf("w1-1", "w7-1"));
        Assert.Equal([3, 6], town["w1-2"].OsmNodes.ToArray());
    }

    [Fact]
    public void A_sumo_network_needs_no_place_on_a_map()
    {
        var link = Assert.Single(Map("sumo.net.xml").Network.Links);

        Assert.Equal((500, 50), (link.LengthMetres, Math.Round(link.FreeSpeed.Kph)));
    }

    private static Imported Map(string name, ImportSettings? settings = null) =>
        Imported.From(Path.Combine(Repository.Root, "tests/StreamRouting.Formats.Tests/Networks/Maps", name), settings);
}
