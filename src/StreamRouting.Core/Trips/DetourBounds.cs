using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Trips;

/// <summary>
/// Lower bounds on the time of any trip by way of some links. A road that was closed or jammed lies in no corridor, so
/// when it clears, these two searches tell which trips it could serve.
/// </summary>
internal sealed class DetourBounds(RoadNetwork network)
{
    private readonly ShortestPaths towards = new(network.Graph);
    private readonly ShortestPaths onwards = new(network.Graph);
    private readonly double[] leastSeconds = new double[network.Links.Length];

    public void Through(IReadOnlyCollection<LinkId> links, Forecast forecast)
    {
        for (var link = 0; link < leastSeconds.Length; link++)
        {
            leastSeconds[link] = forecast.LeastSecondsOf(new LinkId(link));
        }

        towards.To([.. links.Select(link => network[link].From.Index).Distinct()], leastSeconds);
        onwards.From([.. links.Select(link => network[link].To.Index).Distinct()], leastSeconds);
    }

    public double LeastSeconds(TripEnd from, TripEnd to) => Least(towards, from) + Least(onwards, to);

    private static double Least(ShortestPaths search, NodeId node) =>
        search.IsSettled(node.Index) ? search.Distances[node.Index] : double.PositiveInfinity;

    // Either end of a point's link, since that link may itself be one of those that have cleared.
    private double Least(ShortestPaths search, TripEnd end) =>
        end.Approach is { } approach
            ? Least(search, approach.Node)
            : end.Widened()
                .Candidates.Select(each => network[each.Point.Link])
                .Min(link => Math.Min(Least(search, link.From), Least(search, link.To)));
}
