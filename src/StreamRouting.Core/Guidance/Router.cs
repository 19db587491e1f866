using System.Collections.Immutable;
using BitFaster.Caching.Atomic;
using BitFaster.Caching.Lru;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Guidance;

/// <summary>Answers questions about any pair of nodes. It is thread-safe, and keeps its latest forecasts and policies.</summary>
internal sealed class Router
{
    private const int RoughBytesPerLinkInterval = 120;
    private static readonly Duration LongestTrip = Duration.FromDays(2);

    private readonly PlanningOptions options;
    private readonly JunctionGraph junctions;
    private readonly int stepSeconds;
    private readonly AtomicFactoryCache<GraphKey, JunctionGraph> graphs;
    private readonly AtomicFactoryCache<ForecastKey, Forecast> forecasts;
    private readonly AtomicFactoryCache<TimesKey, RoadTimes> times;
    private readonly AtomicFactoryCache<PolicyKey, Policy> policies;
    private volatile Forecast? present;

    public Router(RoadNetwork network, PlanningOptions options)
    {
        this.options = options.Checked();
        junctions = new JunctionGraph(network, []);
        stepSeconds = RoadTimes.StepFor(junctions, options);
        var forecastBytes = (network.Links.Length + 1L) * options.Intervals * RoughBytesPerLinkInterval;
        var policyBytes =
            PolicyTable.BytesFor(junctions.Graph.VertexCount + 1, options.Intervals * FiveMinutes.Seconds / stepSeconds, 1);
        graphs = Cache<GraphKey, JunctionGraph>(forecastBytes, 256);
        forecasts = Cache<ForecastKey, Forecast>(forecastBytes, 32);
        times = Cache<TimesKey, RoadTimes>(forecastBytes, 256);

        // A policy keeps its forecast alive, so in the worst case each has one of its own.
        policies = Cache<PolicyKey, Policy>(policyBytes + (forecastBytes / 4), 512);
    }

    /// <summary>Null where there is no route. A trip from a node to itself has no legs.</summary>
    public RouteAdvice? Route(
        Conditions conditions,
        NodeId from,
        NodeId to,
        Instant depart,
        double alpha,
        LinkId? fromLink = null,
        Vehicle? vehicle = null)
    {
        Check(conditions, new Approach(from, fromLink), depart, alpha);
        if (from == to)
        {
            return new RouteAdvice(depart, [], Promise.AlreadyThere);
        }

        var forecast = ForecastFor(conditions, depart);
        var walker = WalkerFor(forecast, to, alpha, vehicle ??= Vehicle.Any);
        return walker.Walk(new Approach(from, fromLink), forecast.ClockAt(depart))
            ? Describe(walker, forecast, depart, vehicle)
            : null;
    }

    /// <summary>A route by each way out of a node that no other beats in both expected cost and spread, cheapest first.</summary>
    public List<RouteAdvice> Choices(
        Conditions conditions, Approach from, NodeId to, Instant depart, double alpha, Vehicle vehicle)
    {
        Check(conditions, from, depart, alpha);
        var forecast = ForecastFor(conditions, depart);
        var (walker, clock) = (WalkerFor(forecast, to, alpha, vehicle), forecast.ClockAt(depart));
        return (from.Node == to ? [] : walker.Choices(from, clock)).ConvertAll(exit =>
        {
            walker.WalkAlong(exit.Links, clock);
            return Describe(walker, forecast, depart, vehicle);
        });
    }

    /// <summary>
    /// The latest departure, in whole minutes before <paramref name="arriveBy"/>, that is in time with the given confidence.
    /// If it is already too late, the advice is for leaving now, and its <see cref="RouteAdvice.ChanceOfArrivingBy"/> falls
    /// short. Null where there is no route.
    /// </summary>
    public RouteAdvice? LatestDeparture(
        Conditions conditions, NodeId from, NodeId to, Instant arriveBy, double confidence, double alpha, Vehicle? vehicle = null)
    {
        if (confidence is not (>= 0.01 and <= 0.999))
        {
            throw new BadInputException($"The confidence must be from 0.01 to 0.999, not {confidence}.");
        }

        // In minutes before the deadline: the most that is known to be too little, and the least known to be enough.
        var (tooLittle, most) = (-1L, (long)Math.Floor(Duration.Min(arriveBy - conditions.Now, LongestTrip).TotalMinutes));
        var (enough, guess) = (most + 1, 0L);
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
            (tooLittle, enough, best) = advice is not null && guess <= minutes
                ? (tooLittle, minutes, advice)
                : (minutes, enough, best);
        }

