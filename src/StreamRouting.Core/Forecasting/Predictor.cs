using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

internal sealed class Predictor(RoadNetwork network)
{
    public const int MaxLead = 36;

    public LinkForecast Predict(Track[] tracks, int link, FiveMinutes now, FiveMinutes first, int count)
    {
        var track = tracks[link];
        var anchor = track.Newest(now - track.First, MaxLead);
        var known = anchor >= 0 && !float.IsNaN(track.Usual(anchor).Level);
        var deviation = anchor < 0 ? 0 : known ? track.Deviation(anchor) : track.Observed(anchor);
        var forecast = new LinkForecast(new float[count], new Certainty[count]);
        for (var index = 0; index < count; index++)
        {
            var at = first + index - track.First;
            var usual = track.Usual(at);
            var fade = anchor < 0 || at - anchor >= MaxLead ? 0 : MathF.Exp(-Math.Max(0, at - anchor - 1) / 18f);
            var level = float.IsNaN(usual.Level) ? 0 : usual.Level + ((1 - fade) * usual.Spread * usual.Spread / 2);
            var basis = fade > 0.3 ? Basis.Live : float.IsNaN(usual.Level) ? Basis.FreeFlow : Basis.History;
            forecast.Seconds[index] = (float)network.Links[link].FreeFlowSeconds * MathF.Exp(level + (fade * deviation));
            forecast.Certainties[index] = new Certainty(usual.Spread + 0.1f, fade, basis);
        }

        return forecast;
    }
}
