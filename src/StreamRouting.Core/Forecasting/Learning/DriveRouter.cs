using StreamRouting.Core.Graphs;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>Finds the quickest route between a drive's first and last links. For one thread.</summary>
internal sealed class DriveRouter(RoadNetwork network)
{
    // After this many vertices in all, drives keep the routes that they have. It bounds the time on a large network.
    private const long MaxSettled = 40_000_000;

    private readonly ShortestPaths search = new(network.Roads.Graph);
    private long settled;

    /// <param name="drive">The drive.</param>
    /// <param name="secondsOf">By link index.</param>
    public Drive Quickest(Drive drive, float[] secondsOf)
    {
        if (drive.Links is not [var first, _, .., var last] || first == last || settled > MaxSettled)
        {
            return drive;
        }

        var roads = network.Roads;
        var end = roads.VertexAfter(last);
        search.Search([roads.VertexAfter(first)], forwards: true, new Onto(roads, secondsOf, last.Index, end));
        settled += search.Settled.Length;
        return search.PathOf(end) is [_, ..] arcs
            ? drive with
            {
                Links = [first, .. arcs.Select(arc => roads.Links[arc])],
            }
            : drive;
    }

    private readonly struct Onto(RoadGraph roads, float[] secondsOf, int last, int end) : ISearchModel
    {
        public double Extend(int arc, double distance) =>
            roads.Links[arc].Index is var link && link != last && roads.Graph.Heads[arc] == end
                ? double.PositiveInfinity
                : distance + roads.TurnCosts[arc] + secondsOf[link];

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key) => vertex != end;
    }
}
