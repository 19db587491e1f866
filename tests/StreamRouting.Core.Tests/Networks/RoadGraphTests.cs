using System.Collections.Frozen;
using NodaTime;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Networks;

public class RoadGraphTests
{
    [Fact]
    public void Without_bans_or_costs_it_is_no_larger_than_the_network()
    {
        var network = TestMap.Draw("A---B---C");

        Assert.Equal(network.Graph.Tails, network.Roads.Graph.Tails);
        Assert.Equal(network.Graph.Heads, network.Roads.Graph.Heads);
        Assert.Equal(3, network.Roads.Graph.VertexCount);
    }

    [Fact]
    public void Its_shortest_paths_are_the_cheapest_legal_drives()
    {
        var random = new Random(1);
        for (var round = 0; round < 300; round++)
        {
            var network = RandomNetwork(random);
            var costs = network
                .NodeIds.SelectMany(network.TurnsAt)
                .ToDictionary(turn => turn, _ => random.Next(3) == 0 ? random.Next(50) : 0.0);
            var roads = new RoadGraph(network, turn => costs[turn]);
            var search = new ShortestPaths(roads.Graph);
            var start = new LinkId(0);

            search.From(
                [roads.VertexAfter(start)],
                [.. roads.Links.Select((link, arc) => roads.TurnCosts[arc] + network[link].LengthMetres)]
            );

            var toStartOf = CheapestDrives(network, start, turn => costs[turn]);
            foreach (var node in network.NodeIds.Where(node => node != network[start].To))
            {
                var expected = network
                    .Incoming(node)
                    .ToArray()
                    .Select(link => toStartOf[link.Index] + network[link].LengthMetres);
                Assert.Equal(
                    expected.Append(double.PositiveInfinity).Min(),
                    roads.VerticesAt(node).ToArray().Min(vertex => search.Distances[vertex])
                );
            }

            Assert.All(costs.Keys, turn => Assert.Equal(IsLegal(network, turn), roads.Allows(turn)));
        }
    }

    [Fact]
    public void The_matcher_finds_the_shortest_legal_way_to_each_link_within_its_limit()
    {
        var random = new Random(2);
        for (var round = 0; round < 200; round++)
        {
            var network = RandomNetwork(random);
            var search = new RoadSearch(network);
            foreach (var start in network.LinkIds)
            {
                var limit = random.Next(400);
                search.From(start, limit);

                var expected = CheapestDrives(network, start, turn =>
                    network[turn.To].To == network[turn.From].From && network[turn.To].From != network[turn.To].To
                        ? RoadSearch.TurnBackMetres
                        : 0
                );
                foreach (var link in network.LinkIds)
                {
                    var gap = search.GapTo(link);
                    Assert.Equal(
                        expected[link.Index] <= limit ? expected[link.Index] : double.PositiveInfinity,
                        gap.Metres
                    );
                    if (double.IsFinite(gap.Metres))
                    {
                        LinkId[] drive = [start, .. search.LinksOf(gap), link];
                        Assert.All(drive.Zip(drive[1..], (from, to) => new Turn(from, to)), turn =>
                            Assert.True(IsLegal(network, turn))
                        );
                        Assert.Equal(drive[1..^1].Sum(each => network[each].FreeFlowSeconds), gap.FreeFlowSeconds, 9);
                    }
                }
            }
        }
    }

    private static bool IsLegal(RoadNetwork network, Turn turn) =>
        network[turn.From].To == network[turn.To].From
        && !network[network[turn.From].To].IsZone
        && !network.BannedTurns.Contains(turn);

    /// <summary>
    /// From the end of a link to the start of each, by relaxing every pair of links until nothing can change.
    /// </summary>
    private static double[] CheapestDrives(RoadNetwork network, LinkId start, Func<Turn, double> costOf)
    {
        var least = network.Links.Select(_ => double.PositiveInfinity).ToArray();
        var turns = network
            .LinkIds.SelectMany(_ => network.LinkIds, (from, to) => new Turn(from, to))
            .Where(turn => IsLegal(network, turn))
            .ToList();
        foreach (var turn in network.Links.SelectMany(_ => turns))
        {
            var before = turn.From == start ? 0 : least[turn.From.Index] + network[turn.From].LengthMetres;
            least[turn.To.Index] = Math.Min(least[turn.To.Index], before + costOf(turn));
        }

        return least;
    }

    private static RoadNetwork RandomNetwork(Random random)
    {
        var nodes = Enumerable
            .Range(0, random.Next(2, 7))
            .Select(at => new Node($"{at}") { IsZone = random.Next(10) == 0 })
            .ToList();
        var links = Enumerable
            .Range(0, random.Next(1, 16))
            .Select(at => new Link(
                $"{at}",
                new(random.Next(nodes.Count)),
                new(random.Next(nodes.Count)),
                random.Next(1, 100),
                new Speed(36)
            ))
            .ToList();
        var open = new RoadNetwork(nodes, links, [], DateTimeZone.Utc);
        return new RoadNetwork(nodes, links, [], DateTimeZone.Utc)
        {
            BannedTurns = open.NodeIds.SelectMany(open.TurnsAt).Where(_ => random.Next(5) == 0).ToFrozenSet(),
        };
    }
}
