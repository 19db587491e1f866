using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using BitFaster.Caching.Atomic;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Routing;

/// <summary>Answers questions about any trip. It is thread-safe, and keeps its latest forecasts.</summary>
internal sealed class Router
{
    /// <summary>
    /// Up to this size the policy of a whole network is as quickly solved as a corridor is found, and then serves every
    /// trip to its node. Routes between nodes are then exactly those of the published guidance.
    /// </summary>
    public const int MaxLinksSolvedWhole = 1000;

    private const int RoughBytesPerLinkInterval = 120;

    private static readonly Duration LongestTrip = Duration.FromDays(2);

    private readonly RoadNetwork network;
    private readonly PlanningOptions options;
    private readonly AtomicFactoryCache<ForecastKey, Forecast> forecasts;
    private readonly PolicyCache? policies;
    private volatile Forecast? present;

    public Router(RoadNetwork network, PlanningOptions options, int maxLinksSolvedWhole = MaxLinksSolvedWhole)
    {
        this.network = network;
        this.options = options.Checked();
        var forecastBytes = (network.Links.Length + 1L) * options.Intervals * RoughBytesPerLinkInterval;
        forecasts = Caches.Lru<ForecastKey, Forecast>(options, forecastBytes, 32);
        policies =
            network.Links.Length <= maxLinksSolvedWhole ? new PolicyCache(network, options, forecastBytes) : null;
        var step = policies?.StepSeconds
            ?? RoadTimes.StepFor(
                network.Roads.Graph.VertexCount,
                Array.ConvertAll(network.FreeFlowSeconds, time => (double)time),
                options
            );
        Corridors = new CorridorRouter(network, step);
    }

    public CorridorRouter Corridors { get; }

    /// <summary>A route between two nodes; null where there is none.</summary>
    [OverloadResolutionPriority(1)]
    public RouteAdvice? Route(
        Conditions conditions,
        NodeId from,
        NodeId to,
        Instant depart,
        double alpha,
        LinkId? fromLink = null,
        Vehicle? vehicle = null
    ) => Route(conditions, TripEnd.At(from, fromLink), TripEnd.At(to), depart, alpha, vehicle);

    /// <summary>Null where there is no route. A trip from a place to itself has no legs.</summary>
    /// <param name="conditions">What is known.</param>
    /// <param name="from">The origin.</param>
    /// <param name="to">The destination.</param>
    /// <param name="depart">When the trip begins.</param>
    /// <param name="alpha">The weight of the standard deviation.</param>
    /// <param name="vehicle">By default any.</param>
    /// <param name="corridorLinks">If given, it gains the links whose times could change the route.</param>
    public RouteAdvice? Route(
        Conditions conditions,
        TripEnd from,
        TripEnd to,
        Instant depart,
        double alpha,
        Vehicle? vehicle = null,
        ISet<LinkId>? corridorLinks = null
    )
    {
        Check(conditions, from, depart, alpha);
        if (from.Approach?.Node is { } node && node == to.Approach?.Node)
        {
            return new RouteAdvice(depart, [], TravelTimeEstimate.AlreadyThere);
        }

        vehicle ??= Vehicle.Any;
        var forecast = ForecastFor(conditions, depart);
        if (
            corridorLinks is null
            && from.Approach is { } start
            && WalkerFor(forecast, to, alpha, vehicle) is { } walker
        )
        {
            if (!walker.Walk(start, forecast.ClockAt(depart)))
            {
                return null;
            }

            if (walker.Spans() is var spans && !network.NeedsUTurnCosts(start.From, spans))
            {
                return RouteAdvice.Along(forecast, depart, spans, vehicle) is { } advice
                    ? advice with
                    {
                        ArrivedBy = start.From,
                    }
                    : null;
            }
        }

        var request = new RouteRequest(forecast, forecast.ClockAt(depart), from, to, alpha, vehicle);
        return Describe(Corridors.Route(request, corridorLinks), forecast, depart, vehicle, from.Approach?.From);
    }

