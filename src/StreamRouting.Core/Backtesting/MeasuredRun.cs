using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>
/// Makes a promise for each of a day's measured trips, from what had happened before it left. Nothing is driven: the
/// simple methods time the route that we give.
/// </summary>
internal static class MeasuredRun
{
    private static readonly RoutingMethod[] Simple =
    [
        RoutingMethod.FreeFlow,
        RoutingMethod.History,
        RoutingMethod.Snapshot,
        RoutingMethod.LinearFade,
    ];

    public static void Run(
        DayModel model,
        Recording recording,
        double alpha,
        IEnumerable<TripResult> trips,
        CancellationToken cancellation
    )
    {
        var options = new PlanningOptions();
        var router = new Router(model.Network, options);
        var drift = new DriftEstimator(model);
        var first = model.Calendar.Day(model.Date).First;
        foreach (
            var leaving in trips
                .GroupBy(result => FiveMinutes.Containing(result.Trip.Depart) - first)
                .OrderBy(each => each.Key)
        )
        {
            cancellation.ThrowIfCancellationRequested();
            var known = new BacktestSnapshot(drift, recording, options, leaving.Key);
            foreach (var result in leaving)
            {
                var trip = result.Trip;
                var measured = trip.Measured!;
                var advice = known.Route(router, measured.From, measured.To, trip.Depart, alpha)
                    is { Time: not null } found
                    ? found
                    : throw new BadInputException(
                        $"There is no route from {UserText.Quote(measured.FromAsGiven)} "
                            + $"to {UserText.Quote(measured.ToAsGiven)}."
                    );
                result.Estimate = advice.Estimate;
                result.Time = advice.Time!.Value;
                result.Links = [.. advice.Legs.Select(leg => leg.Link)];
                result.Attempts[(int)RoutingMethod.StreamRouting] = new(advice.Estimate.P50Seconds, measured.Seconds);
                var clock = (trip.Depart - known.Conditions.Now).TotalSeconds;
                foreach (var method in Simple)
                {
                    var seconds = known
                        .TimesAssumedBy(method)
                        .SecondsAlong([.. advice.Legs.Select(leg => leg.Span)], clock);
                    result.Attempts[(int)method] = new(seconds, measured.Seconds);
                }
            }
        }
    }
}
