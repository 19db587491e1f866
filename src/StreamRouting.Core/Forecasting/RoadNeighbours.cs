using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting;

/// <summary>For each link, the link before it and the link after it on the same road.</summary>
internal sealed class RoadNeighbours
{
    public const int None = -1;

    /// <summary>How many links each way a forecast may look.</summary>
    public const int Reach = 8;

    private readonly int[] upstream;
    private readonly int[] downstream;

    public RoadNeighbours(RoadNetwork network)
    {
        upstream = new int[network.Links.Length];
        downstream = new int[network.Links.Length];
        for (var index = 0; index < upstream.Length; index++)
        {
            var link = network.Links[index];
            upstream[index] = Best(network.Incoming(link.From), other => Likeness(network, network[other], link));
            downstream[index] = Best(network.Outgoing(link.To), other => Likeness(network, link, network[other]));
        }
    }

    /// <summary>
    /// Writes the road around a link in the order of travel, with the link itself at <see cref="Reach"/> and
    /// <see cref="None"/> past the road's ends.
    /// </summary>
    public void Around(int link, Span<int> road)
    {
        road[Reach] = link;
        for (var hop = 1; hop <= Reach; hop++)
        {
            road[Reach - hop] = road[Reach - hop + 1] is not None and var after ? upstream[after] : None;
            road[Reach + hop] = road[Reach + hop - 1] is not None and var before ? downstream[before] : None;
        }
    }

    /// <summary>The same, as the links' tracks.</summary>
    public void Around(int link, Func<int, LinkSeries?> seriesOf, Span<LinkSeries?> road)
    {
        Span<int> links = stackalloc int[road.Length];
        Around(link, links);
        for (var at = 0; at < road.Length; at++)
        {
            road[at] = links[at] == None ? null : seriesOf(links[at]);
        }
    }

    public int After(int link) => downstream[link];

    /// <summary>The nearest other link on the road that will do, downstream first, or <see cref="None"/>.</summary>
    public int Nearest(int link, int hops, Func<int, bool> willDo)
    {
        Span<int> road = stackalloc int[(2 * Reach) + 1];
        Around(link, road);
        for (var turn = 2; turn < 2 * (hops + 1); turn++)
        {
            if (road[Reach + (turn % 2 == 0 ? turn / 2 : -turn / 2)] is not None and var near && willDo(near))
            {
                return near;
            }
        }

        return None;
    }

    public static bool TurnsBack(RoadNetwork network, Link first, Link second) =>
        double.IsNegativeInfinity(Likeness(network, first, second));

    private static int Best(ReadOnlySpan<LinkId> candidates, Func<LinkId, double> likeness)
    {
        var best = None;
        var most = double.NegativeInfinity;
        foreach (var candidate in candidates)
        {
            if (likeness(candidate) is var score && score > most)
            {
                best = candidate.Index;
                most = score;
            }
        }

        return best;
    }

    // The same name counts for most, then going straight on. Turning back is another carriageway, with other traffic.
    private static double Likeness(RoadNetwork network, Link first, Link second)
    {
        var straightness = Straightness(
            network[first.From].Position,
            network[first.To].Position,
            network[second.To].Position
        );
        return first.From == second.To || straightness < -0.8
            ? double.NegativeInfinity
            : straightness + (first.Name is not null && first.Name == second.Name ? 2 : 0);
    }

    private static double Straightness(GeoPoint? from, GeoPoint? via, GeoPoint? to)
    {
        if (from is not { } a || via is not { } b || to is not { } c)
        {
            return 0;
        }

        var first = a.MetresTo(b);
        var second = b.MetresTo(c);
        var across = a.MetresTo(c);
        return first * second > 0
            ? ((across * across) - (first * first) - (second * second)) / (2 * first * second)
            : 0;
    }
}
