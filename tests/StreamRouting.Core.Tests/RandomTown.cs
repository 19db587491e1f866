using System.Collections.Frozen;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests;

/// <summary>Seeded towns for property tests: a grid with gaps, one-way streets and, if asked, banned turns.</summary>
internal static class RandomTown
{
    public static Town Of(Random random, int side, TurnPricing pricing = TurnPricing.Free, double bannedShare = 0)
    {
        var nodes = Enumerable
            .Range(0, side * side)
            .Select(at => new Node($"{at}", null, new GeoPoint(10 + (0.01 * (at % side)), 0.01 * (at / side))))
            .ToList();
        List<Link> links =
        [
            .. from a in Enumerable.Range(0, nodes.Count)
            from b in new[] { a - side, a - 1, a + 1, a + side }
            where b >= 0 && b < nodes.Count && (a / side == b / side || a % side == b % side) && random.Next(8) > 0
            select new Link($"{a}-{b}", new(a), new(b), 1112, new Speed(30 + (70 * random.NextDouble()))),
        ];
        var open = new RoadNetwork(nodes, links, [], TestMap.LosAngeles);
        var town = new Town(
            new RoadNetwork(
                nodes,
                links,
                links.Select((link, at) => new Sensor(link.Id, [new(at)])),
                TestMap.LosAngeles
            )
            {
                TurnPricing = pricing,
                BannedTurns = open
                    .NodeIds.SelectMany(open.TurnsAt)
                    .Where(_ => random.NextDouble() < bannedShare)
                    .ToFrozenSet(),
            }
        );
        foreach (var link in links.Where(_ => random.Next(3) > 0))
        {
            town.Live(link.Id, (float)(link.FreeFlowSeconds * (0.7 + (1.5 * random.NextDouble()))));
        }

        return town;
    }

    public static LinkPoint PointOn(this RoadNetwork network, LinkId link, double along) =>
        new(link, network.ShapeOf(link).At(along * network.ShapeOf(link).Metres()), along, 0, 0);

    public static LinkPoint AnyPoint(this RoadNetwork network, Random random) =>
        network.PointOn(new LinkId(random.Next(network.Links.Length)), 0.05 + (0.9 * random.NextDouble()));
}
