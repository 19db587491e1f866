namespace StreamRouting.Core.Forecasting;

/// <summary>
/// The forecast for a link that only single vehicles time. One slow vehicle has most likely met a red light, so its
/// news is shrunk towards the usual time. Several in a row, or one at a crawl, are taken for a jam.
/// </summary>
internal readonly struct ThinForecast
{
    private const int IntervalsRead = 12;
    private const float IntervalsToFade = 6;

    // The prior of the link's true deviation: nearly always small, and now and then a jam.
    private const float OrdinarySd = 0.15f;
    private const float JamOdds = 0.005f;
    private const float JamMean = 1.2f;
    private const float JamSd = 0.7f;

    // Most of one vehicle's scatter on a link is its luck at one junction, which evens out along a route.
    private const float SharedScatter = 0.4f;
    private const float LeastSpread = 0.08f;
    private const float MostSpread = 0.4f;
    private const float LeastNoise = 0.1f;

    private readonly LinkFactors usual;
    private readonly LinkSeries series;
    private readonly int link;
    private readonly int anchor;
    private readonly float deviation;
    private readonly float spread;

    public ThinForecast(ThinTimes times, int link, LinkSeries series, int anchor)
    {
        (usual, this.link, this.series, this.anchor) = (times.Slowness, link, series, anchor);
        var scatter = times.Scatter[link];
        spread = Math.Clamp(SharedScatter * scatter, LeastSpread, MostSpread);
        var noise = Math.Max(LeastNoise * LeastNoise, MathF.Log(1 + (scatter * scatter)));
        var (weights, sum) = (0f, 0f);
        for (var at = anchor; at >= 0 && at > anchor - IntervalsRead; at--)
        {
            if (series.Observed(at) is var seen && !float.IsNaN(seen))
            {
                var weight = MathF.Exp((at - anchor) / IntervalsToFade);
                weights += weight;
                sum += weight * (seen - UsualAt(at) + (noise / 2));
            }
        }

        deviation = weights > 0 ? PosteriorMean(sum / weights, noise / weights) : 0;
    }

    public SlownessForecast At(int at) =>
        new(UsualAt(at) + (anchor < 0 ? 0 : deviation * DeviationDecay.Freshness(at - anchor)), spread);

    private static float PosteriorMean(float seen, float noise)
    {
        (float LogLikelihood, float Mean) Under(float mean, float sd)
        {
            var variance = (sd * sd) + noise;
            var apart = seen - mean;
            return (-((apart * apart / variance) + MathF.Log(variance)) / 2, mean + (apart * sd * sd / variance));
        }

        var (ordinary, jam) = (Under(0, OrdinarySd), Under(JamMean, JamSd));
        var jamChance = 1 / (1 + (MathF.Exp(ordinary.LogLikelihood - jam.LogLikelihood) / JamOdds));
        return float.Lerp(ordinary.Mean, jam.Mean, jamChance);
    }

    private float UsualAt(int at) => usual.At(link, series.MomentAt(at));
}
