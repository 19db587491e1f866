namespace StreamRouting.Core.Networks;

/// <summary>Which turns of a network take time, besides those whose penalty is listed.</summary>
internal enum TurnPricing
{
    /// <summary>None, as in a planning model whose link times already include them.</summary>
    Free,

    /// <summary>Turning back, and passing a signal or an all-way stop.</summary>
    UTurns,

    /// <summary>Also turning left or right at a junction.</summary>
    All,
}

/// <summary>
/// The seconds that a turn takes, beyond the times of its two links. It is safe to share between threads.
/// </summary>
internal sealed class TurnCosts
{
    /// <summary>At a dead end, or at a gap in a divided road.</summary>
    public const double UTurnSeconds = 30;

    /// <summary>
    /// At a junction, where it takes a gap in the traffic both ways and several moves. Also anywhere just beyond a
    /// banned turn, where turning back is seldom allowed either, though few maps say so.
    /// </summary>
    public const double HardUTurnSeconds = 90;

    public const double SignalSeconds = 8;
    public const double StopSeconds = 4;

    // For a right angle: towards the kerb, and across the oncoming traffic.
    public const double NearSideSeconds = 4;
    public const double FarSideSeconds = 8;

    private const double StraightDegrees = 30;
    private const double NearBanMetres = 200;

    /// <summary>
    /// A link no longer than this lies inside one junction, such as between the halves of a divided road.
    /// </summary>
    private const double InsideJunctionMetres = 40;

    private readonly RoadNetwork network;
    private readonly TurnGeometry geometry;
    private readonly HashSet<NodeId> nearBans = [];
    private readonly Dictionary<Turn, double> hops = [];

    public TurnCosts(RoadNetwork network)
    {
        this.network = network;
        geometry = new TurnGeometry(network);
        FindNodesNearBans();
        foreach (
            var link in network.LinkIds.Where(link =>
                network[link] is { LengthMetres: <= InsideJunctionMetres, IsRoundabout: false }
            )
        )
        {
            PriceHopsOver(link);
        }
    }

    /// <summary>Infinite where no driver could make it.</summary>
    public double SecondsOf(Turn turn)
    {
        if (geometry.TurnsBack(turn))
        {
            return TurningBack(turn) + Waiting(turn.From);
        }

        return Math.Max(Cornering(turn), hops.GetValueOrDefault(turn)) + Waiting(turn.From);
    }

    private double TurningBack(Turn turn)
    {
        var entry = network[turn.From];
        if (!HasWayOn(turn.From))
        {
            // With no choice, a sharp turn onto another road is only a bend.
            return geometry.Retraces(turn) || entry.IsFreeway() ? UTurnAt(entry.To) : 0;
        }

        var isOnFreeway = entry.IsFreeway() && network[turn.To].IsFreeway();
        return isOnFreeway || !geometry.IsJunction(entry.To) ? double.PositiveInfinity : HardUTurnSeconds;
    }

    private double UTurnAt(NodeId node) => nearBans.Contains(node) ? HardUTurnSeconds : UTurnSeconds;

    private bool HasWayOn(LinkId entry)
    {
        foreach (var exit in network.Outgoing(network[entry].To))
        {
            if (IsWayOn(new Turn(entry, exit)))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsWayOn(Turn turn) => !geometry.TurnsBack(turn) && !network.BannedTurns.Contains(turn);

    private double Cornering(Turn turn)
    {
        if (network.TurnPricing != TurnPricing.All)
        {
            return 0;
        }

        var entry = network[turn.From];
        var exit = network[turn.To];
        var degrees = geometry.DegreesRight(turn);
        var flows = entry.IsFreeway() || exit.IsFreeway() || (entry.IsRoundabout && exit.IsRoundabout);
        if (flows || Math.Abs(degrees) is not > StraightDegrees || !geometry.IsJunction(entry.To))
        {
            return 0;
        }

        var crossesTraffic = (degrees > 0) == network.DrivesOnLeft;
        return Math.Round((crossesTraffic ? FarSideSeconds : NearSideSeconds) * Math.Abs(degrees) / 90, 1);
    }

    private double Waiting(LinkId link)
    {
        var entry = network[link];
        var control = network[entry.To].Control;

        // A junction of divided roads has several nodes, and a driver waits only at the first.
        if (entry.LengthMetres <= InsideJunctionMetres && network[entry.From].Control == control)
        {
            return 0;
        }

        // A plain stop or yield sign binds only some approaches, and the node does not say which.
        return control switch
        {
            TrafficControl.Signal => SignalSeconds,
            TrafficControl.AllWayStop => StopSeconds,
            _ => 0,
        };
    }

    private void FindNodesNearBans()
    {
        // A barrier leaves no way on at all, and nobody turns back there to dodge anything.
        var banned = network
            .BannedTurns.Select(turn => turn.From)
            .Distinct()
            .Where(entry => !network[network[entry].To].IsZone && HasWayOn(entry))
            .Select(entry => network[entry].To);
        var queue = new PriorityQueue<NodeId, double>(banned.Select(node => (node, 0.0)));
        while (queue.TryDequeue(out var node, out var metres) && metres <= NearBanMetres)
        {
            foreach (var exit in nearBans.Add(node) ? network.Outgoing(node) : [])
            {
                queue.Enqueue(network[exit].To, metres + network[exit].LengthMetres);
            }
        }
    }

    // Turning back on a divided road is two turns with a short link between them. The cost goes on one that serves
    // nothing else. At a crossroads both are also ordinary turns across the traffic, so each bears half.
    private void PriceHopsOver(LinkId middle)
    {
        var link = network[middle];
        var entries = network
            .Incoming(link.From)
            .ToArray()
            .Select(entry => new Turn(entry, middle))
            .Where(IsWayOn)
            .ToList();
        var exits = network.Outgoing(link.To).ToArray().Select(exit => new Turn(middle, exit)).Where(IsWayOn).ToList();

        // Where the road itself goes round, as at the end of a one-way loop, nobody chooses to turn back.
        var isChosen = network.Outgoing(link.From).Length > 1 || exits.Count > 1;
        foreach (var (first, second) in entries.SelectMany(first => exits.Select(second => (first, second))))
        {
            if (!geometry.ChangesCarriageway(first, second) || !isChosen)
            {
                continue;
            }

            var isOnFreeway = network[first.From].IsFreeway() && network[second.To].IsFreeway();
            if (exits.Count == 1 || entries.Count == 1)
            {
                hops[exits.Count == 1 ? first : second] = isOnFreeway ? double.PositiveInfinity : UTurnAt(link.From);
            }
            else if (network.PricesEveryRoute)
            {
                hops.TryAdd(first, UTurnSeconds / 2);
                hops.TryAdd(second, UTurnSeconds / 2);
            }
        }
    }
}
