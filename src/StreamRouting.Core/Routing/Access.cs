using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Routing;

/// <summary>How a trip gets from its origin to the road graph, or from that to its destination.</summary>
/// <param name="Vertex">Where it meets the graph.</param>
/// <param name="Span">The part of a link in between; null for a node.</param>
/// <param name="Candidate">The point at which the trip begins or ends; null for a node.</param>
internal sealed record Access(int Vertex, LinkSpan? Span = null, Candidate? Candidate = null)
{
    public double PenaltySeconds => Candidate?.PenaltySeconds ?? 0;

    public LinkPoint? Point => Candidate?.Point;

    public static List<Access> From(TripEnd origin, RoadGraph roads) =>
        origin.Approach is { } approach
            ? [new(roads.VertexOf(approach))]
            :
            [
                .. origin.Candidates.Select(each => new Access(
                    roads.VertexAfter(each.Point.Link),
                    new(each.Point.Link, From: each.Point.Along),
                    each
                )),
            ];

    public static List<Access> To(TripEnd destination, RoadGraph roads) =>
        destination.Approach is { } approach
            ? [.. roads.VerticesAt(approach.Node).ToArray().Select(vertex => new Access(vertex))]
            :
            [
                .. from candidate in destination.Candidates
                from arc in roads.Graph.ArcsInto(roads.VertexAfter(candidate.Point.Link)).ToArray()
                where roads.Links[arc] == candidate.Point.Link
                select new Access(
                    roads.Graph.Tails[arc],
                    roads.SpanOf(arc) with
                    {
                        To = candidate.Point.Along,
                    },
                    candidate
                ),
            ];
}
