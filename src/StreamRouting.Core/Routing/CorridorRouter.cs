using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>Routes single trips, each in its own corridor. It is thread-safe, and keeps nothing of any trip.</summary>
internal sealed class CorridorRouter(RoadNetwork network, int stepSeconds)
{
    private readonly ConcurrentDictionary<RoadGraph, SolverPool> pools = [];

    public LandmarkCache Landmarks { get; } = new();

    /// <summary>Null where there is no route.</summary>
    /// <param name="trip">The trip.</param>
    /// <param name="corridorLinks">If given, it gains the links whose times could change the route.</param>
    public Way? Route(RouteRequest trip, ISet<LinkId>? corridorLinks = null)
    {
        trip = trip with { From = trip.From.Widened(), To = trip.To.Widened() };

        // Turning back is priced only on a larger graph. A route that does not turn back is the best on that one too.
        var way = Solve(network.Roads, trip, corridorLinks);
        return
            way is not null && network.NeedsUTurnCosts(trip.From.Approach?.From, CollectionsMarshal.AsSpan(way.Spans))
            ? Solve(network.RoadsWithUTurns, trip, corridorLinks)
            : way;
    }

    private Way? Solve(RoadGraph roads, RouteRequest trip, ISet<LinkId>? corridorLinks)
    {
        var pool = pools.GetOrAdd(roads, _ => new SolverPool());
        pool.Turns.Wait();
        try
        {
            var solver = pool.Idle.TryPop(out var idle) ? idle : new TripSolver(roads, stepSeconds, Landmarks);
            var way = solver.Solve(trip, corridorLinks);
            pool.Idle.Push(solver);
            return way;
        }
        finally
        {
            pool.Turns.Release();
        }
    }

    // A solver's buffers are as large as the graph, and more solvers than cores would get no more done.
    private sealed class SolverPool
    {
        public SemaphoreSlim Turns { get; } = new(Environment.ProcessorCount);

        public ConcurrentStack<TripSolver> Idle { get; } = [];
    }
}
