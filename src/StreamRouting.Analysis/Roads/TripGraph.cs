using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Analysis.Roads;

/// <summary>
/// The part of the <see cref="RoadGraph"/> on which one trip's paths are sought. The destination is one vertex, and no
/// arc leaves it or returns to the origin. An end that is a point on a link gains a vertex.
/// </summary>
internal sealed class TripGraph
{
    private readonly RoadGraph roads;
    private readonly bool endsOnLink;

    public TripGraph(RoadNetwork network, NodeId from, NodeId to, Predicate<LinkId> isAllowed)
        : this(network, TripEnd.At(from), TripEnd.At(to), isAllowed) { }

    public TripGraph(RoadNetwork network, TripEnd from, TripEnd to, Predicate<LinkId> isAllowed)
    {
        roads = from.Approach is { From: null } && to.Approach is not null ? network.Roads : network.RoadsWithUTurns;
        endsOnLink = to.Approach is null;
        var vertices = roads.Graph.VertexCount;
        Destination = to.Approach?.Node.Index ?? vertices++;
        int Merged(int vertex) => roads.NodeOf(vertex).Index == Destination ? Destination : vertex;
        Origin = from.Approach is { } approach ? Merged(roads.VertexOf(approach)) : vertices++;

        // Only a traveller who may not take every exit of the origin can gain by coming back to it.
        bool IsOpen(LinkId link) =>
            isAllowed(link) && network[link].From.Index != Destination && network[link].To.Index != Origin;
        List<TripArc> arcs =
        [
            .. from arc in Enumerable.Range(0, roads.Graph.ArcCount)
            where IsOpen(roads.Links[arc])
            select new TripArc(new(roads.Graph.Tails[arc], Merged(roads.Graph.Heads[arc])), roads.SpanOf(arc)),
            .. Access
                .From(from.Widened(), roads)
                .Where(start => start.Span is not null)
                .Select(start => new TripArc(
                    new(Origin, Merged(start.Vertex)),
                    start.Span!.Value,
                    start.PenaltySeconds
                )),
            .. Access
                .To(to.Widened(), roads)
                .Where(end => end.Span is not null)
                .Select(end => new TripArc(
                    new(end.Vertex, Destination),
                    end.Span!.Value,
                    EndPenalty: end.PenaltySeconds
                )),
            .. Way.OnOneLink(from.Widened(), to.Widened())
                .Select(way => new TripArc(
                    new(Origin, Destination),
                    way.Spans[0],
                    way.Start.PenaltySeconds,
                    way.End.PenaltySeconds
                )),
        ];
        arcs.RemoveAll(arc => !isAllowed(arc.Span.Link));
        if (vertices > roads.Graph.VertexCount)
        {
            KeepLikeliestEnds(arcs, vertices);
        }

        Spans = [.. arcs.Select(arc => arc.Span)];
        Links = [.. arcs.Select(arc => arc.Span.Link)];
        Graph = new Digraph(vertices, arcs.ConvertAll(arc => arc.Arc));
    }

    public Digraph Graph { get; }

    public int Origin { get; }

    public int Destination { get; }

    /// <summary>By arc.</summary>
    public LinkSpan[] Spans { get; }

    /// <summary>By arc.</summary>
    public LinkId[] Links { get; }

    public T[] ByArc<T>(Func<LinkId, T> ofLink) => Array.ConvertAll(Links, link => ofLink(link));

    /// <summary>A route may pass a node twice only to get round a banned turn.</summary>
    public bool IsSensible(int[] arcs) => !roads.HasNeedlessLoop(Array.ConvertAll(arcs, arc => Links[arc]), endsOnLink);

    /// <summary>The trip with some links' numbers, by link index. Part of a link has its share of them.</summary>
    public PathProblem With(LinkData data)
    {
        var attributes = new OrderedDictionary<string, double[]>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, amounts) in data.Attributes)
        {
            attributes[name] = Array.ConvertAll(Spans, span => span.Share * amounts[span.Link.Index]);
        }

        static double[]? Part(double[]? times, double share) =>
            times is null || share == 1 ? times : Array.ConvertAll(times, time => share * time);
        return new PathProblem(Graph, Origin, Destination, attributes)
        {
            Samples = data.Samples is { } samples
                ? Array.ConvertAll(Spans, span => Part(samples[span.Link.Index], span.Share))
                : null,
            IsSensible = IsSensible,
        };
    }

    // All paths must join the same two places to be compared. Those are the ones of the quickest route at free flow,
    // and any as near, such as the other direction of the same street.
    private void KeepLikeliestEnds(List<TripArc> arcs, int vertices)
    {
        var search = new ShortestPaths(new Digraph(vertices, arcs.ConvertAll(arc => arc.Arc)));
        search.From(
            [Origin],
            [.. arcs.Select(arc => arc.StartPenalty + roads.FreeFlowSecondsOf([arc.Span]) + arc.EndPenalty)],
            Destination
        );
        if (search.PathOf(Destination) is [var first, ..] path)
        {
            var start = arcs[first].StartPenalty;
            var end = arcs[path[^1]].EndPenalty;
            arcs.RemoveAll(arc => arc.StartPenalty > start + 1 || arc.EndPenalty > end + 1);
        }
    }

    private readonly record struct TripArc(Arc Arc, LinkSpan Span, double StartPenalty = 0, double EndPenalty = 0);
}
