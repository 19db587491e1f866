using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Matching;

/// <summary>
/// Places are metres east and north.
/// <code>
///  70  ------------ Pico Boulevard ------------
///  20  &lt;----------- I-10 W -----------------------   postmiles 5 to 7
///   0  ------------ I-10 E ----------------------&gt;
///      0 (Bundy)        1600 (Overland)       3200 (La Brea)
/// </code>
/// </summary>
public sealed class IncidentPlacerTests
{
    private static readonly RoadNetwork Both = Draw(withStreet: true);
    private static readonly RoadNetwork FreewayOnly = Draw(withStreet: false);

    [Theory]
    [InlineData(5, null, 90.0, "E1")]
    [InlineData(5, null, 270.0, "W1")]
    [InlineData(60, null, null, "P1 P1r")]
    [InlineData(60, null, 90.0, "P1")]
    [InlineData(60, "Interstate 10 East", null, "E1")]
    [InlineData(250, "I-10", 270.0, "W1")]
    [InlineData(5, "W Pico Blvd", 90.0, "P1")]
    [InlineData(5, "Santa Monica Freeway", 90.0, "E1")]
    public void A_point_is_on_the_road_that_it_names_or_else_the_nearest(
        double north,
        string? road,
        double? bearing,
        string links
    ) => Assert.Equal(links, Place(Both, Site(road, At(800, north)) with { Bearing = bearing }));

    [Theory]
    [InlineData("Pico Boulevard")]
    [InlineData("10th Street")]
    [InlineData("I-10 Frontage Road")]
    [InlineData("I-10 on-ramp")]
    [InlineData("SR-187")]
    public void Works_on_another_road_never_close_the_freeway_beside_it(string road)
    {
        GeoPoint[][] shapes =
        [
            [At(800, 15)],
            [At(100, 15), At(1500, 15)],
            [At(100, 15), At(300, 15), At(500, 15)],
        ];

        Assert.All(shapes, points =>
        {
            Assert.Contains("no road there fits", Place(FreewayOnly, Site(road, points) with { Bearing = 90 }));
            Assert.DoesNotContain("E1", Place(Both, Site(road, points) with { Bearing = 90 }));
        });
    }

    [Theory]
    [InlineData(0, false, "E1 E2")]
    [InlineData(0, true, "E1 E2 W2 W1")]
    [InlineData(70, false, "P1 P2 P1r P2r")]
    public void A_line_with_no_direction_takes_both_sides_only_of_an_undivided_road(
        double north,
        bool bothWays,
        string links
    ) =>
        Assert.Equal(
            links,
            Place(
                Both,
                Site(null, At(900, north), At(2400, north)) with
                {
                    DirectionIsUnknown = true,
                    BothWays = bothWays,
                }
            )
        );

    [Theory]
    [InlineData("I-10 E", 5.2, 5.2, "E1")]
    [InlineData("10 EB", 6, 6, "E2")]
    [InlineData("I-10 westbound", 5.5, 6.5, "W2 W1")]
    [InlineData("I-10 W", 6, 5, "W1")]
    [InlineData("I-10", 5.2, 5.4, "'I-10' runs both ways there; give a direction, or both")]
    [InlineData("I-10 E", 9, 9, "'I-10 E' has no link there in that direction; its postmiles run from 5 to 7")]
    [InlineData("I-110 N", 5, 6, "the network has no road 'I-110 N' with postmiles")]
    public void Postmiles_give_the_links_that_they_overlap(string road, double from, double to, string links) =>
        Assert.Equal(links, Place(Both, Site(road) with { Postmiles = new(from, to) }));

    [Fact]
    public void A_point_on_a_divided_road_needs_a_direction() =>
        Assert.EndsWith("is divided there; give a direction", Place(Both, Site(null, At(800, 5))));

    [Theory]
    [InlineData("E2 E1", "I-10 E between Bundy and La Brea")]
    [InlineData("W1 E2", "I-10 W between Overland and Bundy; I-10 E between Overland and La Brea")]
    [InlineData("P1r", "Pico Boulevard westbound")]
    public void Links_are_put_in_words(string links, string words) =>
        Assert.Equal(words, string.Join("; ", Both.Describe(links.Split(' ').Select(Both.LinkNamed))));

    [Fact]
    public void Each_lane_that_is_blocked_takes_more_than_its_share_of_the_capacity()
    {
        foreach (var lanes in Enumerable.Range(2, 12))
        {
            foreach (var blocked in Enumerable.Range(1, lanes - 1))
            {
                Assert.InRange(
                    LaneBlockage.CapacityShare(blocked, lanes),
                    LaneBlockage.CapacityShare(blocked + 1, lanes) + 0.001,
                    1 - ((double)blocked / lanes)
                );
            }
        }
    }

    private static GeoPoint At(double east, double north) => new LocalPlane(new(-118, 34)).ToPlace(east, north);

    private static IncidentSite Site(string? road, params GeoPoint[] points) =>
        new() { Points = points, Roads = road is null ? [] : [road] };

    private static string Place(RoadNetwork network, IncidentSite site) =>
        IncidentPlacer.Of(network).Place(site) is var placed && placed.WhyNone is { } why
            ? why
            : string.Join(' ', placed.Links.Select(link => network[link].Id));

    private static RoadNetwork Draw(bool withStreet)
    {
        string[] crossings = ["Bundy", "Overland", "La Brea"];
        var nodes =
            from north in new[] { 0, 20, 70 }
            from at in Enumerable.Range(0, 3)
            select new Node($"{north}-{at}", north < 70 ? crossings[at] : null, At(1600 * at, north));
        static Link Freeway(string id, int from, int to) =>
            new(id, new(from), new(to), 1600, new(100))
            {
                Name = $"I-10 {id[0]}",
                FacilityType = "freeway",
                Postmiles = new(5 + (from % 3), 5 + (to % 3)),
            };
        static Link Street(string id, int from, int to) =>
            new(id, new(from), new(to), 1600, new(50)) { Name = "Pico Boulevard" };
        Link[] streets = [Street("P1", 6, 7), Street("P2", 7, 8), Street("P1r", 7, 6), Street("P2r", 8, 7)];
        return new RoadNetwork(
            nodes,
            [
                Freeway("E1", 0, 1),
                Freeway("E2", 1, 2),
                Freeway("W2", 5, 4),
                Freeway("W1", 4, 3),
                .. withStreet ? streets : [],
            ],
            [],
            DateTimeZone.Utc
        );
    }
}
