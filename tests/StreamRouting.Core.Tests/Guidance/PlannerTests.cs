using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Tests.Routing;

namespace StreamRouting.Core.Tests.Guidance;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

public class PlannerTests
{
    private static readonly PlanningOptions Restless = new()
    {
        SwitchMargin = Duration.Zero,
        SwitchShare = 0,
        RepublishMargin = Duration.Zero,
        RepublishShare = 0,
    };

    [Fact]
    public void Advice_holds_through_a_near_tie_and_turns_for_a_clear_win()
    {
        var town = new Town(Town.Square).Live("AB", 60).Live("AC", 65);
        var planner = new Planner(town.Network, new(), [Profile.Fastest]);

        Assert.Equal("AB", NextLink(town, At(town, planner, "A")));
        Assert.Equal("AB", NextLink(town, At(town.Live("AB", 75), planner, "A")));
        Assert.Equal("AC", NextLink(town, At(town.Live("AB", 90), planner, "A")));
    }

    [Fact]
    public void Nothing_is_published_until_a_time_or_its_basis_changes()
    {
        var town = new Town(Town.Square).Live("BD", 60);
        var planner = new Planner(town.Network, new(), [Profile.Fastest]);
        Assert.Equal(Basis.Live, At(town, planner, "B")!.Estimate!.Basis);

        Assert.Null(At(town.Live("BD", 61), planner, "B"));
        Assert.Equal(80, At(town.Live("BD", 80), planner, "B")!.Estimate!.MeanSeconds, 0.01);
        town.Now = town.In(40);
        Assert.Equal(Basis.FreeFlow, At(town, planner, "B")!.Estimate!.Basis);
    }

    [Fact]
    public void Advice_is_withdrawn_when_every_road_closes_and_returns_when_one_opens()
    {
        var town = new Town(Town.Square);
        var planner = new Planner(town.Network, new(), [Profile.Reliable]);

        Assert.Equal("AC", NextLink(town, At(town.Report("BD", 0, 60), planner, "A")));
        Assert.True(At(town.Report("CD", 0, 2), planner, "A") is { NextLink: null, Estimate: null });
        town.Now = town.In(2);
        Assert.Equal("AC", NextLink(town, At(town, planner, "A")));
    }

    [Fact]
    public void An_approach_with_no_ban_gets_advice_of_its_own_only_once_the_nodes_would_mislead_it()
    {
        // Links 0 and 1 join the crossing to the west, 2 and 3 to the east, and 4 and 5 to the north.
        var streets = new Streets()
            .Both("a", (0, 0), (-200, 0))
            .Both("a", (0, 0), (200, 0))
            .Both("b", (0, 0), (0, 200));
        var roads = streets.Both("c", (200, 0), (0, 200)).Both("d", (-200, 0), (0, 200)).Network;
        var town = new Town(
            new RoadNetwork(roads.Nodes, roads.Links, [], roads.TimeZone) { TurnPricing = TurnPricing.All }
        );
        var planner = new Planner(town.Network, new(), [Profile.Fastest]);
        var crossing = streets.NodeAt((0, 0));
        string[] Published() =>
            [
                .. planner
                    .Plan(town.Conditions, [streets.NodeAt((200, 0))])
                    .Where(advice => advice.Key.Node == crossing)
                    .Select(advice => $"{advice.Key.FromLink?.Index}>{advice.NextLink?.Index}"),
            ];

        Assert.Equal([">2", "3>4"], Published());
        town.Report("2", 0, 60).Report("4", 0, 60);
        Assert.Equal([">0", "1>0", "3>0"], Published());
    }

    [Fact]
    public void A_destination_that_joins_gets_all_its_advice_and_the_others_none()
    {
        var town = new Town(Town.Square);
        var planner = new Planner(town.Network, new(), [Profile.Fastest]);
        planner.Plan(town.Conditions, [new(3)]);

        Assert.Equal(
            [0, 0, 0],
            planner.Plan(town.Conditions, [new(0), new(3)]).Select(advice => advice.Key.Destination.Index)
        );
        Assert.Empty(planner.Plan(town.Conditions, []));
        Assert.Equal(3, planner.Plan(town.Conditions, [new(3)]).Count);
    }

