using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Flows;

/// <summary>The flows and capacities of a network's links at one moment.</summary>
/// <param name="network">The roads.</param>
/// <param name="now">The event time, by which a count is too old.</param>
/// <param name="counted">By link index. It may be empty, on a feed of speeds alone.</param>
internal sealed class LinkFlows(RoadNetwork network, Instant now, IReadOnlyList<LinkFlow?> counted)
{
    // Vehicles an hour in a lane. A street discharges 1,800 while its signal is green, about two fifths of the time.
    private const double FreewayLane = 1900;
    private const double StreetLane = 750;
    private const double FreewayKph = 85;

    private const double RedSeconds = 30;

    private static readonly Duration Fresh = Duration.FromSeconds(150);

    public Instant Now => now;

    /// <summary>Null where it has no recent count.</summary>
    public LinkFlow? this[LinkId link] =>
        link.Index < counted.Count && counted[link.Index] is { } flow && flow.IsCurrentAt(now) ? flow : null;

    public static int LanesOf(Link link) => link.Lanes is > 0 and var lanes ? lanes : (IsUninterrupted(link) ? 2 : 1);

    /// <summary>Vehicles an hour: as the network gives it, or else from the lanes.</summary>
    public static double NominalCapacityOf(Link link) =>
        link.Capacity is > 0 and var given ? given : LanesOf(link) * (IsUninterrupted(link) ? FreewayLane : StreetLane);

    /// <summary>Vehicles an hour: as the network gives it, or else learnt from flows, or else from the lanes.</summary>
    public double CapacityOf(LinkId link) => this[link]?.Capacity ?? NominalCapacityOf(network[link]);

    /// <summary>A link's time in the last minutes, by Little's law; null where no vehicle was counted then.</summary>
    public double? SecondsOf(LinkId link)
    {
        if (this[link] is not { Recent: > 0, Density: > 0 } flow || now - flow.Time > Fresh)
        {
            return null;
        }

        // One car at a red light makes a slow reading, but no queue.
        var vehicles = flow.Density * network[link].LengthMetres / 1000;
        var most = network[link].FreeFlowSeconds + RedSeconds + (3600 * vehicles / flow.Capacity);
        return Math.Clamp(3600 * vehicles / flow.Recent, network[link].FreeFlowSeconds, most);
    }

    private static bool IsUninterrupted(Link link) => link.IsFreeway() || link.FreeSpeed.Kph >= FreewayKph;
}
