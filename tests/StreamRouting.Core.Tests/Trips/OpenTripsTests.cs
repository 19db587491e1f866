using NodaTime;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Tests.Routing;
using StreamRouting.Core.Trips;

namespace StreamRouting.Core.Tests.Trips;

public sealed class OpenTripsTests
{
    // From S to D by B or by C, and a spur to E that no trip to D would use.
    private const string Ring = """
        S---A---B
            |   |
            C---D
            |
            E
        """;

    [Fact]
    public void A_near_tie_does_not_turn_the_advice_and_a_clear_win_does()
    {
        var drive = Started();

        drive.Town.Live("BD", 80);
        Assert.Null(drive.Next()?.Rerouted);
        drive.Town.Live("BD", 300);
        var turned = drive.Next();

        Assert.Equal("SA AC CD", drive.Way);
        Assert.Equal(RerouteCause.BetterRoute, turned?.Rerouted);
    }

    [Fact]
    public void Noise_and_changes_off_the_corridor_replan_nothing_and_send_nothing()
    {
        var drive = Started();

        drive.Town.Live("AB", 62).Live("CE", 600).Live("AC", 200).Report("EC", 0, 60);
        drive.Trips.Observe(drive.Town.Conditions);

        Assert.Null(drive.Trips.Backlog);
        Assert.Empty(drive.Trips.TakeAdvice());
    }

    [Fact]
    public void A_closure_is_served_before_trips_that_waited_longer()
    {
        var drive = Started();
        drive.Trips.Open("new", Profile.Fastest, drive.At("E"), drive.Network.DestinationAt("S"));

        drive.Town.Report("BD", 0, 60);
        drive.Trips.Observe(drive.Town.Conditions);
        drive.Trips.Replan(most: 1);

        var advice = Assert.Single(drive.Trips.TakeAdvice());
        Assert.Equal(("trip", RerouteCause.Closure), (advice.TripId, advice.Rerouted));
    }

    [Fact]
    public void A_trip_that_waits_for_a_way_round_is_never_sent_its_closed_route()
    {
        var drive = Started();
        drive.Town.Report("BD", 0, 60);
        drive.Trips.Observe(drive.Town.Conditions);
        drive.Trips.Move("trip", drive.At("A"));

        Assert.Empty(drive.Trips.TakeAdvice());
        Assert.Equal(TripStatus.Rerouting, Assert.Single(drive.Trips.TakeAdvice(withdrawsBlocked: true)).Status);
        Assert.Equal(RerouteCause.Closure, drive.Next()?.Rerouted);
        Assert.Equal("AC CD", drive.Way);
    }

    [Fact]
    public void A_crowd_that_is_blocked_at_once_is_turned_first_and_weighed_by_its_profile_afterwards()
    {
        var town = new Town(Ring);
        var drive = new Drive(town, new(town.Network.OriginAt("S")), town.Network.DestinationAt("D"), splitMargin: 0);
        for (var at = 0; at < 99; at++)
        {
            drive.Trips.Open($"{at}", Profile.Reliable, drive.At("S"), drive.Network.DestinationAt("D"));
        }

        drive.Trips.Replan();
        var closed = drive.Trips.TakeAdvice()[0].Route!.Legs[^1].Link;
        drive.Town.Report(drive.Network[closed].Id, 0, 60);
        drive.Trips.Observe(drive.Town.Conditions);
        drive.Trips.Replan(least: Urgency.Blocked);

        Assert.InRange(drive.Trips.TakeAdvice().Count(advice => advice.Rerouted == RerouteCause.Closure), 99, 100);
        Assert.InRange(drive.Trips.Replan(), 99, 100);
    }

    [Fact]
    public void A_traveller_who_dawdles_into_a_planned_closure_is_turned_away()
    {
        var drive = Started();
        drive.Town.Report("BD", 4, 60);
        drive.Next();
        Assert.Equal("SA AB BD", drive.Way);

        drive.Town.Now += Duration.FromSeconds(90);
        drive.Next();

        Assert.Equal("SA AC CD", drive.Way);
    }

