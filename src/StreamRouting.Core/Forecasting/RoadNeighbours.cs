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
        Array.Fill(upstream, None);
        Array.Fill(downstream, None);
        var chords = network.Links.Select(link => ChordOf(network, link.From, link.To)).ToArray();
        var bestUpstream = Array.ConvertAll(upstream, _ => double.NegativeInfinity);
        for (var entry = 0; entry < upstream.Length; entry++)
        {
            var best = double.NegativeInfinity;
            foreach (var exit in network.Graph.ArcsFrom(network.Graph.Heads[entry]))
            {
                var likeness = Likeness(
                    network,
                    network.Links[entry],
                    network.Links[exit],
                    chords[entry],
                    chords[exit]
                );
                if (likeness > best)
                {
                    best = likeness;
                    downstream[entry] = exit;
                }

                if (likeness > bestUpstream[exit])
                {
                    bestUpstream[exit] = likeness;
                    upstream[exit] = entry;
                }
            }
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

    /// <summary>Some links, and those that their forecasts read.</summary>
    public HashSet<int> Near(IEnumerable<LinkId> links)
    {
        HashSet<int> near = [];
        var road = new int[(2 * Reach) + 1];
        foreach (var link in links.Distinct())
        {
            Around(link.Index, road);
            near.UnionWith(road);
        }

        near.Remove(None);
        return near;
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
        double.IsNegativeInfinity(
            Likeness(
                network,
                first,
                second,
                ChordOf(network, first.From, first.To),
                ChordOf(network, second.From, second.To)
            )
        );

    // The same name counts for most, then going straight on. Turning back is another carriageway, with other traffic.
    private static double Likeness(RoadNetwork network, Link first, Link second, double firstChord, double secondChord)
    {
        if (first.From == second.To)
        {
            return double.NegativeInfinity;
        }

        var straightness =
            firstChord * secondChord > 0 && ChordOf(network, first.From, second.To) is var across
                ? ((across * across) - (firstChord * firstChord) - (secondChord * secondChord))
                    / (2 * firstChord * secondChord)
                : 0;
        return straightness < -0.8
            ? double.NegativeInfinity
            : straightness + (first.Name is not null && first.Name == second.Name ? 2 : 0);
    }

    /// <summary>The straight distance between two nodes; 0 where either has no position.</summary>
    private static double ChordOf(RoadNetwork network, NodeId from, NodeId to) =>
        (network[from].Position, network[to].Position) is ({ } start, { } end) ? start.MetresTo(end) : 0;
}
