using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// One way of grouping links, and how far a group's slowness is expected to stray: all week, by time of day, by time
/// and type of day, and from hour to hour. Each is a prior standard deviation.
/// </summary>
internal sealed record Grouping(int[] GroupOf, float Always, float ByTime, float ByDayType, float ByHour)
{
    public int Count { get; } = GroupOf.Max() + 1;

    /// <summary>
    /// A cell says where and when it was slow, as a whole drive cannot, so cells may draw sharper peaks.
    /// </summary>
    public Grouping ForCells() => this with { ByTime = 2 * ByTime, ByDayType = 3 * ByDayType, ByHour = 7 * ByHour };
}

/// <summary>
/// The groups of like roads that lend each other their times, from the whole network to the single link.
/// </summary>
internal static class RoadGroups
{
    /// <summary>So many of the groupings have only a few groups.</summary>
    public const int Coarse = 4;

    private const double FastKph = 70;
    private const int LinksPerStretch = 8;

    /// <param name="network">The roads.</param>
    /// <param name="neighbours">How they run.</param>
    /// <param name="kindOf">Tells apart the links whose times before the fit come from different kinds of data.</param>
    public static Grouping[] Of(RoadNetwork network, RoadNeighbours neighbours, Func<int, int> kindOf)
    {
        var links = network.Links;
        int[] By<TKey>(Func<int, TKey> keyOf)
            where TKey : notnull
        {
            var numbers = new Dictionary<TKey, int>();
            return
            [
                .. Enumerable
                    .Range(0, links.Length)
                    .Select(keyOf)
                    .Select(key => numbers.TryGetValue(key, out var number) ? number : numbers[key] = numbers.Count),
            ];
        }

        int[] ByRegion(int size)
        {
            var regions = Regions(network, size);
            return By(link => (regions[links[link].To.Index], links[link].FreeSpeed.Kph > FastKph));
        }

        // A wait at a junction is the greater share of a link's time the shorter the link is.
        (int, int, int) Junction(int link) =>
            (
                Math.Min(3, network.Incoming(links[link].To).Length),
                Math.Min(3, network.Outgoing(links[link].To).Length),
                (int)Math.Log2(1 + (links[link].LengthMetres / 25))
            );

        return
        [
            new(new int[links.Length], 1, 0.2f, 0.2f, 0.08f),
            new(By(kindOf), 0.5f, 0.1f, 0.1f, 0),
            new(
                By(link => (links[link].FacilityType, (int)(links[link].FreeSpeed.Kph / 8), links[link].Lanes)),
                0.2f,
                0.07f,
                0.05f,
                0
            ),
            new(By(Junction), 0.2f, 0.03f, 0, 0),
            new(ByRegion(400), 0.1f, 0.06f, 0.06f, 0.03f),
            new(ByRegion(100), 0.1f, 0.05f, 0.05f, 0.02f),
            new(ByRegion(25), 0.1f, 0.05f, 0.05f, 0),
            new(Stretches(links.Length, neighbours), 0.15f, 0.08f, 0.08f, 0.04f),
            new(By(link => link), 0.3f, 0.08f, 0.08f, 0),
        ];
    }

    // Each node joins the nearest of some random nodes, counted in links, so a network needs no coordinates.
    private static int[] Regions(RoadNetwork network, int linksEach)
    {
        var regions = new int[network.Nodes.Length];
        var order = Enumerable.Range(0, regions.Length).ToArray();
        new Random(linksEach).Shuffle(order);
        var queue = new Queue<int>(order.Take(1 + (network.Links.Length / linksEach)));
        foreach (var (index, seed) in queue.Index())
        {
            regions[seed] = index + 1;
        }

        var graph = network.Graph;
        while (queue.TryDequeue(out var node))
        {
            foreach (var arc in (int[])[.. graph.ArcsFrom(node), .. graph.ArcsInto(node)])
            {
                var other = graph.Tails[arc] + graph.Heads[arc] - node;
                if (regions[other] == 0)
                {
                    regions[other] = regions[node];
                    queue.Enqueue(other);
                }
            }
        }

        return regions;
    }

    // Runs of links along one road in one direction, begun from the roads' starts where they have any.
    private static int[] Stretches(int linkCount, RoadNeighbours neighbours)
    {
        var stretches = new int[linkCount];
        Array.Fill(stretches, -1);
        var followers = Enumerable.Range(0, linkCount).Select(neighbours.After).ToHashSet();
        var count = 0;
        foreach (var first in Enumerable.Range(0, linkCount).OrderBy(followers.Contains))
        {
            var taken = 0;
            for (var link = first; link != RoadNeighbours.None && stretches[link] < 0; link = neighbours.After(link))
            {
                count += taken++ % LinksPerStretch == 0 ? 1 : 0;
                stretches[link] = count - 1;
            }
        }

        return stretches;
    }
}
