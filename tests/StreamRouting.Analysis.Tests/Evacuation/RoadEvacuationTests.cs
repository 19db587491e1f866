using NodaTime;
using StreamRouting.Analysis.Evacuation;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Analysis.Tests.Evacuation;

// Every link takes a minute, and has one lane for 1,700 vehicles an hour.
public sealed class RoadEvacuationTests
{
    private const string Square = """
        A---B
        |   |
        C---D
        """;

    [Theory]
    [InlineData(null, "AB")]
    [InlineData(600f, "AC CD DB")]
    public void The_way_follows_the_forecast(float? jamOnAB, string way)
    {
        var problem = Pose(TestMap.Draw(Square, "ACA"), "B", 10, jamOnAB);

        var convoy = Assert.Single(problem.Plan(EvacuationMethod.Quickest));

        Assert.Equal(way, string.Join(' ', convoy.Arcs.Select(problem.ArcName).OfType<string>()));
    }

    [Fact]
    public void A_banned_turn_can_leave_no_way_out()
    {
        var problem = Pose(TestMap.Draw(Square, "ABD"), "D", 10, null, ("AC", null));

        Assert.Contains(
            "10 are left at 'A', from which no open way",
            Assert.Throws<BadInputException>(() => problem.Plan(EvacuationMethod.Safest)).Message
        );
    }

    [Fact]
    public void A_slow_down_cuts_the_capacity_and_the_bottleneck_is_named()
    {
        // At half speed AB takes two of the ten minutes. In the 17 half minutes that are left it admits 850 an hour.
        var problem = Pose(TestMap.Draw("A---B"), "B", 500, null, ("AB", 30));

        Assert.Equal(
            "At most 120 of the 500 vehicles can get out in time. 380 are left at 'A', behind the full links 'AB'.",
            Assert.Throws<BadInputException>(() => problem.Plan(EvacuationMethod.Quickest)).Message
        );
    }

    [Fact]
    public void Each_kilometre_of_a_lone_lane_adds_its_risk()
    {
        var problem = Pose(TestMap.Draw(Square), "D", 100, null);

        Assert.All(problem.Successes(problem.Plan(EvacuationMethod.Safest)), success =>
            Assert.Equal(0.99 * 0.99, success, 1e-9)
        );
    }

    private static EvacuationProblem Pose(
        RoadNetwork network,
        string exit,
        int vehicles,
        float? jamOnAB,
        params (string Link, int? Kph)[] incidents
    )
    {
        var calendar = new TrafficCalendar(network.TimeZone);
        var now = network.At("2012-05-16T08:00");
        var stop = TestContext.Current.CancellationToken;
        var model = DayModel.Fit(
            new(network, calendar, new RecordedDays(network, calendar), [], 56),
            calendar.DateOf(now),
            stop
        );
        var states = network.LinkIds.Select(link =>
            network[link].Id == "AB" && jamOnAB is { } seconds
                ? new LinkState(link, FiveMinutes.Containing(now), [seconds])
                : null
        );
        var reports = incidents.Select(each => new Incident(
            each.Link,
            [network.LinkNamed(each.Link)],
            now,
            now + Duration.FromHours(1),
            each.Kph is { } kph ? new Speed(kph) : null
        ));
        return new RoadEvacuation(new Conditions(model, now, [.. states], [.. reports]), now, 600).Pose(
            [new(network.NodeNamed("A"), vehicles)],
            [network.NodeNamed(exit)],
            stop
        );
    }
}
