using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>Each link's time in each of a run of intervals: the truth, or the belief of a simple method.</summary>
internal sealed class SteppedTimes(float[][] seconds) : ILinkTimes
{
    private const float FadeIntervals = 12;

    public static SteppedTimes FreeFlow(RoadNetwork network) => Snapshot(network, new LinkState?[network.Links.Length]);

    /// <summary>The latest times, held.</summary>
    public static SteppedTimes Snapshot(RoadNetwork network, IReadOnlyList<LinkState?> states) =>
        new([
            .. network.Links.Select(
                (link, index) => new[] { states[index]?.Seconds[^1] ?? (float)link.FreeFlowSeconds }
            ),
        ]);

    public static SteppedTimes Of(Forecast forecast) =>
        new([.. forecast.Network.LinkIds.Select(link => forecast.SecondsOf(link))]);

    /// <summary>Valhalla's rule: the live speed gives way to the usual one in a straight line over an hour.</summary>
    public static SteppedTimes LinearFade(Forecast history, IReadOnlyList<LinkState?> states)
    {
        return new([.. states.Select((state, link) => Fade(state?.Seconds[^1], history.SecondsOf(new LinkId(link))))]);

        static float[] Fade(float? live, float[] usual) =>
            [
                .. usual.Select(
                    (time, at) => 1 / float.Lerp(1 / (live ?? time), 1 / time, Math.Min(1, (at + 0.5f) / FadeIntervals))
                ),
            ];
    }

    public float SecondsAt(LinkId link, int interval) =>
        seconds[link.Index][Math.Min(interval, seconds[link.Index].Length - 1)];

    public double Exit(LinkId link, double enter) => LinkTraversal.Exit(seconds[link.Index], enter);

    /// <summary>The length of a route for a departure at <paramref name="clock"/>.</summary>
    public double SecondsAlong(LinkSpan[] route, double clock) =>
        route.Aggregate(clock, (now, span) =>
            LinkTraversal.Exit(seconds[span.Link.Index], now + span.TurnSeconds, span.Share)
        ) - clock;

    public static int IntervalAt(double clock) => (int)(clock / FiveMinutes.Seconds);
}