    [Fact]
    public void With_no_route_a_trip_stays_open_and_is_guided_when_a_road_reopens()
    {
        var drive = Started();
        drive.Town.Report("SA", 0, 60);
        Assert.Equal(TripStatus.NoRoute, drive.Next()?.Status);

        drive.Town.Incidents.Clear();
        drive.Next();

        Assert.Equal("SA AB BD", drive.Way);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_road_that_clears_outside_the_corridor_draws_the_trip_back(bool wasClosed)
    {
        var town = new Town(Ring).Live("AC", 200);
        var drive = new Drive(wasClosed ? town.Report("AB", 0, 60) : town.Live("AB", 3000), "S", "D");
        Assert.Equal("SA AC CD", drive.Way);

        town.Live("AB", 60).Incidents.Clear();
        drive.Next();

        Assert.Equal("SA AB BD", drive.Way);
    }

    [Fact]
    public void While_nothing_changes_the_advice_is_repeated_only_when_the_arrival_has_slipped()
    {
        var drive = Started();

        drive.Town.Now += Duration.FromSeconds(10);
        Assert.Null(drive.Move(drive.At("S")));
        drive.Town.Now += Duration.FromSeconds(30);

        Assert.Equal(drive.Town.Now, drive.Next()?.AsOf);
    }

    [Fact]
    public void A_driver_is_told_each_turn_until_they_arrive()
    {
        var drive = OnStreets();
        Assert.Equal(("Right at East", 1900), (drive.Turn, Math.Round(drive.Advice.MetresToTurn)));

        // At the junction, a little beyond it by the receiver, and then clearly round the corner.
        drive.Move(2000, 0);
        drive.Move(2003, -8);
        Assert.Equal("Right at East", drive.Turn);
        drive.Move(2000, -100);
        Assert.Null(drive.Advice.Turn);

        Assert.Equal(TripStatus.Arrived, drive.Move(2000, -480)?.Status);
        Assert.Equal(0, drive.Trips.Count);
    }

    [Fact]
    public void A_driver_who_passes_the_destination_between_two_positions_has_arrived() =>
        Assert.Equal(TripStatus.Arrived, OnStreets().Move(2000, -600)?.Status);

    [Theory]
    [InlineData(100, 0, 0)] // Repeated.
    [InlineData(80, 20, 0)] // A little behind and beside.
    [InlineData(100, -45, 40)] // Nearer to the lane, by a receiver that says that it is unsure.
    public void A_noisy_position_changes_nothing(int east, int north, double accuracy)
    {
        var drive = OnStreets();

        drive.Trips.Move("trip", PositionFix.At(drive.Network, new(Streets.At(east, north)), accuracy));

        Assert.Null(drive.Trips.Backlog);
        Assert.Empty(drive.Trips.TakeAdvice());
    }

    [Fact]
    public void A_driver_who_leaves_the_route_is_led_on_in_the_direction_that_they_took()
    {
        var drive = OnStreets();
        drive.Move(1000, 0);

        Assert.Equal(RerouteCause.OffRoute, drive.Move(1000, -100)?.Rerouted);
        Assert.Equal("Left at South", drive.Turn);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_driver_on_a_link_that_closes_is_led_from_its_end(bool closesBeforeOpening)
    {
        var drive = OnStreets();
        var own = drive.Advice.Route!.Legs[0].Link;
        drive.Town.Report(drive.Network[own].Id, 0, 60);
        drive = closesBeforeOpening ? OnStreets(drive.Town) : drive;

        drive.Next();
        drive.Move(500, 0);

        Assert.True(drive.Advice is { Status: TripStatus.Guiding, IsOnClosedLink: true });
        Assert.DoesNotContain(own, drive.Advice.Route!.Legs.Select(leg => leg.Link));
        Assert.False(drive.Move(1100, 0)?.IsOnClosedLink);
    }

    [Fact]
    public void A_heading_that_fits_no_road_nearby_is_not_believed()
    {
        var network = OnStreets().Network;

        var fix = PositionFix.At(network, new Location(Streets.At(1500, 0)) { Heading = 0 });

        Assert.Equal("Main", network[fix.Origin.Candidates[0].Point.Link].Name);
    }

    // The oracle seeks every trip's route afresh after every change.
    [Theory]
    [InlineData(1, 0.0, false)]
    [InlineData(2, 1.0, false)]
    [InlineData(3, 0.0, true)]
    public void Replanning_only_what_is_touched_keeps_up_with_replanning_everything(
        int seed,
        double alpha,
        bool pricesUTurns
    )
    {
        const int Count = 60;
        const int Rounds = 40;
        var random = new Random(seed);
        var town = RandomTown.Of(
            random,
            side: 12,
            pricesUTurns ? TurnPricing.UTurns : TurnPricing.Free,
            bannedShare: 0.03
        );
        var network = town.Network;
        var oracle = new Router(network, new(), maxLinksSolvedWhole: 0);
        var trips = new OpenTrips(town.Conditions, new());
        var ends = Enumerable
            .Range(0, Count)
            .ToDictionary(at => $"{at}", at => (From: TripEnd.At(new(at)), To: TripEnd.On(network.AnyPoint(random))));
        foreach (var (id, (from, to)) in ends)
        {
            trips.Open(id, new Profile("any", alpha), new PositionFix(from), to);
        }

        trips.Replan();
        var told = trips.TakeAdvice().ToDictionary(advice => advice.TripId);
        var replanned = 0;
        var rerouted = 0;
        for (var round = 0; round < Rounds; round++)
        {
            var link = network[new LinkId(random.Next(network.Links.Length))];
            _ = (round % 4) switch
            {
                0 => town.Report(link.Id, 0, 600),
                1 => town.Report(link.Id, 0, 600, kph: 8),
                2 => town.Live(link.Id, (float)link.FreeFlowSeconds * (random.Next(2) == 0 ? 0.4f : 6)),
                _ => town,
            };
            town.Incidents.RemoveRange(0, round % 4 == 3 ? 1 : 0);
            var conditions = town.Conditions;
            trips.Observe(conditions);
            replanned += trips.Replan();
            foreach (var advice in trips.TakeAdvice())
            {
                told[advice.TripId] = advice;
                rerouted += advice.Rerouted is null ? 0 : 1;
            }

            foreach (var (id, (from, to)) in ends)
            {
                var best = oracle.Route(conditions, from, to, town.Now, alpha);
                Assert.Equal(best is null, told[id].Status == TripStatus.NoRoute);
                if (best is not null)
                {
                    LinkSpan[] spans = [.. told[id].Route!.Legs.Select(leg => leg.Span)];
                    var held = RouteAdvice.Along(
                        oracle.ForecastFor(conditions, town.Now),
                        town.Now,
                        spans,
                        Vehicle.Any
                    );
                    Assert.NotNull(held);
                    Assert.InRange(CostOf(held), 0, CostOf(best) + 15 + (0.01 * CostOf(best)));
                }
            }
        }

        Assert.InRange(rerouted, 10, replanned);
        Assert.InRange(replanned, 1, Count * Rounds / 4);

        double CostOf(RouteAdvice route) => route.Estimate.MeanSeconds + (alpha * route.Estimate.SdSeconds);
    }

    [Fact]
    public void The_index_agrees_with_a_search_of_every_corridor()
    {
        var random = new Random(1);
        var index = new CorridorIndex<string>(20);
        var corridors = new Dictionary<string, HashSet<LinkId>>();
        for (var step = 0; step < 3000; step++)
        {
            var trip = $"{random.Next(30)}";
            corridors[trip] = [.. Enumerable.Range(0, random.Next(8)).Select(_ => new LinkId(random.Next(20)))];
            if (corridors[trip].Count == 0)
            {
                index.Remove(trip);
            }
            else
            {
                index.Set(trip, corridors[trip]);
            }

            var link = new LinkId(random.Next(20));
            Assert.Equal(corridors.Keys.Where(each => corridors[each].Contains(link)).Order(), index.On(link).Order());
        }
    }

    private static Drive Started()
    {
        var drive = new Drive(new Town(Ring).Live("AC", 70), "S", "D");
        Assert.Equal("SA AB BD", drive.Way);
        return drive;
    }

    // Eastwards on Main, to the middle of East. A lane runs 60 m south of Main's first block.
    private static Drive OnStreets(Town? town = null)
    {
        town ??= new Town(
            new Streets()
                .Both("Main", (0, 0), (1000, 0))
                .Both("Main", (1000, 0), (2000, 0))
                .Both("Main", (2000, 0), (3000, 0))
                .Both("Lane", (0, -60), (500, -60))
                .Both("Lane", (0, 0), (0, -60))
                .Both("Middle", (1000, 0), (1000, -1000))
                .Both("Middle", (1000, -1000), (1000, -2000))
                .Both("South", (1000, -1000), (2000, -1000))
                .Both("East", (2000, 0), (2000, -1000))
                .Network
        );
        return new Drive(
            town,
            PositionFix.At(town.Network, new Location(Streets.At(100, 0)) { Heading = 90 }),
            Snapper.Of(town.Network).Destination(new(Streets.At(2000, -500)))
        );
    }

    /// <summary>One open trip, and what it was last told.</summary>
    private sealed class Drive
    {
        public Drive(Town town, string from, string to)
            : this(town, new PositionFix(town.Network.OriginAt(from)), town.Network.DestinationAt(to)) { }

        public Drive(Town town, PositionFix from, TripEnd to, double splitMargin = 0.1)
        {
            Town = town;
            Trips = new OpenTrips(town.Conditions, new() { SplitMargin = splitMargin });
            Trips.Open("trip", Profile.Fastest, from, to);
            Advice = Next()!;
        }

        public Town Town { get; }

        public RoadNetwork Network => Town.Network;

        public OpenTrips Trips { get; }

        public TripAdvice Advice { get; private set; }

        public string Way => string.Join(' ', Advice.Route!.Legs.Select(leg => Network[leg.Link].Id));

        public string Turn => $"{Advice.Turn!.Direction} at {Network[Advice.Turn.Link].Name}";

        public PositionFix At(string node) => new(Network.OriginAt(node));

        public TripAdvice? Move(int east, int north) => Move(PositionFix.At(Network, new(Streets.At(east, north))));

        public TripAdvice? Move(PositionFix fix)
        {
            Trips.Move("trip", fix);
            return Next();
        }

        /// <summary>Does all that is due, and gives the news, if any.</summary>
        public TripAdvice? Next()
        {
            Trips.Observe(Town.Conditions);
            TripAdvice? news = null;
            do
            {
                Trips.Replan();
                news = Trips.TakeAdvice().SingleOrDefault() ?? news;
            } while (Trips.Backlog is not null);

            Advice = news ?? Advice;
            return news;
        }
    }
}