        return best ?? Route(conditions, from, to, conditions.Now, alpha, vehicle: vehicle);
    }

    /// <summary>The forecast on which a departure would be routed.</summary>
    public Forecast ForecastFor(Conditions conditions, Instant depart)
    {
        var (first, ended) = (FiveMinutes.Containing(depart), conditions.Incidents.Count(incident => incident.End <= depart));
        return forecasts.GetOrAdd(new(conditions, first, ended), _ =>
        {
            var forecast = Forecast.For(conditions, depart, options.Intervals, present);
            return first == FiveMinutes.Containing(conditions.Now) ? present = forecast : forecast;
        });
    }

    private static RouteAdvice Describe(PolicyWalker walker, Forecast forecast, Instant depart, Vehicle vehicle)
    {
        var legs = ImmutableArray.CreateBuilder<RouteLeg>(walker.Links.Length);
        var clock = forecast.ClockAt(depart);
        foreach (var link in walker.Links)
        {
            var exit = forecast.Exit(link, clock);
            legs.Add(new RouteLeg(link, exit - clock, forecast[link].CertaintyAt(clock).Basis));
            clock = exit;
        }

        return new RouteAdvice(depart, legs.MoveToImmutable(), Promise.Of(walker.Tally, forecast.Calibration))
        {
            Time = forecast.Calibration.TimeOf(walker.Tally),
            Toll = walker.Links.ToArray().Sum(link => vehicle.TollOf(forecast.Network, link)),
        };
    }

    private void Check(Conditions conditions, Approach from, Instant depart, double alpha)
    {
        Profile.CheckAlpha(alpha);
        ArgumentOutOfRangeException.ThrowIfLessThan(depart, FiveMinutes.Containing(conditions.Now).Start);
        if (from.From is { } link && junctions.Network[link].To != from.Node)
        {
            var (linkId, nodeId) = (junctions.Network[link].Id, junctions.Network[from.Node].Id);
            throw new BadInputException($"The link {UserText.Quote(linkId)} does not lead to {UserText.Quote(nodeId)}.");
        }
    }

    private PolicyWalker WalkerFor(Forecast forecast, NodeId to, double alpha, Vehicle vehicle)
    {
        var (roads, table) = policies.GetOrAdd(new(forecast, to, alpha, vehicle), _ => Solve(forecast, to, alpha, vehicle));
        return new PolicyWalker(roads, table, 0, to);
    }

    private Policy Solve(Forecast forecast, NodeId to, double alpha, Vehicle vehicle)
    {
        var split = junctions.HasVertex(to) ? (NodeId?)null : to;
        var graph = split is null && vehicle == junctions.Vehicle
            ? junctions
            : graphs.GetOrAdd(new(vehicle, split), _ => new JunctionGraph(junctions.Network, split is null ? [] : [to], vehicle));
        var roads = times.GetOrAdd(new(forecast, graph), _ =>
        {
            var fresh = new RoadTimes(graph, stepSeconds, options.Intervals);
            fresh.Read(forecast);
            return fresh;
        });
        var table = new PolicyTable(graph.Graph, roads.Times, alpha, 1, KeptLabels.Reachable);
        table.Solve([to.Index]);
        return new Policy(roads, table);
    }

    // Threads that want the same missing value wait for one of them to make it. Three is the library's least capacity.
    private AtomicFactoryCache<TKey, TValue> Cache<TKey, TValue>(long bytesEach, int most)
        where TKey : notnull =>
        new(new ClassicLru<TKey, AtomicFactory<TKey, TValue>>((int)Math.Clamp(options.MemoryBytes / 8 / bytesEach, 3, most)));

    private sealed record GraphKey(Vehicle Vehicle, NodeId? Split);

    private sealed record ForecastKey(Conditions Conditions, FiveMinutes First, int EndedIncidents);

    private sealed record TimesKey(Forecast Forecast, JunctionGraph Graph);

    private sealed record PolicyKey(Forecast Forecast, NodeId Destination, double Alpha, Vehicle Vehicle);

    private sealed record Policy(RoadTimes Times, PolicyTable Table);
}
