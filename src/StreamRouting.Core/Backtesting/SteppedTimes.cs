using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>Each link's time in each of a run of intervals: the truth, or the belief of a simple method.</summary>
internal sealed class SteppedTimes(float[][] seconds) : ILinkTimes
{
    private const double FadeIntervals = 12;

    public static SteppedTimes FreeFlow(RoadNetwork network) => Snapshot(network, new LinkState?[network.Links.Length]);

    /// <summary>The latest times, held.</summary>
    public static SteppedTimes Snapshot(RoadNetwork network, IReadOnlyList<LinkState?> states) =>
        new([.. network.Links.Select((link, index) => new[] { states[index]?.Seconds[^1] ?? (float)link.FreeFlowSeconds })]);

    public static SteppedTimes Of(Forecast forecast) => new([.. forecast.Network.LinkIds.Select(link => forecast[link].Seconds)]);

    /// <summary>Valhalla's rule: the live speed gives way to the usual one in a straight line over an hour.</summary>
    public static SteppedTimes LinearFade(Forecast history, IReadOnlyList<LinkState?> states) => new(
    [
        .. history.Network.LinkIds.Select(link => history[link].Seconds
            .Select((usual, at) => (float)(1 / double.Lerp(1 / (states[link.Index]?.Seconds[^1] ?? usual), 1 / usual, Math.Min(1, (at + 0.5) / FadeIntervals))))
            .ToArray()),
    ]);

    public float SecondsAt(LinkId link, int interval) => seconds[link.Index][Math.Min(interval, seconds[link.Index].Length - 1)];

    public double Exit(LinkId link, double enter) => Driving.Exit(seconds[link.Index], enter);

    /// <summary>The length of a route for a departure at <paramref name="clock"/>.</summary>
    public double SecondsAlong(List<LinkId> route, double clock) => route.Aggregate(clock, (now, link) => Exit(link, now)) - clock;

    public static int IntervalAt(double clock) => (int)(clock / FiveMinutes.Seconds);
}
