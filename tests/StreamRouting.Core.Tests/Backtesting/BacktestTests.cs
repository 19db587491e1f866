using NodaTime;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Tests.Forecasting;

namespace StreamRouting.Core.Tests.Backtesting;

public class BacktestTests
{
    [Fact]
    public void Changing_the_data_from_some_time_on_changes_no_promise_made_by_then()
    {
        var cut = new LocalDateTime(2012, 5, 14, 12, 0);
        var town = QueueingRoad.Record();
        var tampered = QueueingRoad.Record(
            (link, at, seconds) =>
                at < cut ? seconds
                : link == "CD" ? 55
                : 2 * seconds
        );
        var trips = StandardTrips.On(town.Network, town.Calendar, [cut.Date]);

        var pairs = Run(town, trips)
            .Trips.Zip(Run(tampered, trips).Trips)
            .ToLookup(pair => pair.First.Trip.Depart <= town.Network.At("2012-05-14T12:00"));

        Assert.Equal((13 * 28, 15 * 28), (pairs[true].Count(), pairs[false].Count()));
        Assert.All(pairs[true], pair => Assert.Equal(Promises(pair.First), Promises(pair.Second)));
        Assert.All(pairs[true], pair => Assert.Equal(pair.First.Estimate, pair.Second.Estimate));
        Assert.All(pairs[false], pair => Assert.NotEqual(pair.First.Estimate, pair.Second.Estimate));

        static double[] Promises(TripResult trip) =>
            [.. trip.Attempts[..(int)RoutingMethod.Hindsight].Select(attempt => attempt.PromisedSeconds)];
    }

    [Fact]
    public void A_driver_who_asks_again_escapes_a_jam_that_began_after_leaving()
    {
        // AB takes 6 minutes. From 08:00 BC crawls, and the way round takes 180 s.
        var town = new Town(
            """
            A-B-C
              | |
              D-E
            """
        ).Past(1, (link, at) => link == "AB" ? 360
            : link == "BC" && at.Hour >= 8 ? 600
            : 60);

        var trip = Run(town, [new BacktestTrip(new(0), new(2), town.Network.At("2012-05-15T08:00"))]).Trips[0];

        Assert.Equal(["AB", "BD", "DE", "EC"], trip.Links.Select(link => town.Network[link].Id));
        Assert.Equal(
            [960, 960, 960, 540, 960, 540, 540],
            trip.Attempts.Select(attempt => Math.Round(attempt.ActualSeconds))
        );
        Assert.Equal(
            (120, 420),
            (trip[RoutingMethod.FreeFlow].PromisedSeconds, trip[RoutingMethod.Snapshot].PromisedSeconds)
        );
    }

    [Fact]
    public void A_vehicle_changes_speed_inside_a_link_and_the_summary_scores_the_miss()
    {
        // Half the link in the minute before midnight, and the other half in two.
        var town = new Town("A-B").Past(2, (_, at) => at.Day == 14 ? 120 : 240);

        var result = Run(town, [new BacktestTrip(new(0), new(1), town.Network.At("2012-05-14T23:59"))]);

        var snapshot = new BacktestSummary(result, town.Network, town.Calendar).Groups[0].Of(RoutingMethod.Snapshot);
        Assert.Equal(
            new MethodScore(RoutingMethod.Snapshot, 180, 180, 0, LateSeconds: 60, 0, Error: 1 / 3.0, null, null),
            snapshot
        );
    }

    private static BacktestResult Run(Town town, List<BacktestTrip> trips) =>
        new Backtest(town.Network, town.Calendar, town.Days).Run(trips, 0, TestContext.Current.CancellationToken);
}
