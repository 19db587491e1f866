using NodaTime;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Cli.Tests;

/// <summary>The forecast and the guidance on five weeks of real detector data.</summary>
public class LosAngelesForecastTests
{
    private static readonly LocalDate Monday = new(2012, 6, 4);
    private static readonly Lazy<RoadNetwork> Roads = new(() =>
        NetworkFolder.Read(Repository.Shared("data/los-angeles/network"), _ => { })
    );
    private static readonly Lazy<RecordedDays> Recorded = new(() => Record(reading => reading));

    private static RoadNetwork Network => Roads.Value;

    private static TrafficCalendar Calendar => new(Network.TimeZone);

    [Fact]
    public void A_week_of_promises_comes_true()
    {
        var summary = Run(new Backtest(Network, Calendar, Recorded.Value), days: 5);

        var all = summary.Groups[0];
        var ours = summary.Groups[0].Of(RoutingMethod.StreamRouting);
        Assert.Equal((49_560, 0), (summary.Trips, summary.TripsWithLoops));

        // These three were worked out by another program, from the same files.
        Assert.Equal(0.0469, all.Of(RoutingMethod.Snapshot).Error, 0.0002);
        Assert.Equal(0.0062, all.Of(RoutingMethod.SnapshotAskingAgain).OverHindsight!.Value, 0.0001);
        Assert.Equal(0.0356, all.Of(RoutingMethod.FreeFlow).OverHindsight!.Value, 0.0001);

        Assert.InRange(ours.Error, 0, 0.036);
        Assert.InRange(ours.OverHindsight!.Value, 0, 0.0065);
        Assert.InRange(ours.Width!.Value, 0, 0.18);
        Assert.InRange(ours.Coverage!.Value, 0.87, 0.93);
        Assert.All(summary.Groups, group =>
            Assert.InRange(group.Of(RoutingMethod.StreamRouting).Coverage!.Value, 0.85, 0.95)
        );
        Assert.InRange(summary.ArriveBy!.OnTime, 0.93, 0.99);
    }

    [Theory]
    [InlineData("2012-06-04T04:00")]
    [InlineData("2012-05-01T00:00")]
    public void With_a_fifth_of_the_detectors_silent_or_stuck_nine_trips_in_ten_still_end_inside(string brokenSince)
    {
        var since = Network.At(brokenSince);
        var broken = Network
            .Sensors.Where((_, index) => index % 5 == 0)
            .Index()
            .ToDictionary(each => each.Item.Id, each => each.Index % 2 == 0);
        var days = Record(reading =>
            reading.Time < since || !broken.TryGetValue(reading.SensorId, out var silent) ? reading
            : silent ? null
            : reading with { Speed = new Speed(88) }
        );

        var summary = Run(new Backtest(Network, Calendar, days) { Actual = Recorded.Value }, days: 1);

        var ours = summary.Groups[0].Of(RoutingMethod.StreamRouting);
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"Error, coverage and width: {(ours.Error, ours.Coverage, ours.Width)}"
        );
        Assert.InRange(ours.Coverage!.Value, 0.85, 0.95);
    }

    [Fact]
    public void No_reading_of_the_healthy_detectors_is_masked()
    {
        var days = Recorded
            .Value.Read(Recorded.Value.Dates)
            .SelectMany(link =>
                link.Days.Select(
                    (day, index) => LinkPaces.Of(day, link.Days.ElementAtOrDefault(index - 1), day.Day.Last)
                )
            );

        Assert.Equal(269 * 29 * 288, days.Sum(paces => paces.Count(double.IsFinite)));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(56)]
    public void At_any_hour_one_batch_of_slow_readings_turns_the_advice_and_one_normal_batch_turns_it_back(
        int windowDays
    )
    {
        var date = Monday.PlusDays(4);
        var model = DayModel.Fit(
            new ModelInputs(Network, Calendar, Recorded.Value, [], windowDays),
            date,
            TestContext.Current.CancellationToken
        );
        var from = Network.NodeNamed("10x405");
        var to = Network.NodeNamed("10x110");
        var router = new Router(Network, new());
        var direct = router
            .Route(
                new Conditions(model, Calendar.Day(date).First.Start, [], []),
                from,
                to,
                Calendar.Day(date).First.Start,
                0
            )!
            .Legs;

        foreach (
            var (hour, othersReport) in Enumerable
                .Range(0, 24)
                .SelectMany(hour => new[] { (hour, true), (hour, false) })
        )
        {
            var now = Calendar.Day(date).First + (12 * hour) + 6;
            var planner = new Planner(Network, new(), Profile.Defaults);
            var states = Network
                .LinkIds.Select(link =>
                    othersReport ? LinkState.At(Network, link, Recorded.Value.DaysOf(link, [date]), now - 1) : null
                )
                .ToArray();
            var published = planner.Plan(new Conditions(model, now.Start, [.. states], []), [to]).ToList();
            foreach (var (kph, road) in new[] { (8, "I-405 S"), (100, "I-10 E") })
            {
                foreach (var link in direct.Select(leg => leg.Link))
                {
                    var before = states[link.Index]?.Seconds.TakeLast(30) ?? [];
                    states[link.Index] = new LinkState(
                        link,
                        now,
                        [.. before, (float)(3.6 * Network[link].LengthMetres / kph)]
                    );
                }

                var conditions = new Conditions(model, now.Start, [.. states], []);
                published.AddRange(planner.Plan(conditions, [to]));
                var signs = Profile.Defaults.Select(profile =>
                    published.Last(advice => advice.Key == new AdviceKey(profile.Name, to, from, null)).NextLink!.Value
                );
                var routed = Profile.Defaults.Select(profile =>
                    router.Route(conditions, from, to, now.Start, profile.Alpha)!.Legs[0].Link
                );
                Assert.Equal(
                    Enumerable.Repeat((hour, othersReport, road), 4),
                    signs.Concat(routed).Select(link => (hour, othersReport, Network[link].Name!))
                );
                now += 1;
            }
        }
    }

    private static BacktestSummary Run(Backtest backtest, int days)
    {
        var trips = StandardTrips.On(Network, Calendar, Enumerable.Range(0, days).Select(Monday.PlusDays));
        return new BacktestSummary(backtest.Run(trips, 0, TestContext.Current.CancellationToken), Network, Calendar);
    }

    private static RecordedDays Record(Func<DetectorReading, DetectorReading?> tamper)
    {
        var days = new RecordedDays(Network, Calendar);
        var files = new ReadingFiles(
            [Repository.Shared("data/los-angeles/speeds")],
            new ReadingSettings { Network = Network },
            _ => { },
            problem => Assert.Fail(problem.Detail)
        );
        foreach (
            var reading in files
                .Open(CancellationToken.None)
                .SelectMany(file => file.Readings)
                .Cast<DetectorReading>()
                .Select(tamper)
                .OfType<DetectorReading>()
        )
        {
            Assert.Null(days.Add(reading));
        }

        return days.Seal();
    }
}
