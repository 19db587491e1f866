using StreamRouting.Core.Graphs;

namespace StreamRouting.Core.Tests.Graphs;

public class ShortestPathsTests
{
    [Fact]
    public void Both_directions_agree_with_relaxing_every_arc_until_nothing_changes()
    {
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var count = random.Next(1, 9);
            var graph = new Digraph(
                count,
                [.. Enumerable.Range(0, random.Next(20)).Select(_ => new Arc(random.Next(count), random.Next(count)))]
            );
            var costs = graph
                .Heads.Select(_ => random.Next(8) is < 7 and var cost ? cost : double.PositiveInfinity)
                .ToArray();
            var expected = Enumerable
                .Range(0, count)
                .Select(vertex => vertex == 0 ? 0 : double.PositiveInfinity)
                .ToArray();
            for (var at = 0; at < count * graph.ArcCount; at++)
            {
                var arc = at % graph.ArcCount;
                expected[graph.Heads[arc]] = Math.Min(
                    expected[graph.Heads[arc]],
                    expected[graph.Tails[arc]] + costs[arc]
                );
            }

            var search = new ShortestPaths(graph);
            search.From([0], costs);
            Assert.Equal(expected, search.Distances.ToArray());
            Assert.Equal(
                expected.Where(double.IsFinite).Order(),
                search.Settled.ToArray().Select(vertex => expected[vertex])
            );

            search.To([count - 1], costs, until: 0);
            var path = search.PathOf(0);
            Assert.Equal(expected[^1], path?.Sum(arc => costs[arc]) ?? double.PositiveInfinity);
            if (path is not null)
            {
                Assert.Equal(
                    path.Select(arc => graph.Heads[arc]).Prepend(0),
                    path.Select(arc => graph.Tails[arc]).Append(count - 1)
                );
            }
        }
    }

    [Fact]
    public void A_potential_changes_no_distance_and_a_short_search_leaves_nothing_to_the_next()
    {
        const int Side = 30;
        var random = new Random(2);
        var steps = Enumerable
            .Range(0, Side * Side)
            .SelectMany(at => new[] { new Arc(at, at + 1), new Arc(at, at + Side) })
            .Where(arc => arc.Head < Side * Side)
            .ToList();
        var graph = new Digraph(Side * Side, [.. steps, .. steps.Select(arc => new Arc(arc.Head, arc.Tail))]);
        var costs = graph.Heads.Select(_ => (double)random.Next(10, 14)).ToArray();
        var reused = new ShortestPaths(graph);
        for (var round = 0; round < 200; round++)
        {
            var origin = random.Next(graph.VertexCount - (4 * Side));
            var destination = origin + random.Next(1, 4 * Side);
            var plain = new ShortestPaths(graph);
            plain.To([destination], [.. costs.Select(_ => 10.0)]);
            var bounds = plain.Distances.ToArray();
            plain.From([origin], costs, until: destination);

            reused.Search([origin], forwards: true, new Aimed(costs, bounds, destination));

            Assert.Equal(plain.Distances[destination], reused.Distances[destination]);
            Assert.Equal(plain.Distances[destination], reused.PathOf(destination)!.Sum(arc => costs[arc]));
            Assert.InRange(reused.Settled.Length, 1, plain.Settled.Length);
        }
    }

    private readonly struct Aimed(double[] costs, double[] bounds, int destination) : ISearchModel
    {
        public double Extend(int arc, double distance) => distance + costs[arc];

        public double Potential(int vertex) => bounds[vertex];

        public bool Settle(int vertex, double distance, double key) => vertex != destination;
    }
}
