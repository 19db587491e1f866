using System.Collections.Frozen;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Tests.Guidance;

public class VehicleTests
{
    [Theory]
    [InlineData(0, "AB")]
    [InlineData(19, "AB")] // By B: 120 s and a toll of 3. By C: 180 s.
    [InlineData(21, "AC")]
    public void A_toll_is_paid_only_while_it_buys_enough_time(double secondsPerToll, string nextLink)
    {
        var town = new Town(Town.Square).Report("AC", 0, 600, kph: 30);
        var tolls = new Dictionary<LinkId, double> { [town.Network.LinkNamed("BD")] = 3 }.ToFrozenDictionary();
        var vehicle = new Vehicle { SecondsPerToll = secondsPerToll, Tolls = tolls };

        var route = town.Router.Route(town.Conditions, new(0), new(3), town.Now, 0, vehicle: vehicle)!;
        var published = Plan(town, new Profile("p", 0) { Vehicle = vehicle })[0];

        Assert.Equal(
            (nextLink, nextLink),
            (town.Network[route.Legs[0].Link].Id, town.Network[published.NextLink!.Value].Id)
        );
        Assert.Equal(nextLink == "AB" ? (120, 3) : (180, 0), (Math.Round(route.Estimate.MeanSeconds), route.Toll));
    }

    [Fact]
    public void Weights_and_bans_give_the_cheapest_route_of_a_plain_search()
    {
        var random = new Random(1);
        var town = Town.Grid(6, () => 40 + random.Next(100));
        var network = town.Network;
        var vehicle = new Vehicle
        {
            SecondsPerToll = 30,
            SecondsPerKm = 50,
            Tolls = network.LinkIds.ToFrozenDictionary(link => link, _ => (double)random.Next(4)),
            Banned = network.LinkIds.Where(_ => random.Next(3) == 0).ToFrozenSet(),
        };
        double[] costs =
        [
            .. network.LinkIds.Select(link =>
                vehicle.Banned.Contains(link)
                    ? double.PositiveInfinity
                    : network[link].FreeFlowSeconds + (30 * vehicle.Tolls[link]) + (network[link].LengthMetres / 20)
            ),
        ];
        var search = new Core.Graphs.ShortestPaths(network.Graph);
        var conditions = town.Conditions;

        Assert.All(network.NodeIds, to =>
        {
            search.To([to.Index], costs);
            Assert.All(network.NodeIds, from =>
                Assert.Equal(
                    search.Distances[from.Index],
                    town.Router.Route(conditions, from, to, town.Now, 0, vehicle: vehicle)
                        ?.Legs.Sum(leg => costs[leg.Link.Index])
                        ?? double.PositiveInfinity,
                    0.01
                )
            );
        });
    }

    [Fact]
    public void Each_class_is_guided_round_its_own_bans_and_told_when_it_has_no_way()
    {
        var town = new Town(Town.Square).Live("AC", 90);
        var truck = new Profile("truck", 0) { Vehicle = new() { Banned = [town.Network.LinkNamed("BD")] } };
        var planner = new Planner(town.Network, new(), [Profile.Fastest, truck]);
        string[] AtA() =>
            [
                .. planner
                    .Plan(town.Conditions, [new(3)])
                    .Where(advice => advice.Key.Node.Index == 0)
                    .Select(advice =>
                        $"{advice.Key.Profile} {(advice.NextLink is { } link ? town.Network[link].Id : "none")}"
                    ),
            ];

        Assert.Equal(["fastest AB", "truck AC"], AtA());
        town.Report("CD", 0, 600);
        Assert.Equal(["truck none"], AtA());
    }

    [Theory]
    [InlineData(130, "AB AC")] // By B: 90 s or 150 s, and then 60 s.
    [InlineData(100, "AC")]
    public void The_choices_are_the_exits_that_no_other_beats_in_mean_and_spread(double steadySeconds, string expected)
    {
        var town = new Town(Town.Square).Past(21, (link, time) => (
                link == "AB"
                    ? time.Day % 2 == 0
                        ? 90
                        : 150
                    : link == "AC"
                        ? steadySeconds
                        : 60
            ) + (time.Minute % 3 * 0.3));

        var published = Plan(town, Profile.Fastest with { ListsChoices = true })[0].Choices!;
        var asked = town.Router.Choices(
            town.Conditions,
            TripEnd.At(new(0)),
            TripEnd.At(new(3)),
            town.Now,
            0,
            Vehicle.Any
        );

        Assert.Equal(expected.Split(' '), published.Select(exit => town.Network[exit.Links[0]].Id));
        Assert.Equal(published.Select(exit => exit.Estimate), asked.Select(exit => exit.Estimate));
        Assert.Null(Plan(town, Profile.Fastest)[0].Choices);
    }

    private static IReadOnlyList<Advice> Plan(Town town, Profile profile) =>
        new Planner(town.Network, new(), [profile]).Plan(town.Conditions, [new(3)]);
}
