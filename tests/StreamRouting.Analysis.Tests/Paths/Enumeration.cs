using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Tests.Paths;

/// <summary>Small random graphs, and the brute force that the searches are held against.</summary>
internal static class Enumeration
{
    /// <summary>
    /// It may have parallel arcs, loops on one vertex, and no way from vertex 0 to vertex 1. Most are rows with those
    /// two at the ends, which makes for many long paths.
    /// </summary>
    public static Digraph RandomGraph(Random random, int mostVertices = 8)
    {
        var count = random.Next(2, mostVertices + 1);
        var isRow = random.Next(4) > 0;
        int[] row = [0, .. Enumerable.Range(2, count - 2), 1],
            hops = [-1, 1, 1, 1, 1, 2];
        int Head(int place) =>
            isRow ? Math.Clamp(place + hops[random.Next(hops.Length)], 0, count - 1) : random.Next(count);
        var tails = Enumerable
            .Range(0, random.Next(count, 3 * count))
            .Select(arc => isRow ? arc % count : random.Next(count));
        return new(count, [.. tails.Select(place => new Arc(row[place], row[Head(place)]))]);
    }

    public static List<int[]> Paths(Digraph graph, int from, int to, params int[] passed) =>
        from == to
            ?
            [
                [],
            ]
            :
            [
                .. from arc in Enumerable.Range(0, graph.ArcCount)
                where graph.Tails[arc] == @from && graph.Heads[arc] != @from && !passed.Contains(graph.Heads[arc])
                from rest in Paths(graph, graph.Heads[arc], to, [.. passed, @from])
                select (int[])[arc, .. rest],
            ];

    /// <summary>The distinct vectors that no other dominates, as sorted text.</summary>
    public static string[] Front(IEnumerable<double[]> vectors) =>
        Texts(Undominated(vectors, vector => vector)).Distinct().ToArray();

    public static List<T> Undominated<T>(IEnumerable<T> items, Func<T, double[]> vectorOf)
    {
        var all = items.Select(item => (Item: item, Vector: vectorOf(item))).ToList();
        static bool Covers(double[] x, double[] y) => x.Zip(y).All(pair => pair.First <= pair.Second + 1e-9);
        return
        [
            .. all.Where(y => !all.Exists(x => Covers(x.Vector, y.Vector) && !Covers(y.Vector, x.Vector)))
                .Select(each => each.Item),
        ];
    }

    /// <summary>The odd shift keeps round numbers away from where rounding turns.</summary>
    public static string[] Texts(IEnumerable<double[]> vectors) =>
        [
            .. vectors
                .Select(vector => string.Join(' ', vector.Select(value => $"{value + 3.21e-8:F6}")))
                .Order(StringComparer.Ordinal),
        ];

    public static void ForSeeds(int count, Action<Random> check) =>
        Assert.All(Enumerable.Range(0, count), seed => check(new Random(seed)));
}