    /// <summary>
    /// An open route for leaving now, of about the least mean, for a small part of the work of the best one.
    /// </summary>
    public RouteAdvice? HurriedRoute(Conditions conditions, TripEnd from, TripEnd to, Vehicle vehicle)
    {
        var now = conditions.Now;
        var forecast = ForecastFor(conditions, now);
        var request = new RouteRequest(forecast, forecast.ClockAt(now), from, to, 0, vehicle) { IsHurried = true };
        return Describe(Corridors.Route(request), forecast, now, vehicle, from.Approach?.From);
    }

    /// <summary>Routes that leave now, with a row for each origin and a column for each destination.</summary>
    public RouteAdvice?[][] Matrix(
        Conditions conditions,
        IReadOnlyList<TripEnd> origins,
        IReadOnlyList<TripEnd> destinations,
        double alpha,
        Vehicle vehicle,
        CancellationToken cancellation
    )
    {
        Profile.CheckAlpha(alpha);
        var forecast = ForecastFor(conditions, conditions.Now);
        var rows = new RouteAdvice?[origins.Count][];
        var threads = new ParallelOptions
        {
            MaxDegreeOfParallelism = options.Threads,
            CancellationToken = cancellation,
        };
        var isSolvedWhole = policies is not null && origins.Concat(destinations).All(end => end.Approach is not null);
        OneToMany? NewSearch() => isSolvedWhole ? null : new OneToMany(network.Roads, forecast, alpha, vehicle);
        Parallel.For(
            0,
            rows.Length,
            threads,
            NewSearch,
            (row, _, search) =>
            {
                var ways = search?.From(origins[row], forecast.ClockAt(conditions.Now), destinations);
                rows[row] =
                [
                    .. destinations.Select(
                        (to, column) =>
                        {
                            // Each may be a whole solve.
                            cancellation.ThrowIfCancellationRequested();
                            return
                                ways is null
                                || (
                                    ways[column] is { } way
                                    && network.NeedsUTurnCosts(null, CollectionsMarshal.AsSpan(way.Spans))
                                )
                                ? Route(conditions, origins[row], to, conditions.Now, alpha, vehicle)
                                : Describe(ways[column], forecast, conditions.Now, vehicle);
                        }
                    ),
                ];
                return search;
            },
            _ => { }
        );
        return rows;
    }

    /// <summary>
    /// A route by each way out of the first node that no other beats in both expected cost and spread, cheapest first.
    /// </summary>
    public List<RouteAdvice> Choices(
        Conditions conditions,
        TripEnd origin,
        TripEnd to,
        Instant depart,
        double alpha,
        Vehicle vehicle
    )
    {
        if (Route(conditions, origin, to, depart, alpha, vehicle) is not { Legs: [var first, ..] } best)
        {
            return [];
        }

        var forecast = ForecastFor(conditions, depart);
        var roads = best.RoadsIn(network);
        if (
            roads == network.Roads
            && origin.Approach is { } start
            && WalkerFor(forecast, to, alpha, vehicle) is { } walker
        )
        {
            return walker
                .Choices(start, forecast.ClockAt(depart))
                .ConvertAll(exit =>
                    RouteAdvice.Along(forecast, depart, network.Roads.SpansOf(start.From, exit.Links), vehicle)!
                );
        }

        LinkSpan[] leadIn = first.Span.From > 0 ? [first.Span] : [];
        var junction = leadIn is []
            ? new Approach(network[first.Link].From, best.ArrivedBy)
            : new(network[first.Link].To, first.Link);
        var others =
            from exit in best.Legs.Length > leadIn.Length ? roads.ExitsOf(junction) : []
            where exit != best.Legs[leadIn.Length].Link && !vehicle.Banned.Contains(exit)
            let before = RouteAdvice.Along(forecast, depart, [.. leadIn, roads.SpanOf(junction.From, exit)], vehicle)
            where before is not null
            let onward = depart + Duration.FromSeconds(before.Estimate.MeanSeconds)
            let rest = Route(
                conditions,
                TripEnd.At(network[exit].To, exit),
                best.End is { } end ? TripEnd.On(end) : to,
                onward,
                alpha,
                vehicle
            )
            where rest is not null && !rest.Legs.Any(leg => network[leg.Link].From == junction.Node)
            select RouteAdvice.Along(
                forecast,
                depart,
                [.. before.Legs.Concat(rest.Legs).Select(leg => leg.Span)],
                vehicle
            );
        return ParetoExits.Of(
            others.OfType<RouteAdvice>().Prepend(best),
            route => route.Estimate,
            route => vehicle.SurchargeOf(network, [.. route.Legs.Select(leg => leg.Span)])
        );
    }