    [Fact]
    public void An_approach_with_a_banned_turn_gets_advice_of_its_own()
    {
        var town = new Town(Town.Square, "ABD");
        var options = new PlanningOptions { DecisionPoints = new HashSet<NodeId> { town.Network.NodeNamed("B") } };

        var advice = new Planner(town.Network, options, [Profile.Fastest]).Plan(town.Conditions, [new(3)]);

        Assert.Equal(
            [(null, "BD"), (town.Network.FindLink("AB"), "BA")],
            advice.Select(each => (each.Key.FromLink, NextLink(town, each)))
        );
    }

    [Theory]
    [InlineData(1L << 30)]
    [InlineData(0)]
    public void After_any_readings_the_guidance_is_what_a_fresh_router_says(long memoryBytes)
    {
        var random = new Random(1);
        var town = Town.Grid(5, () => random.Next(20, 200));
        town.Past(2, (_, _) => random.Next(60, 200));
        var planner = new Planner(town.Network, Restless with { MemoryBytes = memoryBytes }, Profile.Defaults);
        var published = new Dictionary<AdviceKey, Advice>();

        for (var round = 0; round < 12; round++)
        {
            Disturb(town, random, planner, published, links: 1 + (round % 3));

            var router = new Router(town.Network, Restless);
            var conditions = town.Conditions;
            var differing = published.Values.Count(advice =>
                router.Route(
                    conditions,
                    advice.Key.Node,
                    advice.Key.Destination,
                    town.Now,
                    advice.Key.Profile == "fastest" ? 0 : 1
                )
                    is var route
                && (route!.Legs[0].Link, route.Estimate) != (advice.NextLink, advice.Estimate)
            );
            Assert.Equal((2 * 25 * 24, 0), (published.Count, differing));
        }
    }

    [Fact]
    public void Following_the_published_signs_never_leads_round_a_loop_however_stubborn_they_are()
    {
        var random = new Random(2);
        var town = Town.Grid(5, () => random.Next(10, 40));
        var options = new PlanningOptions
        {
            SwitchMargin = Duration.FromMinutes(5),
            Horizon = Duration.FromMinutes(20),
        };
        var planner = new Planner(town.Network, options, [Profile.Fastest, new Profile("timid", 10)]);
        var published = new Dictionary<AdviceKey, Advice>();

        for (var round = 0; round < 60; round++)
        {
            Disturb(town, random, planner, published, links: 10);

            foreach (var start in published.Keys)
            {
                for (var (key, passed) = (start, new HashSet<NodeId>()); key.Node != key.Destination; )
                {
                    Assert.True(passed.Add(key.Node), $"Round {round} has a loop from {start}.");
                    key = key with { Node = town.Network[published[key].NextLink!.Value].To };
                }
            }
        }
    }

    private static void Disturb(
        Town town,
        Random random,
        Planner planner,
        Dictionary<AdviceKey, Advice> published,
        int links
    )
    {
        town.Now = town.In(random.Next(3));
        foreach (var link in random.GetItems(town.Network.Links.AsSpan(), links))
        {
            town.Live(link.Id, random.Next(10, 400));
        }

        foreach (var advice in planner.Plan(town.Conditions, [.. town.Network.NodeIds]))
        {
            published[advice.Key] = advice;
        }
    }

    /// <summary>What is newly published at a node for D, if anything.</summary>
    private static Advice? At(Town town, Planner planner, string node) =>
        planner
            .Plan(town.Conditions, [town.Network.NodeNamed("D")])
            .SingleOrDefault(advice => advice.Key.Node == town.Network.NodeNamed(node));

    private static string NextLink(Town town, Advice? advice) => town.Network[advice!.NextLink!.Value].Id;
}
