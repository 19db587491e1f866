using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>
/// Finds a trip's way of least mean cost by time-dependent A*, and then its corridor: the vertices through which the
/// trip could come near that cost. It keeps its buffers, so one thread may use it, and each search replaces the one
/// before.
/// </summary>
internal sealed class TripSearch(RoadGraph roads)
{
    // On a graph this large, a trip of so many links has too many ways that are nearly as quick to rule them all out.
    private const int LargeGraphVertices = 100_000;
    private const int LongTripLinks = 150;

    private readonly RoadGraph roads = roads;
    private readonly ShortestPaths forward = new(roads.Graph);
    private readonly ShortestPaths backward = new(roads.Graph);
    private readonly double[] clocks = new double[roads.Graph.VertexCount];
    private readonly short[] targetRow = new short[Landmarks.RowLength];
    private readonly List<Root> roots = [];
    private RouteRequest trip = null!;
    private LowerBounds? bounds;
    private List<Access> starts = [];
    private List<Access> ends = [];
    private int[] endVertices = [];
    private Access? bestEnd;
    private double bestCost;
    private double limit;

    public RoadGraph Roads => roads;

    public int SettledCount => forward.Settled.Length;

    /// <summary>The cost up to which the corridor of the last search reaches.</summary>
    public double Limit => limit;

    /// <summary>When the cheapest way reaches a vertex of the corridor.</summary>
    public double ClockAt(int vertex) => clocks[vertex];

    /// <summary>The ways of ending at the same place as a way does.</summary>
    public List<Access> EndsLike(Way way) => ends.FindAll(end => end.Candidate == way.End.Candidate);

    /// <summary>Null where there is no way that costs less than <paramref name="most"/>.</summary>
    /// <param name="request">The trip.</param>
    /// <param name="lowerBounds">Null for a plain Dijkstra's search.</param>
    /// <param name="most">The cost of a way that is known already, or infinity.</param>
    /// <param name="slackOf">Given the cheapest way, how much more a way in the corridor may cost.</param>
    public Way? Find(RouteRequest request, LowerBounds? lowerBounds, double most, Func<Way, double> slackOf)
    {
        trip = request;
        bounds = lowerBounds;
        starts = Access.From(trip.From, roads);
        ends = Access.To(trip.To, roads);
        endVertices = [.. ends.Select(end => end.Vertex)];
        bestEnd = null;
        bestCost = most;
        limit = double.PositiveInfinity;
        Array.Fill(targetRow, short.MinValue);
        ends.ForEach(end => bounds?.Landmarks.AddTarget(roads.Approaches[end.Vertex].Node, targetRow));
        roots.Clear();
        roots.AddRange(starts.Select(start => new Root(start.Vertex, CostOf(start, trip.Clock))));
        forward.Search(CollectionsMarshal.AsSpan(roots), forwards: true, new Towards(this, slackOf));
        if (bestEnd is null)
        {
            return null;
        }

        var way = BestWay();
        limit = double.IsFinite(limit) ? limit : way.Cost + slackOf(way);
        return way;
    }

    /// <summary>
    /// The vertices of the way, and up to <paramref name="most"/> others, those of the cheapest ways first.
    /// </summary>
    public int[] CorridorOf(Way way, int most)
    {
        roots.Clear();
        roots.AddRange(
            EndsLike(way)
                .Where(end => forward.IsSettled(end.Vertex))
                .Select(end => new Root(end.Vertex, CostOf(end, clocks[end.Vertex])))
        );
        backward.Search(CollectionsMarshal.AsSpan(roots), forwards: false, new Back(this, most));
        var path = forward.PathOf(way.End.Vertex)!.Select(arc => roads.Graph.Tails[arc]).Append(way.End.Vertex);
        return [.. backward.Settled, .. path.Where(vertex => !backward.IsSettled(vertex))];
    }

    // A long or hurried trip is steered by the time that it is expected to have left, and not the least it could have.
    private double SecondsPerUnit()
    {
        if (bounds is null || (roads.Graph.VertexCount < LargeGraphVertices && !trip.IsHurried))
        {
            return bounds?.SecondsPerUnit ?? 0;
        }

        var units = starts.Min(start => bounds.Landmarks.UnitsFrom(roads.NodeOf(start.Vertex), targetRow));
        return units < LongTripLinks * bounds.Landmarks.MeanLinkUnits && !trip.IsHurried
            ? bounds.SecondsPerUnit
            : bounds.Landmarks.ExpectedSecondsPerUnit(trip.Forecast, units * bounds.SecondsPerUnit);
    }

    private double CostOf(Access access, double clock) =>
        access.PenaltySeconds + (access.Span is { } span ? trip.CostOf(span, clock) : 0);

    private Access StartAt(int vertex) =>
        starts.Where(start => start.Vertex == vertex).MinBy(start => CostOf(start, trip.Clock))!;

    private Way BestWay() => Way.To(bestEnd!, forward, StartAt, roads, bestCost);

    private void Arrive(int vertex, double distance)
    {
        foreach (var end in ends)
        {
            if (end.Vertex == vertex && distance + CostOf(end, clocks[vertex]) is var cost && cost < bestCost)
            {
                bestEnd = end;
                bestCost = cost;
            }
        }
    }

    private struct Towards(TripSearch owner, Func<Way, double> slackOf) : ISearchModel
    {
        private readonly RouteRequest trip = owner.trip;
        private readonly bool costIsTime = !owner.trip.Vehicle.HasWeights;
        private readonly Landmarks? landmarks = owner.bounds?.Landmarks;
        private readonly double secondsPerUnit = owner.SecondsPerUnit();
        private double clock;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly double Extend(int arc, double distance) =>
            distance + trip.CostOf(owner.roads.SpanOf(arc), clock);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly double Potential(int vertex) =>
            landmarks is null ? 0 : secondsPerUnit * landmarks.UnitsFrom(owner.roads.NodeOf(vertex), owner.targetRow);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool Settle(int vertex, double distance, double key)
        {
            // The clock is kept apart from the cost, which also has penalties and tolls in it.
            var arc = owner.forward.TreeArcs[vertex];
            if (arc == ShortestPaths.None)
            {
                clock = owner.StartAt(vertex).Span is { } first ? trip.Forecast.Exit(first, trip.Clock) : trip.Clock;
            }
            else
            {
                var tail = owner.roads.Graph.Tails[arc];
                clock = costIsTime
                    ? owner.clocks[tail] + (distance - owner.forward.Distances[tail])
                    : trip.Forecast.Exit(owner.roads.SpanOf(arc), owner.clocks[tail]);
            }

            owner.clocks[vertex] = clock;
            if (owner.endVertices.AsSpan().Contains(vertex))
            {
                owner.Arrive(vertex, distance);
            }

            if (key >= owner.bestCost && double.IsInfinity(owner.limit))
            {
                owner.limit = owner.bestCost + (owner.bestEnd is null ? 0 : slackOf(owner.BestWay()));
            }

            return key <= owner.limit;
        }
    }

    // Each arc is taken at the time at which it can first be reached, so the forward distances are an exact potential.
    private readonly struct Back(TripSearch owner, int most) : ISearchModel
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double Extend(int arc, double distance) =>
            owner.roads.Graph.Tails[arc] is var tail && owner.forward.IsSettled(tail)
                ? distance + owner.trip.CostOf(owner.roads.SpanOf(arc), owner.clocks[tail])
                : double.PositiveInfinity;

        public double Potential(int vertex) => owner.forward.Distances[vertex];

        public bool Settle(int vertex, double distance, double key) =>
            key <= owner.limit && owner.backward.Settled.Length < most;
    }
}
