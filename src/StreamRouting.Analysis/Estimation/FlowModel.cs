using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Estimation;

internal readonly record struct ArcTerm(int Arc, double Weight);

/// <summary>
/// Travellers who leave one vertex together. They are done at the first vertex of their destination that they reach.
/// </summary>
/// <param name="Name">For messages.</param>
/// <param name="Origin">A vertex, which has a place and a step.</param>
/// <param name="Destination">A place.</param>
/// <param name="Size">How many they are.</param>
/// <param name="LastVertex">None of them goes beyond it, which sets their deadline.</param>
internal sealed record Group(string Name, int Origin, int Destination, double Size, int LastVertex);

/// <summary>Some of a group, and the arcs that they take.</summary>
internal readonly record struct PathFlow(int Group, int[] Arcs, double Flow);

/// <summary>A weighted sum of the flows on arcs, such as a count.</summary>
internal sealed record Measure(IReadOnlyList<ArcTerm> Terms)
{
    public static Measure Of(IEnumerable<int> arcs) => new([.. arcs.Select(arc => new ArcTerm(arc, 1))]);

    public double Of(double[] flows) => Terms.Sum(term => term.Weight * flows[term.Arc]);

    public double[] ByArc(int arcs)
    {
        var weights = new double[arcs];
        foreach (var (arc, weight) in Terms)
        {
            weights[arc] += weight;
        }

        return weights;
    }

    public Measure Moved(int arcs, double factor = 1) =>
        new([.. Terms.Select(term => new ArcTerm(term.Arc + arcs, factor * term.Weight))]);
}

/// <summary>A reading with the sd of its error: either of a measure, or of a group's mean trip in steps.</summary>
internal sealed record Evidence(string Name, double Value, double Sd, Measure? Measure = null, int? Group = null);

/// <summary>
/// What is physically possible on a time-expanded network. Nothing is assumed of how travellers choose.
/// </summary>
/// <param name="Graph">Every arc leads to a later-numbered vertex.</param>
/// <param name="Places">By vertex.</param>
/// <param name="Steps">By vertex.</param>
/// <param name="Capacities">By arc, and infinite for none.</param>
/// <param name="Groups">All who travel.</param>
internal sealed record FlowModel(
    Digraph Graph,
    int[] Places,
    int[] Steps,
    double[] Capacities,
    IReadOnlyList<Group> Groups
)
{
    /// <summary>For messages.</summary>
    public Func<int, string> ArcName { get; init; } = arc => $"{arc}";

    /// <summary>The steps that all travellers spend.</summary>
    public Measure TotalTime =>
        new([.. Enumerable.Range(0, Graph.ArcCount).Select(arc => new ArcTerm(arc, Duration(arc)))]);

    public int Duration(int arc) => Steps[Graph.Heads[arc]] - Steps[Graph.Tails[arc]];

    /// <summary>
    /// Two copies side by side. The second's vertices, arcs and groups are numbered after the first's.
    /// </summary>
    public FlowModel Doubled()
    {
        var arcs = Graph.Tails.Zip(Graph.Heads, (tail, head) => new Arc(tail, head)).ToList();
        var shift = Graph.VertexCount;
        return new FlowModel(
            new Digraph(2 * shift, [.. arcs, .. arcs.Select(arc => new Arc(arc.Tail + shift, arc.Head + shift))]),
            [.. Places, .. Places],
            [.. Steps, .. Steps],
            [.. Capacities, .. Capacities],
            [
                .. Groups,
                .. Groups.Select(group =>
                    group with
                    {
                        Origin = group.Origin + shift,
                        LastVertex = group.LastVertex + shift,
                    }
                ),
            ]
        );
    }
}
