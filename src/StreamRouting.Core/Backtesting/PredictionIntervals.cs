using NodaTime;

namespace StreamRouting.Core.Backtesting;

internal readonly record struct DatedTrip(TripResult Result, LocalDate Date);

/// <summary>
/// Each method's 90 % interval for a trip. A simple method gives none, so it is lent the band that held 90 % of its
/// trips on the other test days.
/// </summary>
internal sealed class PredictionIntervals
{
    private readonly Dictionary<(RoutingMethod, LocalDate), (double Low, double High)> ratios = [];

    public PredictionIntervals(List<DatedTrip> trips)
    {
        var dates = trips.Select(trip => trip.Date).Distinct().ToList();
        foreach (
            var method in Enum.GetValues<RoutingMethod>().Except([RoutingMethod.StreamRouting, RoutingMethod.Hindsight])
        )
        {
            var sorted = trips
                .Select(trip =>
                    (Ratio: trip.Result[method].ActualSeconds / trip.Result[method].PromisedSeconds, trip.Date)
                )
                .OrderBy(each => each.Ratio)
                .ToList();
            foreach (var date in dates.Count > 1 ? dates : [])
            {
                double[] others = [.. sorted.Where(each => each.Date != date).Select(each => each.Ratio)];
                ratios[(method, date)] = (Percentile(others, 0.05), Percentile(others, 0.95));
            }
        }
    }

    public static double Percentile(double[] sorted, double level) =>
        sorted[(int)Math.Round(level * (sorted.Length - 1))];

    /// <summary>Null for hindsight, and for a simple method where there is only one test day.</summary>
    public (double Low, double High)? Of(RoutingMethod method, TripResult trip, LocalDate date)
    {
        var promised = trip[method].PromisedSeconds;
        return method == RoutingMethod.StreamRouting ? (trip.Estimate.P05Seconds, trip.Estimate.P95Seconds)
            : ratios.TryGetValue((method, date), out var band) ? (band.Low * promised, band.High * promised)
            : null;
    }
}
