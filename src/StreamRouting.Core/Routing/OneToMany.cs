using System.Runtime.InteropServices;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>
/// The routes from one origin to many destinations, by one search forwards in time on mean + α·sd. They are fixed
/// routes, and can differ from the policy's near a tie. It keeps its buffers, so one thread may use it.
/// </summary>
internal sealed class OneToMany(RoadGraph roads, Forecast forecast, double alpha, Vehicle vehicle)
{
    private readonly RoadGraph roads = roads;
    private readonly ShortestPaths search = new(roads.Graph);
    private readonly Progress[] reached = new Progress[roads.Graph.VertexCount];
    private readonly bool[] isWanted = new bool[roads.Graph.VertexCount];
    private RouteRequest trip = null!;
    private List<Access> starts = [];

    /// <summary>A way to each destination, or null where there is none.</summary>
    public Way?[] From(TripEnd origin, double clock, IReadOnlyList<TripEnd> destinations)
    {
        trip = new RouteRequest(forecast, clock, origin.Widened(), origin, alpha, vehicle);
        starts = Access.From(trip.From, roads);
        var ends = destinations.Select(each => Access.To(each.Widened(), roads)).ToList();
        var wanted = ends.SelectMany(each => each, (_, end) => end.Vertex).Distinct().ToList();
        wanted.ForEach(vertex => isWanted[vertex] = true);
        var roots = starts.ConvertAll(start => new Root(start.Vertex, KeyOf(Start(start))));
        search.Search(CollectionsMarshal.AsSpan(roots), forwards: true, new ByMeanAndSpread(this, wanted.Count));
        wanted.ForEach(vertex => isWanted[vertex] = false);
        return
        [
            .. ends.Select((each, at) => WayTo(each, Way.OnOneLink(trip with { To = destinations[at].Widened() }))),
        ];
    }

    private Way? WayTo(List<Access> ends, Way? direct)
    {
        double CostOf(Access end) =>
            search.IsSettled(end.Vertex) ? KeyOf(After(reached[end.Vertex], end)) : double.PositiveInfinity;
        if (ends.MinBy(CostOf) is not { } last || !(CostOf(last) < (direct?.Cost ?? double.PositiveInfinity)))
        {
            return direct;
        }

        return Way.To(last, search, StartAt, roads, CostOf(last));
    }

    private Access StartAt(int vertex) =>
        starts.Where(start => start.Vertex == vertex).MinBy(start => KeyOf(Start(start)))!;

    private Progress Start(Access start) => After(new Progress(trip.Clock, 0, 0), start);

    private Progress After(Progress before, Access access) =>
        (access.Span is { } span ? After(before, span) : before) is var after
            ? after with
            {
                Cost = after.Cost + access.PenaltySeconds,
            }
            : default;

    private Progress After(Progress before, LinkSpan span)
    {
        var exit = forecast.Exit(span, before.Clock);
        var sd = alpha > 0 ? (exit - before.Clock) * forecast.UncertaintyAt(span.Link, before.Clock).Spread : 0;
        return new Progress(
            exit,
            before.Cost + (exit - before.Clock) + trip.ExtraOf(span),
            before.Variance + (sd * sd)
        );
    }

    private double KeyOf(Progress progress) => progress.Cost + (alpha * Math.Sqrt(progress.Variance));

    private readonly record struct Progress(double Clock, double Cost, double Variance);

    private struct ByMeanAndSpread(OneToMany owner, int wanted) : ISearchModel
    {
        private Progress inHand;

        public readonly double Extend(int arc, double distance) =>
            owner.KeyOf(owner.After(inHand, owner.roads.SpanOf(arc)));

        public readonly double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key)
        {
            var arc = owner.search.TreeArcs[vertex];
            inHand = owner.reached[vertex] =
                arc == ShortestPaths.None
                    ? owner.Start(owner.StartAt(vertex))
                    : owner.After(owner.reached[owner.roads.Graph.Tails[arc]], owner.roads.SpanOf(arc));
            return !owner.isWanted[vertex] || --wanted > 0;
        }
    }
}
