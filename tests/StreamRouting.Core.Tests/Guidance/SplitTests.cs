using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Trips;

namespace StreamRouting.Core.Tests.Guidance;

public sealed class SplitTests
{
    // Every link has one lane, so 750 vehicles an hour.
    private const string Square = """
        A>>>B
        v   v
        C>>>D
        """;

    [Fact]
    public void Followers_that_were_seen_are_remembered_for_an_hour_and_not_for_a_day()
    {
        var compliance = new Compliance();
        compliance.AddOverload();
        compliance.AddCount(advised: 0.5, counted: 0.5, vehicles: 400);

        compliance.Age(3600);
        Assert.Equal((true, true), (compliance.FromSpeeds.AreSeen, compliance.FromFlows.AreSeen));

        compliance.Age(23 * 3600);
        Assert.Equal((false, false), (compliance.FromSpeeds.AreSeen, compliance.FromFlows.AreSeen));
    }

    [Theory]
    [InlineData(700, 66, true)] // By C is 5 % slower.
    [InlineData(200, 66, false)]
    [InlineData(700, 90, false)] // By C is 25 % slower.
    public void A_full_road_is_shared_with_one_within_the_margin(double perHour, float cdSeconds, bool isSplit)
    {
        var town = new Town(Square).Live("CD", cdSeconds);
        var flows = town
            .Network.Links.Select(link => Counted(town, link, link.Id.Contains('B') ? perHour : 0))
            .ToList();

        var advice = Assert.Single(
            new Planner(town.Network, new(), [Profile.Fastest]).Plan(
                town.Conditions with
                {
                    Flows = flows,
                },
                [town.Network.NodeNamed("D")]
            )
        );

        Assert.Equal("AB", town.Network[advice.NextLink!.Value].Id);
        Assert.Equal(isSplit ? ["AB", "AC"] : null, advice.Split?.Select(part => town.Network[part.Link].Id).ToArray());
        Assert.Equal(1, town.Network.LinkIds.Sum(advice.ShareOf), 6);
    }

    [Fact]
    public void No_draw_from_the_splits_of_a_busy_grid_comes_back_to_a_node()
    {
        var random = new Random(5);
        var town = Town.Grid(7, () => 20 + (4 * random.NextDouble()));
        var planner = new Planner(town.Network, new() { SplitMargin = 0.5 }, [Profile.Fastest]);
        var standing = new Dictionary<NodeId, Advice>();
        var splits = 0;
        for (var round = 0; round < 10; round++, town.Now += Duration.FromMinutes(1))
        {
            var flows = town.Network.Links.Select(link => Counted(town, link, 900 * random.NextDouble())).ToList();
            foreach (var advice in planner.Plan(town.Conditions with { Flows = flows }, [new NodeId(0)]))
            {
                standing[advice.Key.Node] = advice;
            }

            // Nodes are struck off once all their ways lead to nodes that are, which a ring would prevent.
            HashSet<NodeId> safe = [new(0)];
            bool IsSafe(Advice advice) =>
                town
                    .Network.Outgoing(advice.Key.Node)
                    .ToArray()
                    .All(link => advice.ShareOf(link) == 0 || safe.Contains(town.Network[link].To));
            for (var pass = 0; pass < standing.Count; pass++)
            {
                safe.UnionWith([.. standing.Values.Where(IsSafe).Select(advice => advice.Key.Node)]);
            }

            Assert.Equal(town.Network.Nodes.Length, safe.Count);
            splits += standing.Values.Count(advice => advice.Split is not null);
        }

        Assert.InRange(splits, 20, 500);
    }

    [Theory]
    [InlineData(10, 0, 0)]
    [InlineData(200, 80, 100)]
    public void Trips_opened_together_take_the_slower_road_only_when_the_quicker_is_full(int count, int least, int most)
    {
        var town = new Town(Square).Live("CD", 66);
        var trips = new OpenTrips(town.Conditions, new());
        for (var trip = 0; trip < count; trip++)
        {
            trips.Open(
                $"{trip}",
                Profile.Fastest,
                new(TripEnd.At(town.Network.NodeNamed("A"))),
                TripEnd.At(town.Network.NodeNamed("D"))
            );
        }

        trips.Replan();

        var advice = trips.TakeAdvice();
        Assert.InRange(advice.Count(each => each.NextLink == town.Network.LinkNamed("AC")), least, most);
        Assert.All(advice, each => Assert.Equal(each.NextLink == town.Network.LinkNamed("AC"), each.IsSharedOut));
    }

    [Fact]
    public void A_road_that_traffic_is_kept_off_takes_no_diversion_and_can_still_be_reached()
    {
        var town = new Town(Square).Live("BD", 400);
        var profile = KeepOff.Apply([Profile.Fastest], town.Network, KeepOff.LinksNamed(town.Network, ["AC"]));
        string Next(IReadOnlyList<Profile> profiles, string to) =>
            town.Network[
                new Planner(town.Network, new(), profiles)
                    .Plan(town.Conditions, [town.Network.NodeNamed(to)])[0]
                    .NextLink!.Value
            ].Id;

        Assert.Equal("AC", Next([Profile.Fastest], "D"));
        Assert.Equal("AB", Next(profile, "D"));
        Assert.Equal("AC", Next(profile, "C"));
        Assert.Throws<BadInputException>(() => KeepOff.LinksNamed(town.Network, ["residential"]));
    }

    [Theory]
    [InlineData(null, 400, 5, 400)] // A queue that discharges slowly.
    [InlineData(null, 1200, 30, 1200)]
    [InlineData(null, 100, 5, 750)] // A car or two at a red light.
    [InlineData(900.0, 400, 5, 900)]
    public void Capacity_is_given_or_else_learnt_from_an_hour_of_counts_or_else_from_lanes(
        double? given,
        double perHour,
        double kph,
        double capacity
    )
    {
        var link = new Link("a", new(0), new(1), 500, new Speed(50)) { Capacity = given };
        LinkFlow? flow = null;
        for (var minute = 0; minute <= 60; minute++)
        {
            flow = LinkFlow.After(
                flow,
                new(Instant.FromUnixTimeSeconds(60 * minute), perHour, (int)(3_600_000 / kph)),
                link
            );
        }

        Assert.Equal(capacity, flow!.Capacity, 5.0);
    }

    [Fact]
    public void Only_advice_that_moves_most_followers_and_soon_moves_them_back_swings()
    {
        var counter = new SwingCounter();
        static Advice Sending(double share) =>
            new(default, new LinkId(0), null) { Split = [new(new(0), share), new(new(1), 1 - share)] };
        bool Swings(double from, double to, int minute) =>
            counter.Swings(Sending(from), Sending(to), Instant.FromUnixTimeSeconds(60 * minute));

        Assert.Equal(
            [false, false, false, true, false],
            [Swings(0.6, 0.4, 0), Swings(0.4, 0.6, 1), Swings(0.9, 0.1, 2), Swings(0.1, 0.9, 10), Swings(0.9, 0.1, 40)]
        );
    }

    private static LinkFlow? Counted(Town town, Link link, double perHour) =>
        LinkFlow.After(null, new FlowCount(town.Now, perHour, Pace: 0), link);
}
