using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Tests.Routing;

public class ManoeuvreTests
{
    [Theory]
    [InlineData(200, 0, "Depart Main")]
    [InlineData(300, 10, "Depart Main, NewName Straight High")]
    [InlineData(100, -100, "Depart Main, Turn Right Cross")]
    [InlineData(50, 100, "Depart Main, Turn Left Cross, EndOfRoad Left Top")]
    public void Streets_are_told_of_only_where_the_driver_has_something_to_do(int east, int north, string expected)
    {
        var streets = new Streets()
            .Both("Main", (0, 0), (100, 0))
            .Both("Main", (100, 0), (200, 0))
            .Both("High", (200, 0), (300, 10))
            .Both("Cross", (100, -100), (100, 0))
            .Both("Cross", (100, 0), (100, 100))
            .Both("Top", (50, 100), (100, 100))
            .Both("Top", (100, 100), (150, 100));

        Assert.Equal(expected, Steps(streets, (0, 0), (east, north)));
    }

    [Fact]
    public void A_freeway_is_joined_by_a_ramp_and_a_merge_and_left_by_a_ramp_that_forks()
    {
        var streets = new Streets()
            .Both("Main", (0, -300), (0, -100))
            .Both("Main", (0, -100), (0, -50))
            .OneWay(null, (0, -100), (500, 0), "motorway_link")
            .OneWay("A1", (-500, 0), (500, 0), "motorway")
            .OneWay("A1", (500, 0), (1000, 0), "motorway")
            .OneWay("A1", (1000, 0), (2000, 0), "motorway")
            .OneWay(null, (1000, 0), (1300, -40), "motorway_link")
            .OneWay(null, (1300, -40), (1600, -50), "motorway_link")
            .OneWay(null, (1300, -40), (1600, -150), "motorway_link");

        Assert.Equal(
            "Depart Main, OnRamp Right, Merge SlightLeft A1, OffRamp SlightRight, Fork SlightLeft",
            Steps(streets, (0, -300), (1600, -50))
        );
    }

    [Fact]
    public void A_roundabout_counts_its_exits()
    {
        var streets = new Streets()
            .OneWay(null, (0, -20), (20, 0), "ring")
            .OneWay(null, (20, 0), (0, 20), "ring")
            .OneWay(null, (0, 20), (-20, 0), "ring")
            .OneWay(null, (-20, 0), (0, -20), "ring")
            .Both("South", (0, -200), (0, -20))
            .Both("East", (20, 0), (200, 0))
            .OneWay("North", (0, 200), (0, 20))
            .Both("West", (-20, 0), (-200, 0));

        Assert.Equal(
            "Depart South, Roundabout SlightRight 2, ExitRoundabout SlightRight 2 West",
            Steps(streets, (0, -200), (-200, 0))
        );
    }

    private static string Steps(Streets streets, (int, int) from, (int, int) to)
    {
        var town = new Town(streets.Network);
        var route = town.Router.Route(town.Conditions, streets.NodeAt(from), streets.NodeAt(to), town.Now, 0)!;
        return string.Join(
            ", ",
            town.Network.StepsOf(route.Legs)
                .Select(step =>
                    string.Join(
                        ' ',
                        new object?[]
                        {
                            step.Type,
                            step.Type == ManoeuvreType.Depart ? null : step.Direction,
                            step.Exit,
                            town.Network[step.Legs[0].Link].Name,
                        }.OfType<object>()
                    )
                )
        );
    }
}