    /// <summary>
    /// The latest departure, in whole minutes before <paramref name="arriveBy"/>, that is in time with the given
    /// confidence. If it is already too late, the advice is for leaving now, and its
    /// <see cref="RouteAdvice.ChanceOfArrivingBy"/> falls short. Null where there is no route.
    /// </summary>
    public RouteAdvice? LatestDeparture(
        Conditions conditions,
        TripEnd from,
        TripEnd to,
        Instant arriveBy,
        double confidence,
        double alpha,
        Vehicle? vehicle = null
    )
    {
        if (confidence is not (>= 0.01 and <= 0.999))
        {
            throw new BadInputException($"The confidence must be from 0.01 to 0.999, not {confidence}.");
        }

        // In minutes before the deadline: the most that is known to be too little, and the least known to be enough.
        var tooLittle = -1L;
        var most = (long)Math.Floor(Duration.Min(arriveBy - conditions.Now, LongestTrip).TotalMinutes);
        var enough = most + 1;
        var guess = 0L;
        RouteAdvice? best = null;
        while (tooLittle + 1 < enough)
        {
            var minutes = Math.Clamp(guess, tooLittle + 1, enough - 1);
            var advice = Route(conditions, from, to, arriveBy - Duration.FromMinutes(minutes), alpha, vehicle: vehicle);

            // What a trip needs changes slowly with its departure, so it is a far better guess than halving. A closure
            // says nothing, and the search strides back past it.
            guess = advice is null
                ? (best is null ? minutes + 1 + (minutes / 4) : (minutes + enough) / 2)
                : (long)Math.Ceiling(advice.SecondsAt(confidence) / 60);
            (tooLittle, enough, best) =
                advice is not null && guess <= minutes ? (tooLittle, minutes, advice) : (minutes, enough, best);
        }

        return best ?? Route(conditions, from, to, conditions.Now, alpha, vehicle: vehicle);
    }

    /// <summary>The forecast on which a departure would be routed.</summary>
    public Forecast ForecastFor(Conditions conditions, Instant depart)
    {
        var first = FiveMinutes.Containing(depart);
        var ended = conditions.Incidents.Count(incident => incident.End <= depart);
        return forecasts.GetOrAdd(new(conditions, first, ended), _ =>
        {
            var forecast = Forecast.For(conditions, depart, options.Intervals, present);
            return first == FiveMinutes.Containing(conditions.Now) ? present = forecast : forecast;
        });
    }

    private static RouteAdvice? Describe(
        Way? way,
        Forecast forecast,
        Instant depart,
        Vehicle vehicle,
        LinkId? fromLink = null
    ) =>
        way is not null
        && RouteAdvice.Along(forecast, depart, CollectionsMarshal.AsSpan(way.Spans), vehicle) is { } advice
            ? advice with
            {
                Start = way.Start.Point,
                End = way.End.Point,
                ArrivedBy = way.Start.Span is { } first && !first.IsDriven(forecast.Network) ? first.Link : fromLink,
            }
            : null;

    private PolicyWalker? WalkerFor(Forecast forecast, TripEnd to, double alpha, Vehicle vehicle) =>
        to.Approach is { } end ? policies?.WalkerFor(forecast, end.Node, alpha, vehicle) : null;

    private void Check(Conditions conditions, TripEnd origin, Instant depart, double alpha)
    {
        Profile.CheckAlpha(alpha);
        ArgumentOutOfRangeException.ThrowIfLessThan(depart, FiveMinutes.Containing(conditions.Now).Start);
        if (origin.Approach is { From: { } link } from && network[link].To != from.Node)
        {
            throw new BadInputException(
                $"The link {UserText.Quote(network[link].Id)} does not lead to {UserText.Quote(network[from.Node].Id)}."
            );
        }
    }

    private sealed record ForecastKey(Conditions Conditions, FiveMinutes First, int EndedIncidents);
}
