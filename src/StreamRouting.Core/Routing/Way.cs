using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>A way between two ends, and what it costs in seconds, penalties included.</summary>
internal sealed record Way(Access Start, List<LinkSpan> Spans, Access End, double Cost)
{
    /// <summary>The way by which a forward search reached an end.</summary>
    public static Way To(Access end, ShortestPaths search, Func<int, Access> startAt, RoadGraph roads, double cost)
    {
        var arcs = search.PathOf(end.Vertex)!;
        var start = startAt(arcs is [var leaving, ..] ? roads.Graph.Tails[leaving] : end.Vertex);
        List<LinkSpan> spans = start.Span is { } first ? [first] : [];
        spans.AddRange(arcs.Select(roads.SpanOf));
        if (end.Span is { } last)
        {
            spans.Add(last);
        }

        return new Way(start, spans, end, cost);
    }

    /// <summary>
    /// The ways that stay on one link, where both ends lie on it in the right order, or both in one junction. They cost
    /// only their penalties.
    /// </summary>
    public static IEnumerable<Way> OnOneLink(TripEnd origin, TripEnd destination) =>
        from start in origin.Candidates
        from end in destination.Candidates
        let isAhead = end.Point.Link == start.Point.Link && end.Point.Along >= start.Point.Along
        where
            isAhead || (end.Point.Along - start.Point.Along > 0.9 && start.Point.Place.MetresTo(end.Point.Place) < 0.2)
        select new Way(
            new Access(ShortestPaths.None, null, start),
            [
                new LinkSpan(
                    start.Point.Link,
                    From: start.Point.Along,
                    To: isAhead ? end.Point.Along : start.Point.Along
                ),
            ],
            new Access(ShortestPaths.None, null, end),
            start.PenaltySeconds + end.PenaltySeconds
        );

    /// <summary>The cheapest of those for a trip, if any is open.</summary>
    public static Way? OnOneLink(RouteRequest trip) =>
        OnOneLink(trip.From, trip.To)
            .Select(way => way with { Cost = way.Cost + trip.CostOf(way.Spans[0], trip.Clock) })
            .Where(way => double.IsFinite(way.Cost))
            .MinBy(way => way.Cost);
}
