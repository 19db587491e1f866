using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Flows;

/// <summary>The flows and capacities of a network's links at one moment.</summary>
/// <param name="Network">The roads.</param>
/// <param name="Now">The event time, by which a count is too old.</param>
/// <param name="Counted">By link index. It may be empty, on a feed of speeds alone.</param>
internal sealed record LinkFlows(RoadNetwork Network, Instant Now, IReadOnlyList<LinkFlow?> Counted)
{
    // Vehicles an hour in a lane. A street discharges 1,800 while its signal is green, about two fifths of the time.
    private const double FreewayLane = 1900;
    private const double StreetLane = 750;
    private const double FreewayKph = 85;

    /// <summary>Vehicles an hour that are thought to be on links with no count.</summary>
    public IReadOnlyDictionary<LinkId, double> Estimates { get; init; } = new Dictionary<LinkId, double>();

    /// <summary>Null where it has no recent count.</summary>
    public LinkFlow? this[LinkId link] =>
        link.Index < Counted.Count && Counted[link.Index] is { } flow && flow.IsCurrentAt(Now) ? flow : null;

    public static int LanesOf(Link link) => link.Lanes is > 0 and var lanes ? lanes : (IsUninterrupted(link) ? 2 : 1);

    /// <summary>Vehicles an hour: as the network gives it, or else from the lanes.</summary>
    public static double NominalCapacityOf(Link link) =>
        link.Capacity is > 0 and var given ? given : LanesOf(link) * (IsUninterrupted(link) ? FreewayLane : StreetLane);

    /// <summary>Vehicles an hour: as the network gives it, or else learnt from flows, or else from the lanes.</summary>
    public double CapacityOf(LinkId link) => this[link]?.Capacity ?? NominalCapacityOf(Network[link]);

    public double PerHourOn(LinkId link) => this[link]?.Recent ?? Estimates.GetValueOrDefault(link);

    public double ArrivingAt(NodeId node)
    {
        var perHour = 0.0;
        foreach (var link in Network.Incoming(node))
        {
            perHour += PerHourOn(link);
        }

        return perHour;
    }

    /// <summary>
    /// Whether a link with no count is the widest way on from a wider road that brings more than it can carry. Its
    /// queue would then grow unseen.
    /// </summary>
    public bool IsBottleneck(LinkId link)
    {
        if (Counted.Count == 0 || this[link] is not null)
        {
            return false;
        }

        var capacity = CapacityOf(link);
        var junction = Network[link].From;
        var excess = -capacity;
        foreach (var entry in Network.Incoming(junction))
        {
            excess += this[entry] is { } flow && NominalCapacityOf(Network[entry]) > capacity ? flow.Recent : 0;
        }

        foreach (var exit in excess > 0 ? Network.Outgoing(junction) : [])
        {
            excess -= NominalCapacityOf(Network[exit]) > capacity ? double.PositiveInfinity : this[exit]?.Recent ?? 0;
        }

        return excess > 0;
    }

    /// <summary>The seconds of delay that a link's present load brings.</summary>
    public double DelayOn(LinkId link) =>
        this[link] is { } flow ? QueueDelay.Seconds(flow.Recent / flow.Capacity, flow.Capacity) : 0;

    public static bool IsUninterrupted(Link link) => link.IsFreeway() || link.FreeSpeed.Kph >= FreewayKph;
}
