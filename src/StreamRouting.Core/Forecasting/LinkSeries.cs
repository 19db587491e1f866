using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// A link's observed and usual slowness side by side, over a run of intervals. Learning and forecasting both read
/// these.
/// </summary>
internal sealed class LinkSeries
{
    private readonly float[] observed;
    private readonly HistoricalProfile[] usual;

    /// <param name="first">The first interval.</param>
    /// <param name="moments">Where each interval stands in the week.</param>
    /// <param name="days">The link's usual days, by <see cref="DayKind"/>.</param>
    /// <param name="observed">From the first interval on, with NaN for gaps. It may stop early.</param>
    public LinkSeries(FiveMinutes first, TimeOfWeek[] moments, ReadOnlySpan<DailyProfile?> days, float[] observed)
    {
        First = first;
        TimesOfWeek = moments;
        this.observed = observed;
        usual = new HistoricalProfile[moments.Length];
        for (var at = 0; at < usual.Length; at++)
        {
            usual[at] = days[(int)moments[at].Kind]?.At(moments[at].Clock) ?? new HistoricalProfile(float.NaN, 0);
        }

        HistoryDays = days[(int)moments[moments.Length / 2].Kind]?.Days ?? 1;
    }

    public FiveMinutes First { get; }

    public TimeOfWeek[] TimesOfWeek { get; }

    public int HistoryDays { get; }

    /// <summary>Whether its usual days are those of a neighbour, because it has none.</summary>
    public bool UsesNeighbourProfile { get; init; }

    /// <summary>Its simulated days, by <see cref="DayKind"/>.</summary>
    public DailyProfile?[]? Prior { get; init; }

    public float Observed(int at) => (uint)at < (uint)observed.Length ? observed[at] : float.NaN;

    public TimeOfWeek MomentAt(int at) => TimesOfWeek[Math.Clamp(at, 0, TimesOfWeek.Length - 1)];

    public HistoricalProfile ProfileAt(int at) => usual[Math.Clamp(at, 0, usual.Length - 1)];

    /// <summary>What history says, or else the simulated prior, and how many days of readings that is worth.</summary>
    public Baseline Expected(int at)
    {
        var known = ProfileAt(at);
        if (Prior is null || !float.IsNaN(known.Level))
        {
            return new(known, HistoryDays);
        }

        var moment = MomentAt(at);
        return new(Prior[(int)moment.Kind]?.At(moment.Clock) ?? known, SimulatedPrior.WorthDays);
    }

    /// <summary>How much slower than usual it was; NaN where either is unknown.</summary>
    public float Deviation(int at) => Observed(at) - ProfileAt(at).Level;

    /// <summary>
    /// The newest observed interval among the <paramref name="count"/> that end at <paramref name="at"/>, or -1.
    /// </summary>
    public int Newest(int at, int count)
    {
        for (var seen = Math.Min(at, observed.Length - 1); seen > at - count && seen >= 0; seen--)
        {
            if (!float.IsNaN(observed[seen]))
            {
                return seen;
            }
        }

        return -1;
    }

    internal readonly record struct Baseline(HistoricalProfile Usual, int Days);
}
