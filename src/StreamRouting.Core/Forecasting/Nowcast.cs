using StreamRouting.Core.Flows;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Corrects a link's forecast by its latest counts. The forecast rests on five-minute means and on days when traffic
/// went other ways, so it trails a queue that is growing or clearing.
/// </summary>
internal static class Nowcast
{
    private const double FadeSeconds = 900;

    public static void Apply(Link link, LinkFlow flow, FiveMinutes first, LinkForecast forecast)
    {
        // The counts of a faulty detector are as little use as its speeds.
        if (
            forecast.Uncertainties[0].Basis != Basis.Live
            || flow.SecondsOn(link, forecast.Seconds[0]) is not { } counted
        )
        {
            return;
        }

        var queue = SignalQueues.DelayOn(link, flow);

        // A freeway's learnt trend stands, and only its level is mended. A street's is that of other route choices.
        var ratio = counted / forecast.Seconds[0];
        var keepsTrend = LinkFlows.IsUninterrupted(link);
        for (var at = 0; at < forecast.Seconds.Length; at++)
        {
            var weight = Math.Exp(-Math.Max(0, ((first + at).Start - flow.Time).TotalSeconds) / FadeSeconds);
            var seconds = forecast.Seconds[at];
            var gap =
                (keepsTrend ? Math.Max(ratio * seconds, Math.Min(seconds, link.FreeFlowSeconds)) : counted) - seconds;

            // A gap within the forecast's own error is mostly the noise of the counts.
            var sd = seconds * forecast.Uncertainties[at].Spread;
            var trust = gap == 0 ? 0 : gap * gap / ((gap * gap) + (sd * sd));
            forecast.Seconds[at] += (float)(weight * trust * gap);
            forecast.Uncertainties[at] = forecast.Uncertainties[at] with { QueueSeconds = (Half)(weight * queue) };
        }
    }
}
