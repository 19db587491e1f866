using StreamRouting.Core.Graphs;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>Finds the route that we would give between a drive's ends. For one thread.</summary>
internal sealed class DriveRouter(DayModel model)
{
    // After this many vertices in all, drives keep the routes that they have. It bounds the time on a large network.
    private const long MaxSettled = 40_000_000;

    // A traveller asks from a place and not in a direction, so an end this near to a node is taken to be there. Else
    // the route would share the driver's way round the block, and the promise for a place would be too short.
    private const double NearNodeMetres = 150;

    private readonly RoadNetwork network = model.Network;
    private readonly float[]?[] secondsBySlot = new float[]?[LinkFactors.Slots];
    private ShortestPaths? search;
    private long settled;

    /// <summary>A model that has learnt no times of links leaves the drive as it is.</summary>
    public Drive Quickest(Drive drive)
    {
        if (drive.Links is not [var first, _, .., var last] || settled > MaxSettled || !model.HasLearntTimes)
        {
            return drive;
        }

        var roads = network.Roads;
        var moment = TimeOfWeek.Run(model.Calendar, FiveMinutes.Containing(drive.Middle), 1)[0];
        var secondsOf = secondsBySlot[LinkFactors.SlotOf(moment)] ??= [
            .. network.LinkIds.Select(link => model.UsualSeconds(link.Index, LinkFactors.MiddleOfSlot(moment))),
        ];
        search ??= new(roads.Graph);
        var origin = NodeNear(first, drive.From);
        var destination = NodeNear(last, drive.To);
        var goal = new Goal(roads, secondsOf, destination ?? network[last].From);
        search.Search([origin?.Index ?? roads.VertexAfter(first)], forwards: true, goal);
        settled += search.Settled.Length;
        return goal.Includes(search.Settled[^1]) && search.PathOf(search.Settled[^1]) is [_, ..] arcs
            ? drive with
            {
                Links =
                [
                    .. origin is null ? [first] : Array.Empty<LinkId>(),
                    .. arcs.Select(arc => roads.Links[arc]),
                    .. destination is null ? [last] : Array.Empty<LinkId>(),
                ],
                From = origin is null ? drive.From : 0,
                To = destination is null ? drive.To : 1,
            }
            : drive;
    }

    private NodeId? NodeNear(LinkId link, double fraction) =>
        Math.Min(fraction, 1 - fraction) * network[link].LengthMetres > NearNodeMetres ? null
        : fraction < 0.5 ? network[link].From
        : network[link].To;

    private readonly struct Goal(RoadGraph roads, float[] secondsOf, NodeId node) : ISearchModel
    {
        public bool Includes(int vertex) => roads.NodeOf(vertex) == node;

        public double Extend(int arc, double distance) =>
            distance + roads.TurnCosts[arc] + secondsOf[roads.Links[arc].Index];

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key) => !Includes(vertex);
    }
}
