using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Tests.Routing;

public class SnapperTests
{
    [Theory]
    [InlineData(300, 1200, 900)]
    [InlineData(1200, 300, 900)]
    [InlineData(500, 500, 0)]
    public void Both_ends_on_one_street_are_joined_along_it(int from, int to, double metres)
    {
        var route = Route(
            new Streets().Both("long", (0, 0), (3000, 0)),
            new(Streets.At(from, 0)),
            new(Streets.At(to, 5))
        );

        Assert.Equal(metres / 10, route!.Estimate.MeanSeconds, 0.1);
        Assert.Equal(5, route.End!.Value.Metres, 0.1);
    }

    [Fact]
    public void A_heading_is_honoured_and_turning_back_has_its_cost()
    {
        var streets = new Streets().Both("long", (0, 0), (1000, 0));

        var route = Route(streets, new(Streets.At(600, 0)) { Heading = 80 }, new(Streets.At(300, 0)));

        Assert.Equal(40 + TurnCosts.UTurnSeconds + 70, route!.Estimate.MeanSeconds, 0.1);
    }

    [Fact]
    public void A_quicker_lane_nearby_is_not_taken_for_the_road_that_a_point_is_on()
    {
        var streets = new Streets()
            .Both("long", (0, 0), (1000, 0))
            .Both("side", (1000, 0), (1000, 60))
            .Both("lane", (1000, 60), (0, 60));

        var route = Route(streets, new(Streets.At(500, 0)), new(Streets.At(100, 60)));

        Assert.Equal(50 + 6 + 90, route!.Estimate.MeanSeconds, 0.1);
    }

    [Fact]
    public void Without_a_heading_the_carriageway_is_the_one_that_leads_there()
    {
        var streets = new Streets()
            .OneWay("east", (0, 0), (9000, 0))
            .OneWay("turn", (9000, 0), (9000, 40))
            .OneWay("west", (9000, 40), (0, 40))
            .OneWay("back", (0, 40), (0, 0));

        Assert.Equal(
            300,
            Route(streets, new(Streets.At(4000, 5)), new(Streets.At(1000, 40)))!.Estimate.MeanSeconds,
            0.1
        );
        Assert.Equal(
            1304,
            Route(streets, new(Streets.At(4000, 5)) { Heading = 90 }, new(Streets.At(1000, 40)))!.Estimate.MeanSeconds,
            0.1
        );
    }

    [Theory]
    [InlineData(20, 12)]
    [InlineData(300, 292)]
    public void An_island_gives_way_to_the_main_component_unless_both_ends_are_on_it(int north, int asked)
    {
        var streets = new Streets()
            .Both("a", (0, 0), (1000, 0))
            .Both("b", (1000, 0), (2000, 0))
            .Both("island", (900, north), (1100, north));

        var route = Route(streets, new(Streets.At(0, 0)), new(Streets.At(950, asked)));

        Assert.Equal(95, route!.Estimate.MeanSeconds, 0.1);
        Assert.Equal(asked, route.End!.Value.Metres, 0.1);
        Assert.Equal(
            north,
            Route(streets, new(Streets.At(920, north)), new(Streets.At(1080, north)))!
                .End!.Value.Place.MetresTo(Streets.At(1080, 0)),
            0.1
        );
    }

    [Fact]
    public void A_point_far_from_any_road_or_facing_none_is_refused()
    {
        var snapper = Snapper.Of(new Streets().OneWay("east", (0, 0), (1000, 0)).Network);

        Assert.Equal(9900, snapper.Origin(new(Streets.At(500, 9900))).Candidates[0].Point.Metres, 1.0);
        Assert.Contains(
            "within 10 km",
            Assert.Throws<OffNetworkException>(() => snapper.Origin(new(Streets.At(500, 10_100)))).Message
        );
        Assert.Contains(
            "heading near 270",
            Assert.Throws<OffNetworkException>(() => snapper.Origin(new(Streets.At(500, 0)) { Heading = 270 })).Message
        );
    }

    [Theory]
    [InlineData(990, null)]
    [InlineData(990, 90.0)]
    [InlineData(1000, 90.0)]
    public void No_route_or_choice_takes_a_banned_turn_from_a_point_at_its_junction(int east, double? heading)
    {
        var open = new Streets()
            .OneWay("in", (0, 0), (1000, 0))
            .OneWay("banned", (1000, 0), (2000, 100))
            .OneWay("round", (1000, 0), (1000, -3000))
            .OneWay("back", (1000, -3000), (2000, 100))
            .Network;
        var town = new Town(
            new RoadNetwork(open.Nodes, open.Links, [], open.TimeZone) { BannedTurns = [new Turn(new(0), new(1))] }
        );
        var origin = Snapper.Of(town.Network).Origin(new(Streets.At(east, 0)) { Heading = heading });

        var choices = town.Router.Choices(town.Conditions, origin, TripEnd.At(new(2)), town.Now, 0, Vehicle.Any);

        Assert.Equal(["round", "back"], Assert.Single(choices).Legs[^2..].Select(leg => town.Network[leg.Link].Name));
    }

    [Fact]
    public void No_choice_turns_back_where_a_road_is_merely_split()
    {
        var town = new Town(new Streets().Both("long", (0, 0), (1000, 0)).Both("long", (1000, 0), (2000, 0)).Network);
        var origin = Snapper.Of(town.Network).Origin(new(Streets.At(900, 0)) { Heading = 90 });

        var choices = town.Router.Choices(town.Conditions, origin, TripEnd.At(new(0)), town.Now, 0, Vehicle.Any);

        Assert.Equal(110 + TurnCosts.UTurnSeconds + 200, Assert.Single(choices).Estimate.MeanSeconds, 0.1);
    }

    [Fact]
    public void A_trip_from_a_junction_to_itself_has_no_length()
    {
        var streets = new Streets().Both("a", (0, 0), (1000, 0)).Both("b", (1000, 0), (1000, 500));

        Assert.Empty(Route(streets, new(Streets.At(1000, 0)), new(Streets.At(1000, 0)))!.Legs);
    }

    [Fact]
    public void A_stop_on_the_way_is_not_put_on_a_road_with_no_way_out()
    {
        var network = new Streets()
            .Both("a", (0, 0), (1000, 0))
            .Both("b", (1000, 0), (2000, 0))
            .OneWay("out", (1000, 0), (1500, 100))
            .Network;

        Assert.All(Snapper.Of(network).Via(new(Streets.At(1400, 80))).Candidates, each =>
            Assert.Equal("b", network[each.Point.Link].Name)
        );
    }

    private static RouteAdvice? Route(Streets streets, Location from, Location to)
    {
        var town = new Town(streets.Network);
        return town.Router.Route(
            town.Conditions,
            Snapper.Of(town.Network).Origin(from),
            Snapper.Of(town.Network).Destination(to),
            town.Now,
            0
        );
    }
}
