using NodaTime;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Tests.Guidance;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

public class RouterTests
{
    [Theory]
    [InlineData(0.0, "AB BD")] // By B: 60 or 300 s, then 60 s.
    [InlineData(1.0, "AC CD")] // By C: always 260 s.
    public void A_cautious_driver_takes_the_slower_steady_road(double alpha, string way)
    {
        var town = new Town(Town.Square).Past(3, (link, at) => link switch
            {
                "AB" => at.Day % 2 == 0 ? 300 : 60,
                "AC" => 200,
                _ => 60,
            });

        Assert.Equal(way, town.Way("A", "D", alpha));
    }

    [Fact]
    public void A_banned_turn_sends_the_driver_round_the_block()
    {
        var town = new Town(
            """
                E
                ^
            A->-B->-C
                ^   v
                F-<-D
            """,
            "ABE"
        );

        Assert.Equal("AB BC CD DF FB BE", town.Way("A", "E"));
        Assert.Equal("BC CD DF FB BE", town.Way("B", "E", by: "AB"));
        Assert.Equal("BE", town.Way("B", "E"));
    }

    [Theory]
    [InlineData(200, "BD")]
    [InlineData(900, "BA AC CD")]
    public void A_driver_is_turned_back_only_for_a_large_saving(float seconds, string way) =>
        Assert.Equal(way, new Town(Town.Square).Live("BD", seconds).Way("B", "D", by: "AB"));

    [Fact]
    public void A_trip_can_start_and_end_inside_a_merged_chain()
    {
        var town = new Town(
            """
            A->-B->-C    X->-Y
            ^       v
            F-<-E-<-D
            """
        );

        Assert.Equal("BC CD", town.Way("B", "D"));
        Assert.Equal("DE EF FA AB", town.Way("D", "B"));
        Assert.Equal("", town.Way("B", "B"));
        Assert.Null(town.Way("B", "Y"));
        Assert.Null(town.Way("Y", "X"));
    }

    [Fact]
    public void Closing_one_road_diverts_and_closing_both_leaves_no_route()
    {
        var town = new Town(Town.Square);

        Assert.Equal("AC CD", town.Report("BD", 0, 60).Way("A", "D"));
        Assert.Null(town.Report("CD", 0, 60).Way("A", "D"));
        Assert.Equal(120, town.Promise("A", "D", inMinutes: 60).MeanSeconds, 0.01);
    }

    [Theory]
    [InlineData(0, "AB")]
    [InlineData(40, "AC CD DB")]
    [InlineData(61, "AB")]
    public void A_planned_closure_diverts_only_the_trips_that_would_meet_it(double inMinutes, string way) =>
        Assert.Equal(way, new Town(Town.Square).Report("AB", 30, 60).Way("A", "B", inMinutes: inMinutes));

    [Fact]
    public void A_closure_that_ends_before_the_driver_comes_is_no_obstacle() =>
        Assert.Equal("AB BC CD DE", new Town("A-B-C-D-E").Report("DE", 0, 2).Way("A", "E"));

    [Fact]
    public void Of_two_closed_roads_the_one_that_opens_just_in_time_is_found()
    {
        var town = new Town(
            """
            A->-B
            v   v
            C->-D
            """
        );

        Assert.Equal("AC CD", town.Report("BD", 0, 60).Report("CD", 0, 0.5).Way("A", "D"));
    }

    [Fact]
    public void Nobody_is_sent_in_circles_until_a_closure_ends() =>
        Assert.Null(new Town("A-B-C").Report("BC", 0, 10).Way("A", "C"));

    [Fact]
    public void A_slow_down_holds_from_its_very_second()
    {
        // Half the link in 30 s, and then the other 500 m at 6 km/h.
        var town = new Town("A-B").Report("AB", 0.5, 60, kph: 6);

        Assert.Equal(330, town.Promise("A", "B").MeanSeconds, 0.01);
    }

    [Theory]
    [InlineData(0.5)]
    [InlineData(0.95)]
    public void The_latest_departure_is_in_time_and_a_minute_later_is_not(double confidence)
    {
        var town = new Town("A-B-C").Past(3, (_, at) => at.Hour == 9 ? 900 : 300);
        var from = town.Network.NodeNamed("A");
        var to = town.Network.NodeNamed("C");
        var due = town.In(80);

        var advice = town.Router.LatestDeparture(
            town.Conditions,
            TripEnd.At(from),
            TripEnd.At(to),
            due,
            confidence,
            0
        )!;

        Assert.InRange(advice.ChanceOfArrivingBy(due), confidence, 1);
        Assert.InRange(
            town.Router.Route(town.Conditions, from, to, advice.Depart + Duration.FromMinutes(1), 0)!
                .ChanceOfArrivingBy(due),
            0,
            confidence
        );
    }

    [Fact]
    public void When_it_is_too_late_the_advice_is_to_leave_now_with_the_true_chance()
    {
        var town = new Town("A-B-C-D-E");

        var advice = town.Router.LatestDeparture(
            town.Conditions,
            TripEnd.At(new(0)),
            TripEnd.At(new(4)),
            town.In(2),
            0.95,
            0
        )!;

        Assert.Equal(town.Now, advice.Depart);
        Assert.InRange(advice.ChanceOfArrivingBy(town.In(2)), 0, 0.05);
    }

