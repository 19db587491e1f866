using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Alerts;

/// <summary>Says which links one queue can join.</summary>
internal static class QueueLinks
{
    /// <summary>The longest stretch of road that may lie between two slow links of one queue.</summary>
    private const double GapMetres = 300;

    /// <summary>The same between two detectors, where none watches that stretch.</summary>
    private const double UnwatchedMetres = 3000;

    /// <summary>
    /// The links that may come next in a queue, downstream or upstream, each with the links passed over.
    /// </summary>
    public static IEnumerable<(LinkId Link, LinkId[] Between)> Next(DayModel model, LinkId link, bool downstream)
    {
        var network = model.Network;
        var here = network[link];
        var road = new int[(2 * RoadNeighbours.Reach) + 1];
        foreach (var next in (downstream ? network.Outgoing(here.To) : network.Incoming(here.From)).ToArray())
        {
            var (first, second) = downstream ? (here, network[next]) : (network[next], here);
            if (first.IsOppositeOf(second) || RoadNeighbours.TurnsBack(network, first, second))
            {
                continue;
            }

            model.Neighbours.Around(next.Index, road);
            var onward = downstream ? road[RoadNeighbours.Reach..] : [.. road[..(RoadNeighbours.Reach + 1)].Reverse()];
            var metres = 0.0;
            var isUnwatched = model.HasUsualTimes(link.Index);
            for (var hop = 0; hop < onward.Length && onward[hop] != RoadNeighbours.None; hop++)
            {
                yield return (new LinkId(onward[hop]), Array.ConvertAll(onward[..hop], index => new LinkId(index)));
                metres += network.Links[onward[hop]].LengthMetres;
                isUnwatched &= !model.HasUsualTimes(onward[hop]);
                if (metres > (isUnwatched ? UnwatchedMetres : GapMetres))
                {
                    break;
                }
            }
        }
    }

    public static IEnumerable<LinkId> Around(DayModel model, LinkId link) =>
        Next(model, link, downstream: true).Concat(Next(model, link, downstream: false)).Select(next => next.Link);

    /// <summary>The links reached from one through those that are taken. None may be taken twice.</summary>
    public static List<LinkId> Joined(DayModel model, LinkId start, Func<LinkId, bool> take)
    {
        List<LinkId> joined = take(start) ? [start] : [];
        for (var at = 0; at < joined.Count; at++)
        {
            joined.AddRange([.. Around(model, joined[at]).Where(take)]);
        }

        return joined;
    }
}
