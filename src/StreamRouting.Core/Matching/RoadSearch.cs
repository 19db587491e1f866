using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>The way from the end of one link to the beginning of another.</summary>
/// <param name="Metres">With any turning back; infinite if there is no way within the limit.</param>
/// <param name="FreeFlowSeconds">Of the links in between.</param>
/// <param name="Vertex">Of the road graph, at which the way ends.</param>
internal readonly record struct Gap(double Metres, double FreeFlowSeconds, int Vertex);

/// <summary>
/// The shortest legal ways on from the end of a link, out to a limit. It keeps its buffers between searches.
/// </summary>
internal sealed class RoadSearch
{
    /// <summary>
    /// What turning back counts as. Without it, noise across a two-way street reads as a string of U-turns.
    /// </summary>
    public const double TurnBackMetres = 150;

    private readonly RoadGraph roads;
    private readonly ShortestPaths search;
    private readonly double[] lengths;
    private readonly double[] seconds;
    private double limitMetres;

    public RoadSearch(RoadNetwork network)
    {
        roads = GraphOf(network);
        search = new ShortestPaths(roads.Graph);
        lengths = Array.ConvertAll(roads.Links, link => network[link].LengthMetres);
        seconds = new double[roads.Graph.VertexCount];
    }

    /// <summary>The legal drives, with the costs of their turns in metres.</summary>
    public static RoadGraph GraphOf(RoadNetwork network)
    {
        bool TurnsBack(Turn turn) =>
            network[turn.To].To == network[turn.From].From && network[turn.From].From != network[turn.From].To;
        return new RoadGraph(network, turn => TurnsBack(turn) ? TurnBackMetres : 0);
    }

    public void From(LinkId start, double limitMetres)
    {
        this.limitMetres = limitMetres;
        search.Search([roads.VertexAfter(start)], forwards: true, new ByLength(this));
    }

    public Gap GapTo(LinkId link)
    {
        var best = new Gap(double.PositiveInfinity, 0, ShortestPaths.None);
        foreach (var arc in roads.Graph.ArcsInto(roads.VertexAfter(link)))
        {
            var tail = roads.Graph.Tails[arc];
            var metres = search.Distances[tail] + roads.TurnCosts[arc];
            if (metres <= limitMetres && metres < best.Metres && roads.Links[arc] == link)
            {
                best = new Gap(metres, seconds[tail], tail);
            }
        }

        return best;
    }

    /// <summary>The links of a way that was found, in order.</summary>
    public LinkId[] LinksOf(Gap gap) => Array.ConvertAll(search.PathOf(gap.Vertex)!, arc => roads.Links[arc]);

    private readonly struct ByLength(RoadSearch owner) : ISearchModel
    {
        public double Extend(int arc, double distance) =>
            distance + owner.roads.TurnCosts[arc] + owner.lengths[arc] is var metres && metres <= owner.limitMetres
                ? metres
                : double.PositiveInfinity;

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key)
        {
            var roads = owner.roads;
            owner.seconds[vertex] = owner.search.TreeArcs[vertex] is not ShortestPaths.None and var arc
                ? owner.seconds[roads.Graph.Tails[arc]] + roads.Network[roads.Links[arc]].FreeFlowSeconds
                : 0;
            return true;
        }
    }
}