    [Fact]
    public void The_latest_departure_comes_before_a_closure_that_spans_the_deadline()
    {
        var town = new Town("A-B").Report("AB", 60.5, 300);

        Assert.Equal(
            town.In(59),
            town.Router.LatestDeparture(
                town.Conditions,
                TripEnd.At(new(0)),
                TripEnd.At(new(1)),
                town.In(120),
                0.95,
                0
            )!.Depart
        );
    }

    [Fact]
    public void Time_steps_add_under_one_percent_on_a_grid_of_ten_second_links()
    {
        // Every link slows from 10 s to 25 s during the trip, so a clock that ran fast would show.
        var town = Town.Grid(25, () => 10);
        town.Past(1, (_, at) => at.Hour == 8 ? 10 + Math.Min(15, at.Minute)
            : at.Hour == 7 ? 10
            : null);
        var junctions = new JunctionGraph(town.Network, []);
        var options = new PlanningOptions { Horizon = Duration.FromMinutes(30) };
        var roads = new RoadTimes(junctions, RoadTimes.StepFor(junctions, options), options.Intervals);
        roads.Read(Core.Forecasting.Forecast.For(town.Conditions, town.Now, options.Intervals));
        var table = new PolicyTable(junctions.Graph, roads.Times, 0, 1, KeptLabels.Reachable);
        table.Solve([624]);

        var exact = Enumerable.Range(0, 48).Aggregate(0.0, (clock, _) => roads.Forecast.Exit(new LinkId(0), clock));

        Assert.InRange(exact, 600, 1000);
        Assert.InRange(table.LabelAt(0, junctions.VertexOf(new Approach(new(0), null)), 0).Mean / exact, 0.99, 1.01);
        Assert.Equal(exact, town.Promise("0", "624").MeanSeconds, 0.01);
    }

    [Fact]
    public void A_link_that_takes_no_time_is_no_way_to_wait_out_a_jam()
    {
        var drawn = TestMap.Draw("X-A-B");
        var links = drawn.Links.Select(link =>
            link.Id.Contains('X', StringComparison.Ordinal) ? link with { LengthMetres = 1 } : link
        );
        var town = new Town(new RoadNetwork(drawn.Nodes, links, drawn.Sensors, drawn.TimeZone)).Live("AB", 280);
        var roads = new RoadTimes(new JunctionGraph(town.Network, [new(0), new(1)]), stepSeconds: 60, intervals: 25);
        roads.Read(town.Router.ForecastFor(town.Conditions, town.Now));
        var table = new PolicyTable(roads.Junctions.Graph, roads.Times, 0, 1, KeptLabels.Reachable);

        table.Solve([1]);

        Assert.Equal(280, table.LabelAt(0, roads.Junctions.VertexOf(new Approach(new(0), null)), 0).Mean, 1.0);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(3)]
    public void A_driver_who_asks_at_every_junction_never_passes_one_twice(double alpha)
    {
        var random = new Random(1);
        var town = Town.Grid(5, () => random.Next(20, 200));

        // A wild spell that ends at 08:15 tempts a cautious policy to kill time.
        town.Past(3, (_, at) =>
            at.TimeOfDay < new LocalTime(8, 15) && random.Next(4) == 0 ? random.Next(100, 900) : random.Next(60, 90)
        );
        var conditions = town.Conditions;
        for (var trip = 0; trip < 5000; trip++)
        {
            var at = new NodeId(random.Next(25));
            var to = new NodeId(random.Next(25));
            var clock = town.In(random.Next(15));
            for (var (passed, by) = (new HashSet<NodeId>(), (LinkId?)null); at != to; )
            {
                Assert.True(passed.Add(at), $"Trip {trip} came back to {at}.");
                var leg = town.Router.Route(conditions, at, to, clock, alpha, by)!.Legs[0];
                at = town.Network[leg.Link].To;
                by = leg.Link;
                clock = clock + Duration.FromSeconds(leg.MeanSeconds);
            }
        }
    }

    [Fact]
    public void Questions_and_options_out_of_range_are_refused()
    {
        var town = new Town(Town.Square);

        Assert.Contains(
            "Alpha",
            Assert.Throws<BadInputException>(() => town.Route("A", "D", alpha: double.NaN)).Message
        );
        Assert.Contains(
            "'CD' does not lead to 'A'",
            Assert.Throws<BadInputException>(() => town.Route("A", "D", by: "CD")).Message
        );
        Assert.Matches(
            "step.*Threads",
            Assert
                .Throws<BadInputException>(() =>
                    new Router(town.Network, new() { Step = Duration.FromSeconds(7), Threads = 0 })
                )
                .Message
        );
        var endless = new PlanningOptions { Step = Duration.FromSeconds(1), Horizon = Duration.FromHours(12) };
        Assert.Contains(
            "limit",
            Assert
                .Throws<BadInputException>(() => new Planner(Town.Grid(35, () => 1).Network, endless, Profile.Defaults))
                .Message
        );
    }
}
