namespace StreamRouting.Core.Forecasting;

/// <summary>
/// The forecast for a link that only single vehicles time. One slow vehicle has most likely met a red light, so its
/// news is shrunk towards the usual time. Several in a row, or one at a crawl, are taken for a jam.
/// </summary>
internal readonly struct ThinForecast
{
    /// <summary>How many links each way along the road it reads.</summary>
    public const int Reach = 4;

    private const int IntervalsRead = 12;
    private const float IntervalsToFade = 6;

    // A time on the next link of the road counts this share as much as one on the link itself, and so on.
    private const float NeighbourShare = 0.6f;

    // The prior of the link's true deviation: nearly always moderate, and now and then a jam.
    private const float OrdinarySd = 0.28f;
    private const float JamOdds = 0.005f;
    private const float JamMean = 1.2f;
    private const float JamSd = 0.7f;

    // Most of one vehicle's scatter on a link is its luck at one junction, which evens out along a route.
    private const float SharedScatter = 0.3f;
    private const float LeastSpread = 0.08f;
    private const float MostSpread = 0.4f;
    private const float LeastNoise = 0.1f;

    private readonly LinkFactors usual;
    private readonly LinkSeries series;
    private readonly int link;
    private readonly int present;
    private readonly float deviation;
    private readonly float spread;

    /// <param name="times">The usual times.</param>
    /// <param name="links">The road, as <see cref="RoadNeighbours"/> gives it.</param>
    /// <param name="road">The same links' series.</param>
    /// <param name="present">The last interval that may be read.</param>
    public ThinForecast(ThinTimes times, ReadOnlySpan<int> links, ReadOnlySpan<LinkSeries?> road, int present)
    {
        usual = times.Slowness;
        link = links[RoadNeighbours.Reach];
        series = road[RoadNeighbours.Reach]!;
        this.present = present;
        spread = Math.Clamp(SharedScatter * times.Scatter[link], LeastSpread, MostSpread);
        var precision = 0f;
        var sum = 0f;
        for (var hop = -Reach; hop <= Reach; hop++)
        {
            // A detector's link has no thin times to be compared with.
            var near = links[RoadNeighbours.Reach + hop];
            var nearSeries = road[RoadNeighbours.Reach + hop];
            var newest = nearSeries?.Newest(present, IntervalsRead) ?? -1;
            if (newest < 0 || !float.IsNaN(nearSeries!.ProfileAt(present).Level))
            {
                continue;
            }

            var noise = Math.Max(LeastNoise * LeastNoise, MathF.Log(1 + (times.Scatter[near] * times.Scatter[near])));
            for (
                var (at, weight) = (
                    newest,
                    MathF.Pow(NeighbourShare, Math.Abs(hop)) * MathF.Exp((newest - present) / IntervalsToFade) / noise
                );
                at >= 0 && at > present - IntervalsRead;
                at--, weight *= Fading
            )
            {
                if (nearSeries.Observed(at) is var seen && !float.IsNaN(seen))
                {
                    precision += weight;
                    sum += weight * (seen - usual.At(near, nearSeries.MomentAt(at)) + (noise / 2));
                }
            }
        }

        deviation = precision > 0 ? PosteriorMean(sum / precision, 1 / precision) : 0;
    }

    private static float Fading => MathF.Exp(-1 / IntervalsToFade);

    public SlownessForecast At(int at) =>
        new(usual.At(link, series.MomentAt(at)) + (deviation * DeviationDecay.Freshness(at - present)), spread);

    private static float PosteriorMean(float seen, float noise)
    {
        (float LogLikelihood, float Mean) Under(float mean, float sd)
        {
            var variance = (sd * sd) + noise;
            var apart = seen - mean;
            return (-((apart * apart / variance) + MathF.Log(variance)) / 2, mean + (apart * sd * sd / variance));
        }

        var ordinary = Under(0, OrdinarySd);
        var jam = Under(JamMean, JamSd);
        var jamChance = 1 / (1 + (MathF.Exp(ordinary.LogLikelihood - jam.LogLikelihood) / JamOdds));
        return float.Lerp(ordinary.Mean, jam.Mean, jamChance);
    }
}
