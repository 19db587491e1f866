namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// What the residual model makes of one link, at each of <see cref="Leads"/>. The default corrects nothing.
/// </summary>
/// <param name="outputs">What to add to the deviation decay's slowness at each lead, and then the logarithm of each
/// spread.</param>
/// <param name="trust">From 0 to 1.</param>
/// <param name="blind">Whether the link itself was not observed, so that even lead 0 is a guess.</param>
internal readonly ref struct Correction(ReadOnlySpan<float> outputs, float trust, bool blind)
{
    /// <summary>The spread that an output of 0 stands for.</summary>
    public const float UnitSpread = 0.1f;

    /// <summary>The slowness that an output of 1 stands for.</summary>
    public const float UnitSlowness = 0.25f;

    private readonly ReadOnlySpan<float> outputs = outputs;

    /// <summary>In intervals after the newest reading.</summary>
    public static ReadOnlySpan<int> Leads => [1, 2, 3, 5, 8, 12, 18, 26];

    public static float SpreadOf(float output) => UnitSpread * MathF.Exp(Math.Clamp(output, -3, 2.5f));

    public SlownessForecast Apply(SlownessForecast rule, int lead)
    {
        if (trust == 0 || lead >= DeviationDecay.MaxLead)
        {
            return rule;
        }

        var after = 1;
        while (after < Leads.Length - 1 && Leads[after] < lead)
        {
            after++;
        }

        var share = Math.Clamp((float)(lead - Leads[after - 1]) / (Leads[after] - Leads[after - 1]), 0, 1);
        var weight = trust * Math.Min(1, (float)(DeviationDecay.MaxLead - lead) / (DeviationDecay.MaxLead - Leads[^1]));
        var added = lead == 0 && !blind ? 0 : UnitSlowness * float.Lerp(outputs[after - 1], outputs[after], share);
        var spread = SpreadOf(float.Lerp(outputs[Leads.Length + after - 1], outputs[Leads.Length + after], share));
        return new(rule.Slowness + (weight * Math.Clamp(added, -2, 2)), float.Lerp(rule.Spread, spread, weight));
    }
}
