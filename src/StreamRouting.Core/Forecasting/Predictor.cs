using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Numerics;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Forecasts one link at a time: the deviation decay, corrected by the residual model as far as that can be trusted.
/// For one thread.
/// </summary>
internal sealed class Predictor(
    RoadNetwork network,
    RoadNeighbours neighbours,
    ResidualModel? residual,
    LearntTimes? learnt = null
)
{
    // A time rests on live data while the reading is under half an hour old, and the forecast under an hour and a half
    // ahead.
    private const int LiveAge = 6;
    private const int LiveLead = 18;

    // Silent for this many intervals longer than its neighbours, a link is forecast from them.
    private const int Patience = 3;
    private const int NearHops = 2;

    private readonly Perceptron? perceptron = residual?.NewPerceptron();
    private readonly LinkSeries?[] road = new LinkSeries?[(2 * RoadNeighbours.Reach) + 1];

    /// <summary>Nothing observed after <paramref name="now"/> is read. </summary>
    public LinkForecast Predict(
        Func<int, LinkSeries?> seriesOf,
        int link,
        FiveMinutes now,
        FiveMinutes first,
        int count
    )
    {
        neighbours.Around(link, seriesOf, road);
        var series = road[RoadNeighbours.Reach]!;
        var present = now - series.First;
        var own = series.Newest(present, DeviationDecay.MaxLead);
        var near =
            own >= present - Patience || float.IsNaN(series.ProfileAt(present).Level) ? -1 : NewestNearby(present);
        (own, var anchor) = near >= 0 && (own < 0 || near - own > Patience) ? (-1, near) : (own, own);
        var evidence = learnt?.EvidenceOn(link) ?? LinkEvidence.None;
        var thin = learnt?.ThinTimesFor(link, series.Expected(present).Usual, series.ProfileAt(present)) is { } times
            ? Thin(times, link, present)
            : (ThinForecast?)null;
        var rule = new DeviationDecay(series, own);
        var correction =
            anchor >= 0 && residual is not null && !float.IsNaN(series.ProfileAt(anchor).Level)
                ? residual.Correct(perceptron!, road, anchor, blind: own < 0)
                : default;

        var forecast = new LinkForecast(new float[count], new ForecastUncertainty[count]);
        var free = (float)network.Links[link].FreeFlowSeconds;
        for (var index = 0; index < count; index++)
        {
            var at = first + index - series.First;
            var lead = anchor < 0 ? DeviationDecay.MaxLead : at - anchor;
            var (slowness, spread) = thin?.At(at) ?? correction.Apply(rule.At(at), lead);
            slowness += learnt?.Correction?.At(link, series.MomentAt(at)) ?? 0;
            var usual = series.ProfileAt(at);
            var basis =
                own >= 0 && present - own <= LiveAge && lead <= LiveLead ? Basis.Live
                : !float.IsNaN(usual.Level) || (evidence != LinkEvidence.None && learnt!.CoversEveryLink)
                    ? Basis.History
                : float.IsNaN(series.Expected(at).Usual.Level) ? Basis.FreeFlow
                : Basis.Simulated;
            spread = series.UsesNeighbourProfile && own < 0 ? float.Hypot(spread, usual.Spread) : spread;
            forecast.Seconds[index] = free * MathF.Exp(slowness);
            forecast.Uncertainties[index] = new ForecastUncertainty(
                spread,
                DeviationDecay.Freshness(lead),
                basis,
                IsThin: basis >= Basis.History && (evidence.HasFlag(LinkEvidence.Thin) || float.IsNaN(usual.Level))
            );
        }

        return forecast;
    }

    private ThinForecast Thin(ThinTimes times, int link, int present)
    {
        Span<int> links = stackalloc int[road.Length];
        neighbours.Around(link, links);
        return new ThinForecast(times, links, road, present);
    }

    private int NewestNearby(int present)
    {
        var newest = -1;
        for (var hop = -NearHops; hop <= NearHops && residual is not null; hop++)
        {
            newest =
                hop == 0
                    ? newest
                    : Math.Max(newest, road[RoadNeighbours.Reach + hop]?.Newest(present, DeviationDecay.MaxLead) ?? -1);
        }

        return newest;
    }
}
