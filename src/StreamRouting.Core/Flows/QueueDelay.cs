namespace StreamRouting.Core.Flows;

/// <summary>What a load will cost, where a load is a link's coming flow over its capacity.</summary>
internal static class QueueDelay
{
    /// <summary>Up to this load a link has room, and nobody is spread.</summary>
    public const double RoomyLoad = 0.5;

    private const double PeriodSeconds = 900;

    /// <summary>
    /// The Highway Capacity Manual's incremental delay, from random arrivals and from overload, over a quarter hour.
    /// </summary>
    public static double Seconds(double load, double capacityPerHour)
    {
        var excess = load - 1;
        var random = 4 * load / (capacityPerHour * PeriodSeconds / 3600);
        return PeriodSeconds / 4 * (excess + Math.Sqrt((excess * excess) + random));
    }

    /// <summary>
    /// A cost raised by up to the margin as its way fills. Making these equal favours the emptier way, and leaves no
    /// way more than the margin dearer than another.
    /// </summary>
    public static double Weighted(double cost, double load, double margin) =>
        cost * (1 + (margin * Math.Clamp((load - RoomyLoad) / (1 - RoomyLoad), 0, 1)));
}
