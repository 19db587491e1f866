using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths;

internal readonly record struct CostedPath(int[] Arcs, double Cost);

/// <summary>
/// Yen's loopless paths. The paths not yet given are split into families, each sharing a prefix and avoiding some next
/// arcs, so none is found twice. A family waits under a lower bound, and is searched only when that comes to the top.
/// </summary>
/// <remarks>
/// List et al. (2018) keep K labels at each node instead, but such a path can circle a block.
/// </remarks>
internal sealed class KShortestPaths
{
    private readonly Digraph graph;
    private readonly double[] costs;
    private readonly Func<int, double, double> costAt;
    private readonly int destination;
    private readonly ShortestPaths search;
    private readonly double[] toGo;
    private readonly bool[] closed;

    private KShortestPaths(Digraph graph, double[] costs, Func<int, double, double> costAt, int destination)
    {
        this.graph = graph;
        this.costs = costs;
        this.costAt = costAt;
        this.destination = destination;
        search = new ShortestPaths(graph);
        closed = new bool[graph.ArcCount];
        search.To([destination], costs);
        toGo = search.Distances.ToArray();
    }

    /// <summary>Every loopless path, by rising cost, worked out as it is asked for.</summary>
    /// <param name="graph">Any graph.</param>
    /// <param name="costs">By arc, and not negative. An infinite one removes its arc.</param>
    /// <param name="origin">Where paths start.</param>
    /// <param name="destination">Where they end.</param>
    /// <param name="costAt">
    /// For times that change: an arc's cost after so much has been spent. Then <paramref name="costs"/> are the least
    /// that it gives, and entering an arc later must never mean leaving it sooner.
    /// </param>
    public static IEnumerable<CostedPath> Between(
        Digraph graph,
        double[] costs,
        int origin,
        int destination,
        Func<int, double, double>? costAt = null
    ) => new KShortestPaths(graph, costs, costAt ?? ((arc, _) => costs[arc]), destination).From(origin);

    private IEnumerable<CostedPath> From(int origin)
    {
        // Among equals a searched family goes first, so that a grid of ties is not searched all over for its second
        // path.
        var families = new PriorityQueue<Family, (double Cost, long Order)>();
        var serial = 0L;
        families.Enqueue(new Family([], 0, origin, 0, []), (0, 0));
        while (families.TryDequeue(out var family, out var place))
        {
            if (family.Best is not { } path)
            {
                if (Search(family) is { } best)
                {
                    families.Enqueue(family with { Best = best.Arcs }, (best.Cost, long.MinValue + ++serial));
                }

                continue;
            }

            yield return new CostedPath(path, place.Cost);
            var spent = family.Spent;
            for (var shared = family.Shared; shared < path.Length; spent += costAt(path[shared++], spent))
            {
                int[] avoided = shared == family.Shared ? [.. family.Avoided, path[shared]] : [path[shared]];
                var rest = new Family(path, shared, graph.Tails[path[shared]], spent, avoided);
                if (BoundOf(rest) is < double.PositiveInfinity and var bound)
                {
                    families.Enqueue(rest, (Math.Max(bound, place.Cost), ++serial));
                }
            }
        }
    }

    private double BoundOf(Family family)
    {
        var least = double.PositiveInfinity;
        foreach (var arc in graph.ArcsFrom(family.Fork))
        {
            least = family.Avoided.Contains(arc) ? least : Math.Min(least, costs[arc] + toGo[graph.Heads[arc]]);
        }

        return family.Spent + least;
    }

    private CostedPath? Search(Family family)
    {
        var prefix = family.Parent[..family.Shared];
        var barred = new List<int>(family.Avoided);
        foreach (var arc in prefix)
        {
            barred.AddRange(graph.ArcsInto(graph.Tails[arc]));
        }

        barred.ForEach(arc => closed[arc] = true);
        search.From(family.Fork, Detour, until: destination);
        barred.ForEach(arc => closed[arc] = false);
        return search.PathOf(destination) is { } rest
            ? new CostedPath(
                [.. prefix, .. rest],
                rest.Aggregate(family.Spent, (spent, arc) => spent + costAt(arc, spent))
            )
            : null;

        // What an arc loses against the shortest way on. With these costs the search heads straight for the
        // destination.
        double Detour(int arc, double lost)
        {
            var before = toGo[graph.Tails[arc]];
            var after = toGo[graph.Heads[arc]];
            return closed[arc] || double.IsInfinity(costs[arc] + after)
                ? double.PositiveInfinity
                : Math.Max(
                    0,
                    costAt(arc, Math.Max(0, family.Spent + lost + toGo[family.Fork] - before)) + after - before
                );
        }
    }

    /// <summary>
    /// The paths that share some first arcs with a parent, as far as a fork, and leave that by no avoided arc.
    /// </summary>
    private sealed record Family(int[] Parent, int Shared, int Fork, double Spent, int[] Avoided)
    {
        public int[]? Best { get; init; }
    }
}
