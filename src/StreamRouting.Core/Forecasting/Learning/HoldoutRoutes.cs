using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// Random routes on which a model is tried. Only their links are sampled, so that learning costs no more on a large
/// network than on a small one.
/// </summary>
internal sealed class HoldoutRoutes
{
    private const int MaxRoutes = 400;
    private const int MaxLinks = 1200;
    private const double ShortestSeconds = 60;
    private const double LongestSeconds = 3600;
    private const double TurningShare = 0.35;

    public HoldoutRoutes(RoadNetwork network, RoadNeighbours neighbours)
    {
        var random = new Random(1);
        var starts = network.Sensors.SelectMany(sensor => sensor.Links).DefaultIfEmpty(new LinkId(-1)).ToList();
        starts = starts[0].Index < 0 ? [.. network.LinkIds] : starts;

        while (starts.Count > 0 && Routes.Count < MaxRoutes && WithNeighbours.Count < MaxLinks)
        {
            var seconds = double.Lerp(ShortestSeconds, LongestSeconds, Math.Pow(random.NextDouble(), 1.5));
            Routes.Add(Wander(network, neighbours, starts[random.Next(starts.Count)], seconds, random));
            WithNeighbours.UnionWith(neighbours.Near(Routes[^1]));
        }

        Links = [.. Routes.SelectMany(route => route).Select(link => link.Index).Distinct().Order()];
    }

    public List<LinkId[]> Routes { get; } = [];

    /// <summary>The links of the routes.</summary>
    public IReadOnlyList<int> Links { get; }

    /// <summary>Those, and the links that their forecasts read.</summary>
    public SortedSet<int> WithNeighbours { get; } = [];

    // Like a driver, it mostly keeps to its road, and never turns back or crosses its own path.
    private static LinkId[] Wander(
        RoadNetwork network,
        RoadNeighbours neighbours,
        LinkId link,
        double seconds,
        Random random
    )
    {
        var route = new List<LinkId>();
        var passed = new HashSet<NodeId> { network[link].From };
        while (true)
        {
            route.Add(link);
            passed.Add(network[link].To);
            seconds -= network[link].FreeFlowSeconds;
            var ways = network
                .Outgoing(network[link].To)
                .ToArray()
                .Where(next =>
                    !passed.Contains(network[next].To)
                    && !RoadNeighbours.TurnsBack(network, network[link], network[next])
                )
                .ToList();
            if (seconds <= 0 || ways.Count == 0)
            {
                return [.. route];
            }

            var onward = new LinkId(neighbours.After(link.Index));
            link = ways.Contains(onward) && random.NextDouble() > TurningShare ? onward : ways[random.Next(ways.Count)];
        }
    }
}
