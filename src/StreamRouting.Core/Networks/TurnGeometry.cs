namespace StreamRouting.Core.Networks;

/// <summary>How the links of a network lie to each other at their nodes.</summary>
internal sealed class TurnGeometry
{
    private const double BackDegrees = 150;

    /// <summary>Links to one neighbour that leave a node closer together than this are one road.</summary>
    private const double SameArmDegrees = 10;

    /// <summary>
    /// A bearing is taken over this much road, since the last few metres of a line are often drawn askew.
    /// </summary>
    private const double SightMetres = 10;

    private readonly RoadNetwork network;

    // By link, in the direction of travel. NaN where it has no shape.
    private readonly float[] firstBearings;
    private readonly float[] lastBearings;

    public TurnGeometry(RoadNetwork network)
    {
        this.network = network;
        firstBearings = new float[network.Links.Length];
        lastBearings = new float[network.Links.Length];
        foreach (var link in network.LinkIds)
        {
            // A connector's line is no road's.
            var shape = network[link].FacilityType == RoadKinds.Connector ? [] : network.ShapeOf(link).AsSpan();
            firstBearings[link.Index] = BearingFromEnd(shape, atStart: true);
            lastBearings[link.Index] = BearingFromEnd(shape, atStart: false) + 180;
        }
    }

    /// <summary>From -180 to 180, negative to the left. NaN where either link has no shape.</summary>
    public double DegreesRight(Turn turn) =>
        Math.IEEERemainder(firstBearings[turn.To.Index] - lastBearings[turn.From.Index], 360);

    /// <summary>Whether it leads back along the same road, and not round a crescent to the same node.</summary>
    public bool Retraces(Turn turn) =>
        network[turn.To].To == network[turn.From].From && Math.Abs(DegreesRight(turn)) is not <= BackDegrees;

    /// <summary>Whether it retraces the road, or leads onto the road's other carriageway.</summary>
    public bool TurnsBack(Turn turn)
    {
        var entry = network[turn.From];
        var exit = network[turn.To];
        if (Retraces(turn))
        {
            return true;
        }

        // Two freeways may be drawn to meet at any angle, so there the names decide.
        return entry.IsFreeway() && exit.IsFreeway()
            ? entry.IsOppositeOf(exit)
            : Math.Abs(DegreesRight(turn)) > BackDegrees && IsCarriageway(turn.From) && IsCarriageway(turn.To);
    }

    /// <summary>Whether two turns in a row lead from one half of a divided road onto the other.</summary>
    public bool ChangesCarriageway(Turn first, Turn second) =>
        Math.Abs(DegreesRight(first) + DegreesRight(second)) > BackDegrees
        && IsCarriageway(first.From)
        && IsCarriageway(second.To);

    /// <summary>Whether three roads or more meet there, whichever way they run.</summary>
    public bool IsJunction(NodeId node)
    {
        Arm? first = null;
        Arm? second = null;
        var exits = network.Outgoing(node);
        var entries = network.Incoming(node);
        for (var at = 0; at < exits.Length + entries.Length; at++)
        {
            var arm = at < exits.Length ? Leaving(exits[at]) : Arriving(entries[at - exits.Length]);
            first ??= arm;
            if (!arm.Matches(first.Value) && !arm.Matches(second ??= arm))
            {
                return true;
            }
        }

        return false;
    }

    private static float BearingFromEnd(ReadOnlySpan<GeoPoint> shape, bool atStart)
    {
        for (var step = 1; step < shape.Length; step++)
        {
            var end = atStart ? shape[0] : shape[^1];
            var inner = atStart ? shape[step] : shape[^(step + 1)];
            if (step == shape.Length - 1 ? inner != end : end.MetresTo(inner) >= SightMetres)
            {
                return (float)end.BearingTo(inner);
            }
        }

        return float.NaN;
    }

    private bool IsCarriageway(LinkId link)
    {
        foreach (var exit in network.Outgoing(network[link].To))
        {
            if (Retraces(new Turn(link, exit)))
            {
                return false;
            }
        }

        return !network[link].IsRoundabout;
    }

    private Arm Leaving(LinkId link) => new(network[link].To, firstBearings[link.Index]);

    private Arm Arriving(LinkId link) => new(network[link].From, lastBearings[link.Index] + 180);

    /// <summary>A road as seen from a node.</summary>
    private readonly record struct Arm(NodeId Neighbour, double Bearing)
    {
        public bool Matches(Arm other) =>
            Neighbour == other.Neighbour && Bearings.Between(Bearing, other.Bearing) is not > SameArmDegrees;
    }
}
