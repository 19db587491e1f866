using System.Collections;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// The quickest routes on times that change, without waiting. A vertex is settled once, so they never loop. One thread
/// may use it, and each search replaces the one before.
/// </summary>
internal sealed class EarliestArrivals(RoadGraph roads, ILinkTimes times, Vehicle? vehicle = null)
{
    private const int SettledBeforeFirstCheck = 32;

    private readonly RoadGraph roads = roads;
    private readonly ILinkTimes times = times;
    private readonly Vehicle vehicle = vehicle ?? Vehicle.Any;
    private readonly ShortestPaths search = new(roads.Graph);
    private double[]? leastToGo;

    /// <summary>Aims every search at one destination, as A* does, which changes no arrival there.</summary>
    public static EarliestArrivals Towards(NodeId destination, Forecast forecast, Vehicle vehicle)
    {
        var roads = forecast.Network.Roads;
        var least = Array.ConvertAll(roads.Links, link =>
            vehicle.Banned.Contains(link) ? double.PositiveInfinity : forecast.LeastSecondsOf(link)
        );
        var arrivals = new EarliestArrivals(roads, forecast, vehicle);
        arrivals.search.To(roads.VerticesAt(destination), least);
        arrivals.leastToGo = arrivals.search.Distances.ToArray();
        return arrivals;
    }

    /// <summary>Searches from an approach, as far as <paramref name="until"/> or else everywhere.</summary>
    public EarliestArrivals From(Approach from, double clock, NodeId? until = null)
    {
        search.Search([roads.VertexOf(from)], forwards: true, new ByArrival(this, until), clock);
        return this;
    }

    /// <summary>Infinity where the node was not reached.</summary>
    public double ArrivalAt(NodeId node) => EndAt(node) is { } end ? search.Distances[end] : double.PositiveInfinity;

    public List<LinkId>? RouteTo(NodeId node) =>
        EndAt(node) is { } end ? [.. search.PathOf(end)!.Select(arc => roads.Links[arc])] : null;

    private int? EndAt(NodeId node)
    {
        int? first = null;
        foreach (var vertex in roads.VerticesAt(node))
        {
            if (search.IsSettled(vertex) && (first is null || search.Distances[vertex] < search.Distances[first.Value]))
            {
                first = vertex;
            }
        }

        return first;
    }

    /// <summary>
    /// Whether every way back from a node ends at vertices that are done with, before it meets one that is not.
    /// </summary>
    private bool IsCutOff(NodeId node, int inHand)
    {
        List<int> behind = [.. roads.VerticesAt(node)];
        var seen = new BitArray(roads.Graph.VertexCount);
        for (var at = 0; at < behind.Count; at++)
        {
            if (double.IsFinite(search.Distances[behind[at]]))
            {
                return false;
            }

            foreach (var arc in roads.Graph.ArcsInto(behind[at]))
            {
                if (roads.Graph.Tails[arc] is var tail && (tail == inHand || !search.IsSettled(tail)) && !seen[tail])
                {
                    seen[tail] = true;
                    behind.Add(tail);
                }
            }
        }

        return true;
    }

    private struct ByArrival(EarliestArrivals owner, NodeId? until) : ISearchModel
    {
        private bool metClosure;
        private int nextCheck = SettledBeforeFirstCheck;

        public double Extend(int arc, double distance)
        {
            var link = owner.roads.Links[arc];
            var exit = owner.vehicle.Banned.Contains(link)
                ? double.PositiveInfinity
                : owner.times.Exit(link, distance + owner.roads.TurnCosts[arc]);
            metClosure |= double.IsInfinity(exit);
            return exit;
        }

        public readonly double Potential(int vertex) => owner.leastToGo?[vertex] ?? 0;

        public bool Settle(int vertex, double distance, double key)
        {
            if (until is not { } goal)
            {
                return true;
            }

            if (owner.roads.Approaches[vertex].Node == goal)
            {
                return false;
            }

            // A destination that is closed off would otherwise cost a search of the whole network from every junction.
            var settled = owner.search.Settled.Length;
            if (!metClosure || settled < nextCheck)
            {
                return true;
            }

            metClosure = false;
            nextCheck = settled + (settled / 2);
            return !owner.IsCutOff(goal, vertex);
        }
    }
}
