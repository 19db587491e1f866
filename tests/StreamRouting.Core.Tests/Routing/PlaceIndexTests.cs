using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Routing;

public class PlaceIndexTests
{
    private static readonly RoadNetwork Network = new Streets()
        .OneWay("I-10 E", (0, 0), (100, 0))
        .OneWay("I-10 E", (100, 0), (200, 0))
        .OneWay("I-405 N", (100, 0), (100, 100))
        .OneWay("I-110 N", (200, 0), (200, 100))
        .Both("Avenue Princesse Grâce", (0, 500), (100, 500))
        .Both("Sunset Boulevard", (100, 500), (100, 600))
        .Network;

    [Theory]
    [InlineData("I-10 at I-405", "I-10 at I-405", true)]
    [InlineData("405 & i10", "I-10 at I-405", true)]
    [InlineData("Interstate 10 / 110", "I-10 at I-110", true)]
    [InlineData("sunset blvd", "Sunset Boulevard", true)]
    [InlineData("grace and sunset", "Avenue Princesse Grâce at Sunset Boulevard", true)]
    [InlineData("Suns", "Sunset Boulevard", false)]
    [InlineData("princess grase", "Avenue Princesse Grâce", false)]
    public void A_place_is_found_as_people_write_it(string text, string name, bool isExact)
    {
        var best = PlaceIndex.Of(Network).Search(text).First();

        Assert.Equal((name, isExact), (best.Place.Name, best.IsExact));
    }

    [Fact]
    public void Roads_that_meet_twice_far_apart_give_two_places()
    {
        var network = new Streets()
            .Both("Ring", (0, 0), (0, 30))
            .Both("Ring", (0, 30), (0, 9000))
            .Both("Main", (0, 0), (50, 0))
            .Both("Main", (0, 30), (50, 30))
            .Both("Main", (0, 9000), (50, 9000))
            .Network;

        Assert.Equal(2, PlaceIndex.Of(network).Search("ring at main").Count());
    }

    [Theory]
    [InlineData("I-10 at I-406")]
    [InlineData("I-1")]
    [InlineData("at the")]
    public void A_number_is_never_guessed_at(string text) => Assert.Empty(PlaceIndex.Of(Network).Search(text));
}
