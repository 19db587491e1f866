using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Trips;

/// <summary>What a search for one trip found.</summary>
/// <param name="From">Where it began.</param>
/// <param name="Best">On the forecast; null where there is no route.</param>
/// <param name="Held">The trip's own route; null where it has none that is open.</param>
/// <param name="Corridor">The links to watch.</param>
internal sealed record FoundRoutes(TripEnd From, RouteAdvice? Best, RouteAdvice? Held, HashSet<LinkId> Corridor);

/// <summary>One traveller's route and what they were last told. Different trips may seek at once.</summary>
internal sealed class OpenTrip(
    string id,
    Profile profile,
    TripEnd destination,
    PositionFix fix,
    PlanningOptions options
)
{
    private const double ArrivalMetres = 30;

    // Candidates within this of the likeliest are as good a guess at where the traveller is.
    private const double AsLikelySeconds = 40;

    // An arrival time slips between two positions and comes back with the next, which is no news.
    private static readonly Duration LeastArrivalChange = Duration.FromSeconds(15);
    private static readonly Duration RepeatPeriod = Duration.FromSeconds(60);

    private PositionFix latest = fix;
    private TripAdvice? published;
    private RerouteCause? rerouted;
    private bool isSharedOut;

    public string Id => id;

    public TripEnd Destination => destination;

    public TripEnd Origin { get; private set; } = fix.Origin;

    /// <summary>What is left of the route; null where there is none.</summary>
    public LinkSpan[]? Ahead { get; private set; }

    /// <summary>
    /// The mean, α standard deviations and the surcharge when last timed; infinite with no open route.
    /// </summary>
    public double CostSeconds { get; private set; } = double.PositiveInfinity;

    /// <summary>The most by which another route in the corridor may have come to beat this one.</summary>
    public double RegretSeconds { get; set; }

    /// <summary>A near tie would flip the advice at every update, so a rival must win by this.</summary>
    public double MarginSeconds => Math.Max(options.SwitchMargin.TotalSeconds, options.SwitchShare * CostSeconds);

    /// <summary>Why it waits to be replanned, if it does.</summary>
    public Urgency? Waiting { get; set; }

    /// <summary>What it has added to the <see cref="TripLoads"/>.</summary>
    public LinkEntry[] Entries { get; set; } = [];

    public Instant PlannedAt { get; private set; }

    public Instant TimedAt { get; private set; }

    public bool Drives(LinkId link)
    {
        foreach (var span in Ahead ?? [])
        {
            if (span.Link == link)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes up the route that another planner advised, if the traveller is on it.</summary>
    public bool Resume(RoadNetwork network, LinkSpan[] route)
    {
        var first = route[0];
        var start =
            network.ShapeOf(first) is [var place, ..] && (first.From > 0 || latest.Origin.Approach is null)
                ? TripEnd.On(new LinkPoint(first.Link, place, first.From, Metres: 0, network.FirstBearing(first)))
                : TripEnd.At(network[first.Link].From, latest.Origin.Approach?.From);
        var progress = network.Follow(new RouteProgress(start, route), latest);
        Origin = progress?.Origin ?? Origin;
        Ahead = progress?.Ahead;
        return Ahead is not null;
    }

    /// <summary>Takes in a position, and says whether it is on the route.</summary>
    public bool Move(RoadNetwork network, PositionFix next)
    {
        var progress = Ahead is null ? null : network.Follow(new RouteProgress(Origin, Ahead), next);
        if (progress is null && Ahead is not null)
        {
            rerouted = RerouteCause.OffRoute;
        }

        // While a traveller waits to be routed, a repeated position must not undo what their course has shown.
        var isRepeated = next.Location is not null && next.Location == latest.Location;
        Origin = progress?.Origin ?? (isRepeated ? Origin : next.OriginAfter(latest));
        Ahead = progress?.Ahead;
        latest = next;
        return Ahead is not null;
    }

    /// <summary>Times the route again. Null where there is none, or it meets a closure.</summary>
    public RouteAdvice? Retime(Forecast forecast, Instant now)
    {
        // One who is on a link when it closes can only drive off it, in a time that nobody knows.
        var spans = IsOnClosedLink(forecast, now) ? Ahead![1..] : Ahead;
        var route = spans is null ? null : RouteAdvice.Along(forecast, now, spans, profile.Vehicle);
        CostSeconds = CostOf(route, forecast.Network);
        TimedAt = now;
        return route;
    }

    /// <summary>Seeks the best route on the forecast, and times the one that is held.</summary>
    public FoundRoutes Seek(Router router, Conditions conditions, Forecast forecast, bool isHurried)
    {
        var now = conditions.Now;
        HashSet<LinkId> corridor = [];
        var from = ClearOfClosures(forecast, forecast.ClockAt(now));
        var best = (isHurried ? router.HurriedRoute(conditions, from, destination, profile.Vehicle) : null)
            ?? router.Route(conditions, from, destination, now, profile.Alpha, profile.Vehicle, corridor);
        return new FoundRoutes(from, best, Retime(forecast, now), corridor);
    }

    /// <summary>
    /// Takes the best route if it wins by the margin, or with a spreader the best once the other trips are counted. It
    /// gives the route that then stands, and adds its links to the corridor.
    /// </summary>
    public RouteAdvice? Choose(FoundRoutes found, TripSpreader? spreader, Router router, Conditions conditions)
    {
        var network = conditions.Model.Network;
        var (from, best, held, corridor) = found;
        var regret = held is null ? double.PositiveInfinity : CostSeconds - CostOf(best, network);
        var isCrowded = best is not null && spreader?.IsCrowded(best) == true;
        if (isCrowded)
        {
            var routes = spreader!.Candidates(best!, penalties =>
                router.HurriedRoute(
                    conditions,
                    from,
                    destination,
                    profile.Vehicle.Delayed(link => penalties.GetValueOrDefault(link))
                )
            );
            var costs = spreader.Compare(held is null ? routes : [.. routes, held], route => CostOf(route, network));
            var least = costs.Take(routes.Count).Min();
            best = routes[Array.IndexOf(costs, least)];
            regret = held is null ? regret : costs[^1] - least;
        }

        var keeps = held is not null && regret <= MarginSeconds;
        if (!keeps)
        {
            rerouted = Ahead is null ? rerouted : (held is null ? RerouteCause.Closure : RerouteCause.BetterRoute);
            Ahead = best is null ? null : SpansOf(best, isMovedOn: !ReferenceEquals(from, Origin));
        }

        var taken = keeps ? held : best;
        isSharedOut = isCrowded && CostOf(taken, network) > CostOf(found.Best, network) + 1;
        RegretSeconds = keeps ? Math.Max(0, regret) : 0;
        PlannedAt = conditions.Now;
        corridor.UnionWith((Ahead ?? []).Select(span => span.Link));
        return taken;
    }

    /// <summary>The advice for a route just timed, if it differs enough from the last to be sent.</summary>
    public TripAdvice? Advise(RouteAdvice? route, Forecast forecast, Instant now)
    {
        var advice =
            Ahead is null ? new TripAdvice(id, TripStatus.NoRoute, now)
            : Ahead.Sum(span => span.MetresIn(forecast.Network)) <= ArrivalMetres && !IsAtEarlierNode
                ? new TripAdvice(id, TripStatus.Arrived, now)
            : route is null ? new TripAdvice(id, TripStatus.Rerouting, now)
            : Guide(route, forecast, now);
        if (published is not null && !IsNews(published, advice))
        {
            return null;
        }

        rerouted = advice.Status == TripStatus.Rerouting ? rerouted : null;
        return published = advice;
    }

    // A node is exact, so there is no noise to allow for.
    private bool IsAtEarlierNode => Origin.Approach is not null && Ahead is [_, ..];

    private static bool IsClosed(Forecast forecast, LinkSpan span, double clock) =>
        double.IsInfinity(forecast.Exit(span, clock));

    private bool IsOnClosedLink(Forecast forecast, Instant now) =>
        Origin.Approach is null && Ahead is [var first, ..] && IsClosed(forecast, first, forecast.ClockAt(now));

    private double CostOf(RouteAdvice? route, RoadNetwork network) =>
        route is null
            ? double.PositiveInfinity
            : route.Estimate.LinkSeconds
                + (profile.Alpha * route.Estimate.SdSeconds)
                + (
                    profile.Vehicle.HasWeights
                        ? profile.Vehicle.SurchargeOf(network, [.. route.Legs.Select(leg => leg.Span)])
                        : 0
                );

    // The origin, or the end of its link where the traveller can only be on a closed one.
    private TripEnd ClearOfClosures(Forecast forecast, double clock)
    {
        var likely = Origin.Candidates.RemoveAll(each =>
            each.PenaltySeconds > Origin.Candidates[0].PenaltySeconds + AsLikelySeconds
        );
        LinkSpan RestOf(Candidate candidate) => new(candidate.Point.Link, From: candidate.Point.Along);
        return likely.IsEmpty || !likely.All(each => IsClosed(forecast, RestOf(each), clock))
            ? Origin
            : TripEnd.Among(
                likely.Select(each => new Candidate(
                    each.Point with
                    {
                        Along = 1,
                    },
                    each.PenaltySeconds + forecast.ExitIfOpen(RestOf(each), clock) - clock
                ))
            );
    }

    // A route's legs leave out a link of which nothing is driven, but the traveller's own link must stay first.
    private LinkSpan[] SpansOf(RouteAdvice route, bool isMovedOn)
    {
        LinkSpan[] spans = [.. route.Legs.Select(leg => leg.Span)];
        if (route.Start is not { } start || (spans is [var first, ..] && first.Link == start.Link && !isMovedOn))
        {
            return spans;
        }

        var along = isMovedOn
            ? Origin.Candidates.First(each => each.Point.Link == start.Link).Point.Along
            : start.Along;
        return [new LinkSpan(start.Link, From: along, To: spans is [] ? start.Along : 1), .. spans];
    }

    private TripAdvice Guide(RouteAdvice route, Forecast forecast, Instant now)
    {
        var onward = Ahead!.AsSpan(Origin.Approach is null ? 1 : 0);
        LinkId? next = onward.IsEmpty ? null : onward[0].Link;
        var isSameWay = rerouted is null && published is { Status: TripStatus.Guiding } && published.NextLink == next;
        LinkId[] before = Origin.Approach?.From is { } entry ? [entry] : [];
        var turn = isSameWay
            ? published!.Turn
            : NextTurn.On(forecast.Network, [.. before, .. Ahead!.Select(span => span.Link)]);
        return new TripAdvice(id, TripStatus.Guiding, now)
        {
            Route = route,
            NextLink = next,
            Turn = turn,
            MetresToTurn = Ahead!
                .TakeWhile(span => span.Link != turn?.Link)
                .Sum(span => span.MetresIn(forecast.Network)),
            IsOnClosedLink = IsOnClosedLink(forecast, now),
            Rerouted = rerouted,
            IsSharedOut = isSharedOut,
        };
    }

    private bool IsNews(TripAdvice before, TripAdvice after)
    {
        if (
            before.Status != after.Status
            || before.NextLink != after.NextLink
            || before.IsOnClosedLink != after.IsOnClosedLink
            || after.Rerouted is not null
            || Math.Abs((after.AsOf - before.AsOf).TotalSeconds) >= RepeatPeriod.TotalSeconds
        )
        {
            return true;
        }

        if (before.Route?.Estimate is not { } was || after.Route?.Estimate is not { } now)
        {
            return false;
        }

        var passed = (after.AsOf - before.AsOf).TotalSeconds;
        var margin = Math.Max(LeastArrivalChange.TotalSeconds, options.RepublishShare * now.MeanSeconds);
        bool Moved(double then, double seconds) => Math.Abs(passed + seconds - then) > margin;
        return Moved(was.P05Seconds, now.P05Seconds)
            || Moved(was.P50Seconds, now.P50Seconds)
            || Moved(was.P95Seconds, now.P95Seconds);
    }
}
