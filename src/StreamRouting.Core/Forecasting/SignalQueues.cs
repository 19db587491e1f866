using StreamRouting.Core.Flows;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// What a busy street does to one driver's time. Detectors give the mean of all, but near capacity each driver misses
/// some number of green lights. Taken as a Poisson count of cycles, that delay has a variance of its mean times a cycle.
/// </summary>
internal static class SignalQueues
{
    private const double CycleSeconds = 120;

    // Shorter links share one signal.
    private const double SignalSpacingMetres = 400;

    // The readings already show the rest of the delay.
    private const double UnseenShare = 0.5;

    /// <summary>In seconds. Overload is left out, since it lengthens the link's time for everybody.</summary>
    public static double DelayOn(Link link, LinkFlow flow) =>
        LinkFlows.IsUninterrupted(link)
            ? 0
            : QueueDelay.Seconds(Math.Min(1, flow.Recent / flow.Capacity), flow.Capacity)
                * Math.Min(1, link.LengthMetres / SignalSpacingMetres);

    public static TripTime AddTo(TripTime time, double delaySeconds)
    {
        var median = Math.Exp(time.Centre) + (UnseenShare * delaySeconds);
        var spread = Math.Sqrt(CycleSeconds * delaySeconds) / median;
        double Widened(double width, double tail) =>
            double.Hypot(width, spread * ErrorDistribution.Normal.Quantile(tail) / time.Shape.Quantile(tail));
        return new(Math.Log(median), Widened(time.Below, 0.05), Widened(time.Above, 0.95), time.Shape);
    }
}
