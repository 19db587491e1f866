namespace StreamRouting.Core.Forecasting;

/// <summary>The slowness of the mean time, and the spread about it.</summary>
internal readonly record struct SlownessForecast(float Slowness, float Spread);

/// <summary>
/// The forecast that needs no learning: history, plus the link's newest deviation from it, which holds through the next
/// interval and then fades. It is also the base that a residual model corrects.
/// </summary>
internal readonly struct DeviationDecay
{
    /// <summary>The lead, in intervals, at which nothing of a reading is left.</summary>
    public const int MaxLead = 36;

    // The spread of a link about which nothing is known, and the least of any.
    private const float UnknownSpread = 0.3f;
    private const float LeastSpread = 0.02f;

    // An ordinary deviation fades in 45 minutes. A crawl takes far longer to clear, and a link without a history has
    // nothing better to return to.
    private static readonly float[] Ordinary = Fading(minutes: 45);
    private static readonly float[] Lasting = Fading(minutes: 180);

    private readonly LinkSeries series;
    private readonly int anchor;
    private readonly float deviation;
    private readonly float lasting;

    /// <param name="series">The link.</param>
    /// <param name="anchor">Its newest observed interval, or -1.</param>
    public DeviationDecay(LinkSeries series, int anchor)
    {
        this.series = series;
        this.anchor = anchor;
        if (anchor >= 0)
        {
            var seen = series.Observed(anchor);
            var usual = series.Expected(anchor).Usual.Level;

            // From a fifth of the free speed down to a tenth.
            (deviation, lasting) = float.IsNaN(usual)
                ? (seen, 1)
                : (seen - usual, Math.Clamp((seen - 1.6f) / 0.7f, 0, 1));
        }
    }

    /// <summary>What this rule gives for a link of which nothing is known.</summary>
    public static ForecastUncertainty Unknown { get; } =
        new(MathF.Sqrt((LeastSpread * LeastSpread) + (UnknownSpread * UnknownSpread)), 0, Basis.FreeFlow);

    /// <summary>How much is left of a reading after some intervals.</summary>
    public static float Freshness(int lead) => Ordinary[Math.Min(lead, MaxLead)];

    public SlownessForecast At(int at)
    {
        var lead = anchor < 0 ? MaxLead : Math.Min(at - anchor, MaxLead);
        var left = float.Lerp(Ordinary[lead], Lasting[lead], lasting);
        var (usual, days) = series.Expected(at);
        var level = float.IsNaN(usual.Level) ? 0 : usual.Level;
        var variance = usual.Spread * usual.Spread;

        // A few days understate the spread, and a neighbour's days say little of it.
        var doubt = UnknownSpread * UnknownSpread / (float.IsNaN(usual.Level) ? 1 : days * (days + 1));
        var forgotten = 1 - (left * left);
        var upset = UnknownSpread * deviation * left;
        var spread = MathF.Sqrt(
            (LeastSpread * LeastSpread)
                + ((variance + doubt) * (0.1f + (0.9f * forgotten)))
                + (upset * upset * (0.1f + forgotten))
        );
        return new(level + (left * deviation) + ((1 - left) * variance / 2), spread);
    }

    private static float[] Fading(float minutes)
    {
        var fading = new float[MaxLead + 1];
        for (var lead = 0; lead < MaxLead; lead++)
        {
            fading[lead] = MathF.Exp(-5 * Math.Max(0, lead - 1) / minutes) * Math.Min(1, (MaxLead - lead) / 12f);
        }

        return fading;
    }
}
