using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>
/// Lives through one recorded day, an interval at a time, with every method driving that day's trips.
/// </summary>
internal sealed class DayRun
{
    /// <summary>The confidence with which travellers ask for their latest departure.</summary>
    public const double Confidence = 0.95;

    // Each such question takes several forecasts, so it is put for the trips of every so many intervals that have any.
    private const int IntervalsPerArriveByTrial = 5;
    private const int IntervalsPerSpeedCheck = 6;

    private static readonly RoutingMethod[] FixedRoutes =
    [
        RoutingMethod.FreeFlow,
        RoutingMethod.History,
        RoutingMethod.Snapshot,
        RoutingMethod.LinearFade,
    ];
    private static readonly int[] LeadMinutes = [15, 30, 45];
    private static readonly Duration Notice = Duration.FromMinutes(20);

    private readonly DayModel model;
    private readonly Recording recording;
    private readonly DriftEstimator drift;
    private readonly double alpha;
    private readonly PlanningOptions options = new();
    private readonly LocalDay day;
    private readonly Router router;
    private readonly GroundTruth truth;
    private readonly PriorityQueue<Driver, int> drivers = new();

    public DayRun(DayModel model, Recording recording, RecordedDays actual, double alpha)
    {
        this.model = model;
        this.recording = recording;
        drift = new DriftEstimator(model);
        this.alpha = alpha;
        day = model.Calendar.Day(model.Date);
        router = new Router(model.Network, options);
        truth = new GroundTruth(model.Network, model.Calendar, actual, day);
    }

    public List<ArriveByTrial> ArriveByTrials { get; } = [];

    public List<SpeedErrors> SpeedErrors { get; } = [];

    public double ObservedShare => truth.ObservedShare;

    /// <summary>Fills in the results of the trips that leave on this day.</summary>
    public void Run(IReadOnlyList<TripResult> trips, CancellationToken cancellation)
    {
        var leaving = trips.ToLookup(result => SteppedTimes.IntervalAt(ClockAt(result.Trip.Depart)));
        for (int interval = 0, turn = model.Date.Day; interval < day.Length || drivers.Count > 0; interval++)
        {
            cancellation.ThrowIfCancellationRequested();
            var checksSpeeds = interval < day.Length && interval % IntervalsPerSpeedCheck == 0;
            if (!checksSpeeds && !leaving.Contains(interval) && !IsDriverDue(interval))
            {
                continue;
            }

            var known = new BacktestSnapshot(drift, recording, options, interval);
            var asksArriveBy = leaving.Contains(interval) && turn++ % IntervalsPerArriveByTrial == 0;
            foreach (var together in leaving[interval].GroupBy(result => (result.Trip.From, result.Trip.Depart)))
            {
                DriveFixedRoutes(known, [.. together]);
                foreach (var result in together)
                {
                    StartTrip(known, result, asksArriveBy);
                }
            }

            MoveDrivers(known);
            if (checksSpeeds)
            {
                CheckSpeeds(known);
            }
        }
    }

    private double ClockAt(Instant time) => (time - day.First.Start).TotalSeconds;

    private bool IsDriverDue(int interval) => drivers.TryPeek(out _, out var due) && due <= interval;

    private void Schedule(Driver driver) => drivers.Enqueue(driver, SteppedTimes.IntervalAt(driver.Clock));

    private void MoveDrivers(BacktestSnapshot known)
    {
        while (IsDriverDue(known.Interval))
        {
            if (drivers.Dequeue() is var driver && !driver.DriveOn(model.Network, truth.Times, known))
            {
                Schedule(driver);
            }
        }
    }

    private void DriveFixedRoutes(BacktestSnapshot known, List<TripResult> together)
    {
        var from = new Approach(together[0].Trip.From, null);
        var clock = ClockAt(together[0].Trip.Depart);
        var until = together is [var only] ? only.Trip.To : (NodeId?)null;
        foreach (var method in FixedRoutes.Append(RoutingMethod.Hindsight))
        {
            var (assumed, start) =
                method == RoutingMethod.Hindsight
                    ? (truth.Times, clock)
                    : (known.TimesAssumedBy(method), clock - known.Start);
            var search = new EarliestArrivals(model.Network.Roads, assumed).From(from, start, until);
            foreach (var result in together)
            {
                var route = search.RouteTo(result.Trip.To) ?? throw NoRoute(result.Trip);
                result.Attempts[(int)method] = new Attempt(
                    search.ArrivalAt(result.Trip.To) - start,
                    truth.Times.SecondsAlong(model.Network.Roads.SpansOf(null, [.. route]), clock)
                );
            }
        }
    }

