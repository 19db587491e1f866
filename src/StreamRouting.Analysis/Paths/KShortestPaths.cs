using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths;

internal readonly record struct CostedPath(int[] Arcs, double Cost);

/// <summary>
/// Yen's loopless paths. The paths not yet given are split into families, each sharing a prefix and avoiding some next
/// arcs, so none is found twice. A family waits under a lower bound, and is searched only when that comes to the top.
/// </summary>
internal static class KShortestPaths
{
    /// <summary>Every loopless path, by rising cost, worked out as it is asked for. An infinite cost removes its arc.</summary>
    public static IEnumerable<CostedPath> Between(Digraph graph, double[] costs, int origin, int destination)
    {
        var search = new ShortestPaths(graph);
        search.To([destination], costs);
        var toGo = search.Distances.ToArray();
        if (search.PathOf(origin) is not { } shortest)
        {
            yield break;
        }

        // What an arc loses against the shortest way on. With these costs a search heads straight for the destination.
        var detours = new double[costs.Length];
        for (var arc = 0; arc < detours.Length; arc++)
        {
            var via = costs[arc] + toGo[graph.Heads[arc]];
            detours[arc] = double.IsFinite(via) ? Math.Max(0, via - toGo[graph.Tails[arc]]) : via;
        }

        var (open, serial) = ((double[])detours.Clone(), 0L);
        var families = new PriorityQueue<Family, (double Detour, long Serial)>();
        families.Enqueue(new Family(shortest, 0, [], Searched: true), (0, serial++));
        while (families.TryDequeue(out var family, out _))
        {
            if (!family.Searched)
            {
                if (BestOf(family) is { } best)
                {
                    families.Enqueue(family with { Path = best, Searched = true }, (best.Sum(arc => detours[arc]), serial++));
                }

                continue;
            }

            var path = family.Path;
            yield return new CostedPath(path, path.Sum(arc => costs[arc]));
            var lost = path.Take(family.Shared).Sum(arc => detours[arc]);
            for (var shared = family.Shared; shared < path.Length; lost += detours[path[shared++]])
            {
                int[] avoided = shared == family.Shared ? [.. family.Avoided, path[shared]] : [path[shared]];
                if (LeastDetour(graph.Tails[path[shared]], avoided) is < double.PositiveInfinity and var least)
                {
                    families.Enqueue(new Family(path, shared, avoided, Searched: false), (lost + least, serial++));
                }
            }
        }

        double LeastDetour(int vertex, int[] avoided)
        {
            var least = double.PositiveInfinity;
            foreach (var arc in graph.ArcsFrom(vertex))
            {
                least = avoided.Contains(arc) ? least : Math.Min(least, detours[arc]);
            }

            return least;
        }

        int[]? BestOf(Family family)
        {
            var (prefix, closed) = (family.Path[..family.Shared], new List<int>(family.Avoided));
            foreach (var arc in prefix)
            {
                closed.AddRange(graph.ArcsInto(graph.Tails[arc]));
            }

            closed.ForEach(arc => open[arc] = double.PositiveInfinity);
            search.From([graph.Tails[family.Path[family.Shared]]], open, until: destination);
            closed.ForEach(arc => open[arc] = detours[arc]);
            return search.PathOf(destination) is { } rest ? [.. prefix, .. rest] : null;
        }
    }

    /// <summary>The paths that start with the first <paramref name="Shared"/> arcs of a path, and go on by no avoided arc.</summary>
    /// <param name="Path">Once searched, the family's best.</param>
    /// <param name="Shared">The length of the prefix.</param>
    /// <param name="Avoided">Arcs that leave the prefix's end.</param>
    /// <param name="Searched">Whether its place in the queue is its true cost, or a bound.</param>
    private sealed record Family(int[] Path, int Shared, int[] Avoided, bool Searched);
}
