using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>
/// What every method may know during one interval of a day: the model of that day, and the intervals that have ended.
/// </summary>
internal sealed class Knowledge
{
    private readonly RoadNetwork network;
    private readonly Lazy<Forecast> history;
    private readonly Dictionary<Method, SteppedTimes> beliefs = [];
    private readonly Dictionary<Approach, EarliestArrivals> snapshotSearches = [];

    public Knowledge(DayModel model, RecordedDays days,  PlanningOptions options, int interval)
    {
        network = model.Network;
        Interval = interval;
        var now = model.Calendar.Day(model.Date).First + interval;
        var date = model.Calendar.DayOf(now - 1).Date;
        var states = model.Network.LinkIds.Select(link =>
            LinkState.At(model.Network, link, days.DaysOf(link, [date.PlusDays(-1), date]), now - 1));
        Conditions = new Conditions(model, now.Start, [.. states], []);
        history = new(() => Forecast.For(Conditions with { States = [] }, now.Start, options.Intervals));
    }

    /// <summary>Counted from the start of the day.</summary>
    public int Interval { get; }

    public Conditions Conditions { get; }

    /// <summary>Where the clock of a belief starts, on the day's clock.</summary>
    public double Start => (double)Interval * FiveMinutes.Seconds;

    public SteppedTimes BeliefOf(Method method) => beliefs.GetValueOrDefault(method) ?? (beliefs[method] = Believe(method));

    /// <summary>A snapshot's routes are the same all through the interval, so drivers share them.</summary>
    public EarliestArrivals SnapshotFrom(Approach place) => snapshotSearches.TryGetValue(place, out var search)
        ? search
        : snapshotSearches[place] = new EarliestArrivals(network.Roads, BeliefOf(Method.Snapshot)).From(place, 0);

    private SteppedTimes Believe(Method method) => method switch
    {
        Method.FreeFlow => SteppedTimes.FreeFlow(network),
        Method.History => SteppedTimes.Of(history.Value),
        Method.Snapshot => SteppedTimes.Snapshot(network, Conditions.States),
        Method.LinearFade => SteppedTimes.LinearFade(history.Value, Conditions.States),
        _ => throw new ArgumentOutOfRangeException(nameof(method)),
    };
}
