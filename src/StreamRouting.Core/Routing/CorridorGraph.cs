using System.Runtime.InteropServices;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Routing;

/// <summary>
/// A trip's corridor as a policy problem. Its junctions are numbered by when they are reached, and a chain of links
/// between two is one arc, as in the graph of a whole network. The last vertex is the destination. It keeps its buffers
/// between trips.
/// </summary>
internal sealed class CorridorGraph(RoadGraph roads)
{
    public const int DestinationPlace = 1;

    private const int Outside = 0;
    private const int InChain = -1;

    // By vertex of the road graph: one more than its number here, or one of the two above.
    private readonly int[] numbers = new int[roads.Graph.VertexCount];
    private readonly List<LinkSpan> spans = [];
    private readonly List<int> firstSpans = [];
    private readonly List<Arc> arcs = [];

    public PolicyGraph Graph { get; private set; } = null!;

    /// <summary>By vertex, rising: when it can first be reached.</summary>
    public double[] Clocks { get; private set; } = [];

    public int Origin { get; private set; }

    /// <summary>Of all arcs; a link may be there several times.</summary>
    public ReadOnlySpan<LinkSpan> Spans => CollectionsMarshal.AsSpan(spans);

    public ReadOnlySpan<LinkSpan> SpansOf(int arc) => Spans[firstSpans[arc]..firstSpans[arc + 1]];

    public void Build(TripSearch search, Way way, int[] corridor, RouteRequest trip)
    {
        var ends = search.EndsLike(way);
        int[] terminals = [way.Start.Vertex, .. ends.Select(end => end.Vertex)];
        var junctions = Array.FindAll(corridor, vertex =>
            roads.IsJunction(roads.NodeOf(vertex)) || terminals.AsSpan().Contains(vertex)
        );
        var clocks = Array.ConvertAll(junctions, search.ClockAt);
        Array.Sort(clocks, junctions);
        Clocks = [.. clocks, clocks[^1]];
        Array.ForEach(corridor, vertex => numbers[vertex] = InChain);
        for (var number = 0; number < junctions.Length; number++)
        {
            numbers[junctions[number]] = number + 1;
        }

        var places = new int[junctions.Length + 1];
        places[^1] = DestinationPlace;
        spans.Clear();
        arcs.Clear();
        firstSpans.Clear();
        firstSpans.Add(0);
        for (var tail = 0; tail < junctions.Length; tail++)
        {
            foreach (var arc in roads.Graph.ArcsFrom(junctions[tail]))
            {
                AddChain(tail, arc, trip);
            }

            foreach (var end in ends)
            {
                if (end.Vertex == junctions[tail] && end.Span is { } last)
                {
                    spans.Add(last);
                    AddArc(tail, junctions.Length);
                }
                else if (end.Vertex == junctions[tail])
                {
                    places[tail] = DestinationPlace;
                }
            }
        }

        Origin = numbers[way.Start.Vertex] - 1;
        Graph = new PolicyGraph(places, arcs);
        Array.ForEach(corridor, vertex => numbers[vertex] = Outside);
    }

    private void AddChain(int tail, int arc, RouteRequest trip)
    {
        while (
            numbers[roads.Graph.Heads[arc]] is not Outside and var head
            && !trip.Vehicle.Banned.Contains(roads.Links[arc])
        )
        {
            spans.Add(roads.SpanOf(arc));
            if (head != InChain)
            {
                AddArc(tail, head - 1);
                return;
            }

            arc = roads.Graph.ArcsFrom(roads.Graph.Heads[arc])[0];
        }

        CollectionsMarshal.SetCount(spans, firstSpans[^1]);
    }

    private void AddArc(int tail, int head)
    {
        arcs.Add(new Arc(tail, head));
        firstSpans.Add(spans.Count);
    }
}
