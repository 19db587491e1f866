using NodaTime;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries;

/// <summary>
/// All that questions are answered from. It keeps forecasts and history between them, and is thread-safe.
/// </summary>
internal sealed class QueryContext(ITrafficSource traffic, PlanningOptions planning, IReadOnlyList<Profile> profiles)
{
    // Reports need no router, and a network may be too large for one.
    private readonly Lazy<Router> router = new(() => new Router(traffic.Network, planning));
    private readonly Lazy<TraceMatcher> matcher = new(() => new TraceMatcher(traffic.Network));

    public QueryContext(ITrafficSource traffic)
        : this(traffic, new PlanningOptions(), Profile.Defaults) { }

    public ITrafficSource Traffic => traffic;

    public RoadNetwork Network => traffic.Network;

    public Router Router => router.Value;

    public TraceMatcher Matcher => matcher.Value;

    /// <summary>Those that are served.</summary>
    public IReadOnlyList<Profile> Profiles => profiles;

    public AlignedHistoryReader History { get; } = new(traffic);

    public IReadOnlyList<Corridor> Corridors { get; init; } = [];

    /// <summary>Those of the federal measures.</summary>
    public IReadOnlyList<ReportingSegment> Segments { get; init; } = [];

    public SearchLimits Limits { get; init; } = SearchLimits.Local;

    /// <summary>A time in the user's words. A time of day alone is on the present date.</summary>
    public async ValueTask<Instant?> TimeOfAsync(string? text) =>
        text is null
            ? null
            : IsoTime.ParseQuestion(text, Network.TimeZone, traffic.Calendar.DateOf(await traffic.NowAsync()));

    /// <summary>The forecast for leaving at the time of some conditions.</summary>
    public TripStart StartOn(Conditions conditions)
    {
        var forecast = Router.ForecastFor(conditions, conditions.Now);
        return new TripStart(forecast, forecast.ClockAt(conditions.Now), traffic.Calendar.ClockIndex(forecast.First));
    }

    public DateTimeOffset Local(Instant time) => time.InLocal(Network.TimeZone);
}
