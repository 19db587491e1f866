using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>
/// What every method may know during one interval of a day: the model of that day, and the intervals that have ended.
/// </summary>
internal sealed class BacktestSnapshot
{
    private readonly RoadNetwork network;
    private readonly Lazy<Forecast> history;
    private readonly Dictionary<RoutingMethod, SteppedTimes> assumptions = [];
    private readonly Dictionary<Approach, EarliestArrivals> snapshotSearches = [];

    public BacktestSnapshot(DriftEstimator drift, Recording recording, PlanningOptions options, int interval)
    {
        var model = drift.Model;
        network = model.Network;
        Interval = interval;
        var now = model.Calendar.Day(model.Date).First + interval;
        var date = model.Calendar.DayOf(now - 1).Date;
        LocalDate[] dates = [date.PlusDays(-1), date];
        LinkState?[] states =
        [
            .. network.LinkIds.Select(link => LinkState.At(network, link, recording.Days.DaysOf(link, dates), now - 1)),
        ];
        var drives = dates.SelectMany(each => recording.Drives?.EndedOn(each) ?? []);
        Conditions = new Conditions(
            model,
            now.Start,
            states,
            [.. recording.Incidents.Where(incident => incident.IsInForceAt(now.Start))]
        )
        {
            Drift = drift.At(now.Start, states, drives),
        };
        history = new(() =>
            Forecast.For(Conditions with { States = [], Incidents = [] }, now.Start, options.Intervals)
        );
    }

    /// <summary>Counted from the start of the day.</summary>
    public int Interval { get; }

    public Conditions Conditions { get; }

    /// <summary>Where the clock of a belief starts, on the day's clock.</summary>
    public double Start => (double)Interval * FiveMinutes.Seconds;

    /// <summary>
    /// A trip that reported closures cut off was made all the same, so it is then routed without them.
    /// </summary>
    public RouteAdvice? Route(Router router, TripEnd from, TripEnd to, Instant depart, double alpha) =>
        router.Route(Conditions, from, to, depart, alpha)
        ?? (
            Conditions.Incidents.Count > 0
                ? router.Route(Conditions with { Incidents = [] }, from, to, depart, alpha)
                : null
        );

    public SteppedTimes TimesAssumedBy(RoutingMethod method) =>
        assumptions.GetValueOrDefault(method) ?? (assumptions[method] = Assume(method));

    /// <summary>A snapshot's routes are the same all through the interval, so drivers share them.</summary>
    public EarliestArrivals SnapshotFrom(Approach place) =>
        snapshotSearches.TryGetValue(place, out var search)
            ? search
            : snapshotSearches[place] = new EarliestArrivals(
                network.Roads,
                TimesAssumedBy(RoutingMethod.Snapshot)
            ).From(place, 0);

    private SteppedTimes Assume(RoutingMethod method) =>
        method switch
        {
            RoutingMethod.FreeFlow => SteppedTimes.FreeFlow(network),
            RoutingMethod.History => SteppedTimes.Of(history.Value),
            RoutingMethod.Snapshot => SteppedTimes.Snapshot(network, Conditions.States),
            RoutingMethod.LinearFade => SteppedTimes.LinearFade(history.Value, Conditions.States),
            _ => throw new ArgumentOutOfRangeException(nameof(method)),
        };
}
