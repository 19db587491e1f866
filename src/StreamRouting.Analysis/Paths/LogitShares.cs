using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths;

internal readonly record struct PathShare(CostedPath Path, double Share);

/// <summary>
/// Dial's logit shares: a path is taken in proportion to exp(−β · cost), among those whose every arc leads further from
/// the origin. Two passes give every arc's share without listing a path.
/// </summary>
internal sealed class LogitShares
{
    private readonly Digraph graph;
    private readonly int origin;
    private readonly int destination;
    private readonly double beta;
    private readonly double[] kept;
    private readonly double[] reach;

    // Logarithms, because with a small β these count paths, of which a grid has too many for a double.
    private readonly double[] logWeights;

    public LogitShares(Digraph graph, double[] costs, int origin, int destination, double beta)
    {
        this.graph = graph;
        this.origin = origin;
        this.destination = destination;
        this.beta = beta;
        var search = new ShortestPaths(graph);
        search.From([origin], costs);
        var order = search.Settled.ToArray();
        reach = search.Distances.ToArray();
        kept = new double[graph.ArcCount];
        logWeights = new double[graph.VertexCount];
        Array.Fill(kept, double.PositiveInfinity);
        Array.Fill(logWeights, double.NegativeInfinity);
        logWeights[origin] = 0;
        foreach (var vertex in order.AsSpan(1))
        {
            var total = double.NegativeInfinity;
            foreach (var arc in graph.ArcsInto(vertex))
            {
                // An arc of no cost leads no further. It counts in the order of the search, which keeps out loops.
                var tail = graph.Tails[arc];
                var level = Pareto.Slack(reach[graph.Tails[arc]]);
                if (
                    double.IsFinite(logWeights[tail] + costs[arc])
                    && (level < reach[vertex] || reach[tail] + costs[arc] <= level)
                )
                {
                    kept[arc] = costs[arc];
                    var high = Math.Max(total, LogWeightOf(arc));
                    var low = Math.Min(total, LogWeightOf(arc));
                    total = high + Math.Log(1 + Math.Exp(low - high));
                }
            }

            logWeights[vertex] = total;
        }

        ArcUse = Load(order);
    }

    /// <summary>By arc, the share of travellers who take it.</summary>
    public double[] ArcUse { get; }

    /// <summary>The paths that are taken, by falling share.</summary>
    public IEnumerable<PathShare> Paths =>
        KShortestPaths
            .Between(graph, kept, origin, destination)
            .Select(path => new PathShare(
                path,
                Math.Exp((beta * (reach[destination] - path.Cost)) - logWeights[destination])
            ));

    /// <summary>
    /// The paths with at least this share, or else the likeliest alone, with their shares scaled to add up to 1.
    /// </summary>
    public List<PathShare> Above(double floor)
    {
        var likely = Paths.TakeWhile((each, at) => at == 0 || Pareto.Slack(each.Share) >= floor).ToList();
        var total = likely.Sum(each => each.Share);
        return likely.ConvertAll(each => new PathShare(each.Path, total > 0 ? each.Share / total : 1));
    }

    private double LogWeightOf(int arc) =>
        logWeights[graph.Tails[arc]] + (beta * (reach[graph.Heads[arc]] - reach[graph.Tails[arc]] - kept[arc]));

    private double[] Load(int[] order)
    {
        var use = new double[graph.ArcCount];
        var passing = new double[graph.VertexCount];
        passing[destination] = 1;
        foreach (var vertex in order.Reverse())
        {
            foreach (var arc in graph.ArcsInto(vertex))
            {
                use[arc] = double.IsFinite(kept[arc])
                    ? passing[vertex] * Math.Exp(LogWeightOf(arc) - logWeights[vertex])
                    : 0;
                passing[graph.Tails[arc]] += use[arc];
            }
        }

        return use;
    }
}