    private void StartTrip(BacktestSnapshot known, TripResult result, bool asksArriveBy)
    {
        var trip = result.Trip;
        var advice = known.Route(router, TripEnd.At(trip.From), TripEnd.At(trip.To), trip.Depart, alpha)
            ?? throw NoRoute(trip);
        result.Estimate = advice.Estimate;
        result.Time = advice.Time!.Value;
        Schedule(new Driver(trip, ClockAt(trip.Depart), AskRouter, (links, seconds) =>
            {
                result.Links = links;
                result.Attempts[(int)RoutingMethod.StreamRouting] = new Attempt(advice.Estimate.MeanSeconds, seconds);
            }));
        Schedule(
            new Driver(trip, ClockAt(trip.Depart), AskSnapshot, (_, seconds) =>
                result.Attempts[(int)RoutingMethod.SnapshotAskingAgain] = result[RoutingMethod.Snapshot] with
                {
                    ActualSeconds = seconds,
                }
            )
        );

        var due = trip.Depart + Notice + Duration.FromMinutes(Math.Ceiling(advice.Estimate.P95Seconds / 60));
        if (
            asksArriveBy
            && router.LatestDeparture(
                known.Conditions,
                TripEnd.At(trip.From),
                TripEnd.At(trip.To),
                due,
                Confidence,
                alpha
            )
                is { } latest
        )
        {
            Schedule(
                new Driver(trip, ClockAt(latest.Depart), AskRouter, (_, seconds) =>
                    ArriveByTrials.Add(
                        new ArriveByTrial(latest.ChanceOfArrivingBy(due), (due - latest.Depart).TotalSeconds - seconds)
                    )
                )
            );
        }
    }

    private LinkId AskRouter(BacktestSnapshot known, Driver driver)
    {
        var now = day.First.Start + Duration.FromSeconds(driver.Clock);
        var advice = known.Route(
            router,
            TripEnd.At(driver.Place.Node, driver.Place.From),
            TripEnd.At(driver.Trip.To),
            now,
            alpha
        );
        return advice?.Legs[0].Link ?? throw NoRoute(driver.Trip);
    }

    private LinkId AskSnapshot(BacktestSnapshot known, Driver driver) =>
        known.SnapshotFrom(driver.Place).RouteTo(driver.Trip.To)?[0] ?? throw NoRoute(driver.Trip);

    private BadInputException NoRoute(BacktestTrip trip) =>
        new($"There is no route from {Quote(trip.From)} to {Quote(trip.To)}.");

    private string Quote(NodeId node) => UserText.Quote(model.Network[node].Id);

    // A lead runs from the newest known interval to the one that is forecast.
    private void CheckSpeeds(BacktestSnapshot known)
    {
        var ours = SteppedTimes.Of(router.ForecastFor(known.Conditions, known.Conditions.Now));
        foreach (var method in FixedRoutes.Append(RoutingMethod.StreamRouting))
        {
            var assumed = method == RoutingMethod.StreamRouting ? ours : known.TimesAssumedBy(method);
            foreach (var minutes in LeadMinutes)
            {
                var ahead = (minutes / 5) - 1;
                var errors = model
                    .Network.LinkIds.Select(link =>
                        (link, Kph: 3.6 * model.Network[link].LengthMetres / assumed.SecondsAt(link, ahead))
                    )
                    .Select(each => Math.Abs(each.Kph - truth.KphAt(each.link, known.Interval + ahead)))
                    .Where(double.IsFinite)
                    .ToList();
                SpeedErrors.Add(new SpeedErrors(method, minutes, errors.Sum(), errors.Count));
            }
        }
    }
}
