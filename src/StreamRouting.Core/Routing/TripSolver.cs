using System.Runtime.InteropServices;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Routing;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// Routes one trip by solving the policy in its corridor only, so that it costs by the trip and not by the network. It
/// keeps its buffers, so one thread may use it.
/// </summary>
/// <remarks>
/// A* on mean times, with landmarks for its bounds, finds the cheapest way and the corridor around it. The policy is
/// solved only in that corridor, for the nine steps around the one at which each vertex is reached. If it shuns a link
/// that may close on arrival, the corridor is widened and solved again.
/// </remarks>
internal sealed class TripSolver(RoadGraph roads, int stepSeconds, LandmarkCache landmarks) : IArcOutcomes
{
    // The policy weighs times that are rounded to steps and slots, so its way is not quite the one of least mean.
    private const double SlackShare = 0.02;
    private const double SlackSeconds = 10;
    private const double MostSharedSlack = 80;

    // A way with a greater mean wins only by having less spread, and seldom has less than half.
    private const double AvoidableSpread = 0.5;
    private const int MaxVertices = 1500;
    private const int Widening = 8;

    private readonly TripSearch search = new(roads);
    private readonly CorridorGraph corridor = new(roads);
    private readonly WindowedPolicy policy = new();
    private RouteRequest trip = null!;

    public int OutcomeCount => ArcOutcomes.Count;

    public int StepsPerSlot => FiveMinutes.Seconds / stepSeconds;

    public int LastStep => (trip.Forecast.Count - 1) * StepsPerSlot;

    public void Describe(int arc, int slot, int mostSteps, Span<Outcome> outcomes) =>
        ArcOutcomes.Describe(
            trip.Forecast,
            trip.Vehicle,
            corridor.SpansOf(arc),
            slot,
            stepSeconds,
            mostSteps,
            outcomes
        );

    /// <summary>Null where there is no route.</summary>
    /// <param name="request">The trip.</param>
    /// <param name="corridorLinks">If given, it gains the links whose times could change the route.</param>
    public Way? Solve(RouteRequest request, ISet<LinkId>? corridorLinks = null)
    {
        trip = request;
        var direct = Way.OnOneLink(trip);
        if (trip.IsHurried)
        {
            return Find(direct?.Cost ?? double.PositiveInfinity, _ => 0) ?? direct;
        }

        var way = SolveCorridor(direct?.Cost ?? double.PositiveInfinity, width: 1);

        // The policy shuns an arc that may be closed on arrival, and the way round that can lie outside the corridor.
        if (way is not null && policy.ExpectedAt(corridor.Origin).Mean > search.Limit + FiveMinutes.Seconds)
        {
            way = SolveCorridor(direct?.Cost ?? double.PositiveInfinity, Widening);
        }

        var found = way is null ? direct : Follow(way) ?? way;
        if (corridorLinks is not null && found is not null)
        {
            foreach (var span in (LinkSpan[])[.. found.Spans, .. way is null ? [] : corridor.Spans])
            {
                corridorLinks.Add(span.Link);
            }
        }

        return found;
    }

    private Way? Find(double most, Func<Way, double> slackOf)
    {
        var bounds = landmarks.For(trip.Forecast);
        var way = search.Find(trip, bounds, most, slackOf);
        landmarks.Spent(search.SettledCount, trip.Forecast, bounds);
        return way;
    }

    private Way? SolveCorridor(double most, int width)
    {
        var way = Find(most, cheapest => width == 1 ? SlackOf(cheapest) : cheapest.Cost + (width * SlackOf(cheapest)));
        if (way is null)
        {
            return null;
        }

        corridor.Build(search, way, search.CorridorOf(way, width * MaxVertices), trip);
        policy.Solve(
            corridor.Graph,
            Array.ConvertAll(corridor.Clocks, StepAt),
            this,
            trip.Alpha,
            CorridorGraph.DestinationPlace
        );
        return way;
    }

    private int StepAt(double clock) => (int)(clock / stepSeconds);

    private double SlackOf(Way cheapest)
    {
        var variance = 0.0;
        var clock = trip.Clock;
        foreach (var span in CollectionsMarshal.AsSpan(cheapest.Spans))
        {
            var exit = trip.Forecast.Exit(span, clock);
            variance += Math.Pow((exit - clock) * trip.Forecast.UncertaintyAt(span.Link, clock).Spread, 2);
            clock = exit;
        }

        return SlackSeconds
            + Math.Min(MostSharedSlack, SlackShare * cheapest.Cost)
            + (AvoidableSpread * trip.Alpha * Math.Sqrt(variance));
    }

    /// <summary>Follows the policy on an exact clock. Null where it would circle, or runs into a closure.</summary>
    private Way? Follow(Way way)
    {
        List<LinkSpan> spans = way.Start.Span is { } first ? [first] : [];
        var clock = corridor.Clocks[corridor.Origin];
        var visited = new HashSet<int>();
        for (var vertex = corridor.Origin; corridor.Graph.Places[vertex] != CorridorGraph.DestinationPlace; )
        {
            if (!visited.Add(vertex) || double.IsInfinity(clock) || double.IsInfinity(policy.ExpectedAt(vertex).Mean))
            {
                return null;
            }

            var arc = policy.ArcAt(vertex, StepAt(clock));
            foreach (var span in corridor.SpansOf(arc))
            {
                spans.Add(span);
                clock = double.IsFinite(clock) ? trip.Forecast.Exit(span, clock) : clock;
            }

            vertex = corridor.Graph.Heads[arc];
        }

        return double.IsFinite(clock) ? way with { Spans = spans } : null;
    }
}
