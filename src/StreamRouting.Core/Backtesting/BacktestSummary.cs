using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>How one method did on one group of trips. Shares run from 0 to 1.</summary>
/// <param name="Method">Who chose the route.</param>
/// <param name="MeanSeconds">The mean trip.</param>
/// <param name="P95Seconds">The 95th percentile of the trips.</param>
/// <param name="OverHindsight">How much longer the mean trip was than the best possible; null for measured
/// trips.</param>
/// <param name="LateSeconds">The mean time by which trips overran their promise, an early one counting as 0.</param>
/// <param name="LateShare">The trips that overran it by more than five minutes.</param>
/// <param name="Error">The mean of |promised − actual| / actual.</param>
/// <param name="Coverage">The trips that ended between p05 and p95.</param>
/// <param name="Width">The mean of (p95 − p05) / actual.</param>
internal sealed record MethodScore(
    RoutingMethod Method,
    double MeanSeconds,
    double P95Seconds,
    double? OverHindsight,
    double LateSeconds,
    double LateShare,
    double Error,
    double? Coverage,
    double? Width
);

internal sealed record TripGroup(string Name, int Trips, IReadOnlyList<MethodScore> Methods)
{
    public MethodScore Of(RoutingMethod method) => Methods.First(score => score.Method == method);
}

/// <summary>Of the cases in which something was given this probability, the share in which it happened.</summary>
internal sealed record CalibrationPoint(double Promised, double Observed, int Trips);

internal sealed record SpeedScore(RoutingMethod Method, int LeadMinutes, double MeanErrorKph);

internal sealed record ArriveByScore(
    int Trips,
    double Confidence,
    double MeanChance,
    double OnTime,
    double MeanSpareSeconds
);

/// <summary>The figures of a backtest.</summary>
internal sealed record BacktestSummary
{
    public const double LongTripSeconds = 20 * 60;

    private const double LateBySeconds = 300;
    private static readonly double[] Percentiles =
    [
        0.01,
        0.05,
        0.1,
        0.2,
        0.3,
        0.4,
        0.5,
        0.6,
        0.7,
        0.8,
        0.9,
        0.95,
        0.99,
    ];

    public BacktestSummary(BacktestResult result, RoadNetwork network, TrafficCalendar calendar)
    {
        Trips = result.Trips.Count;
        Alpha = result.Alpha;
        Measured = result.Trips[0].Trip.Measured is not null;
        ObservedShare = result.ObservedShare;
        var trips = result
            .Trips.Select(trip => new Scored(trip, trip.Trip.Depart.InZone(calendar.Zone).LocalDateTime))
            .ToList();
        var bands = new PredictionIntervals([.. trips.Select(trip => new DatedTrip(trip.Result, trip.Local.Date))]);
        IEnumerable<TripGroup> By<TKey>(Func<Scored, TKey> key, Func<TKey, string> name) =>
            trips.GroupBy(key).OrderBy(group => group.Key).Select(group => Score(name(group.Key), [.. group], bands));
        Groups =
        [
            Score("all", trips, bands),
            .. By(trip => trip.Local.Hour is not (>= 6 and < 10 or >= 15 and < 19), off => off ? "off_peak" : "peak"),
            .. By(
                trip => trip.Result[RoutingMethod.FreeFlow].PromisedSeconds >= LongTripSeconds,
                far => far ? "long" : "short"
            ),
        ];
        Days = [.. By(trip => trip.Local.Date, date => $"{date:uuuu-MM-dd}")];
        Hours = [.. By(trip => trip.Local.Hour, hour => $"{hour:00}")];
        CalibratedShare = trips.Average(trip => trip.Result.Estimate.Calibrated ? 1.0 : 0);
        CalibratedOnDrivesShare = trips.Average(trip =>
            trip.Result.Estimate.CalibratedOn == CalibratedOn.DrivenTrips ? 1.0 : 0
        );
        TripsWithLoops = Measured ? 0 : trips.Count(trip => HasLoop(network, trip.Result));
        Calibration =
        [
            .. Percentiles.Select(level => new CalibrationPoint(
                level,
                trips.Average(trip => trip.Actual <= trip.Result.Time.Quantile(level) ? 1.0 : 0),
                Trips
            )),
        ];
        Deadlines = DeadlinePoints(trips);
        SpeedErrors = SpeedScores(result.SpeedErrors);
        ArriveBy = result.Appointments.Count > 0 ? Score(result.Appointments) : null;
    }

    public int Trips { get; }

    public double Alpha { get; }

    /// <summary>Whether the trips were really driven. Our promise is then p50, and otherwise the mean.</summary>
    public bool Measured { get; }

    /// <summary>The share of links and intervals whose true speed was observed, and not filled in.</summary>
    public double ObservedShare { get; }

    /// <summary>The share of promises that had enough history to be calibrated.</summary>
    public double CalibratedShare { get; }

    public double CalibratedOnDrivesShare { get; }

    /// <summary>The trips on which changing guidance brought the driver back to a place already passed.</summary>
    public int TripsWithLoops { get; }

    /// <summary>All trips, then by peak and by length.</summary>
    public IReadOnlyList<TripGroup> Groups { get; }

    public IReadOnlyList<TripGroup> Days { get; }

    public IReadOnlyList<TripGroup> Hours { get; }

    /// <summary>How often a trip ended within each of our percentiles.</summary>
    public IReadOnlyList<CalibrationPoint> Calibration { get; }

    /// <summary>
    /// Our chance of beating a deadline, which is set at the snapshot's promise, against how often it was beaten.
    /// </summary>
    public IReadOnlyList<CalibrationPoint> Deadlines { get; }

    public IReadOnlyList<SpeedScore> SpeedErrors { get; }

    public ArriveByScore? ArriveBy { get; }

    private static List<SpeedScore> SpeedScores(IEnumerable<SpeedErrors> checks) =>
        [
            .. from errors in checks
            where errors.Count > 0
            group errors by (errors.Method, errors.LeadMinutes) into alike
            let mean = alike.Sum(each => each.Sum) / alike.Sum(each => (double)each.Count)
            select new SpeedScore(alike.Key.Method, alike.Key.LeadMinutes, mean),
        ];

    private static ArriveByScore Score(IReadOnlyList<ArriveByTrial> appointments) =>
        new(
            appointments.Count,
            DayRun.Confidence,
            appointments.Average(one => one.Chance),
            appointments.Average(one => one.SpareSeconds >= 0 ? 1.0 : 0),
            appointments.Average(one => one.SpareSeconds)
        );

    private static TripGroup Score(string name, List<Scored> trips, PredictionIntervals bands) =>
        new(name, trips.Count, [.. trips[0].Result.Methods.Select(method => Score(method, trips, bands))]);

    private static MethodScore Score(RoutingMethod method, List<Scored> trips, PredictionIntervals bands)
    {
        var attempts = trips.ConvertAll(trip => trip.Result[method]);
        var intervals = (
            from trip in trips
            let band = bands.Of(method, trip.Result, trip.Local.Date)
            where band is not null
            select (band.Value.Low, Actual: trip.Result[method].ActualSeconds, band.Value.High)
        ).ToList();
        var mean = attempts.Average(attempt => attempt.ActualSeconds);
        return new MethodScore(
            method,
            mean,
            PredictionIntervals.Percentile([.. attempts.Select(attempt => attempt.ActualSeconds).Order()], 0.95),
            trips[0].Result.Trip.Measured is null
                ? (mean / trips.Average(trip => trip.Result[RoutingMethod.Hindsight].ActualSeconds)) - 1
                : null,
            attempts.Average(attempt => Math.Max(0, attempt.ActualSeconds - attempt.PromisedSeconds)),
            attempts.Average(attempt => attempt.ActualSeconds - attempt.PromisedSeconds > LateBySeconds ? 1.0 : 0),
            attempts.Average(attempt =>
                Math.Abs(attempt.PromisedSeconds - attempt.ActualSeconds) / attempt.ActualSeconds
            ),
            intervals.Average(each => (double?)(each.Low <= each.Actual && each.Actual <= each.High ? 1 : 0)),
            intervals.Average(each => (double?)(each.High - each.Low) / each.Actual)
        );
    }

    private static List<CalibrationPoint> DeadlinePoints(List<Scored> trips) =>
        [
            .. from trip in trips
            let deadline = trip.Result[RoutingMethod.Snapshot].PromisedSeconds
            let chance = trip.Result.Time.ChanceWithin(deadline)
            group (Chance: chance, Met: trip.Actual <= deadline ? 1.0 : 0) by Math.Min(9, (int)(10 * chance)) into tenth
            orderby tenth.Key
            select new CalibrationPoint(
                tenth.Average(each => each.Chance),
                tenth.Average(each => each.Met),
                tenth.Count()
            ),
        ];

    // Going round the block to avoid a banned turn passes a node twice, and is no loop.
    private static bool HasLoop(RoadNetwork network, TripResult trip) =>
        network.BannedTurns.Count > 0
            ? trip.Links.Distinct().Count() < trip.Links.Count
            : trip.Links.Select(link => network[link].To).Append(trip.Trip.From).Distinct().Count() <= trip.Links.Count;

    private sealed record Scored(TripResult Result, LocalDateTime Local)
    {
        public double Actual => Result[RoutingMethod.StreamRouting].ActualSeconds;
    }
}
