namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>Pools a link's usual days from its sums.</summary>
/// <remarks>
/// Weekdays pool each other, with the same weekday weighted three times. A slot with no data takes those up to an hour
/// away. Saturdays, Sundays and holidays stand in for each other, but never for a weekday, nor a weekday for them.
/// </remarks>
internal static class ProfileEstimator
{
    private const int SameWeekdayWeight = 3;
    private const int WiderKnots = 4;

    /// <summary>
    /// Pools the days of the same type, falling back first on a wider slot and then on similar days. Null where there
    /// are none.
    /// </summary>
    public static DailyProfile? ProfileOn(this LinkRollup rollup, DayKind kind, bool withFlatDays)
    {
        Span<Pool> same = stackalloc Pool[DailyProfile.Knots];
        Span<Pool> similar = stackalloc Pool[DailyProfile.Knots];
        var sameDays = 0;
        var similarDays = 0;
        var isWeekday = kind < DayKind.Saturday;
        var last = isWeekday ? DayKind.Friday : DayKind.Holiday;
        for (var other = isWeekday ? DayKind.Monday : DayKind.Saturday; other <= last; other++)
        {
            var (days, sums) = rollup.Of(other, withFlatDays);
            var isSameType = isWeekday || kind == other;
            sameDays += isSameType ? days : 0;
            similarDays += isSameType ? 0 : days;
            var pools = isSameType ? same : similar;
            var weight = kind == other ? SameWeekdayWeight : 1;
            for (var knot = 0; 3 * knot < sums.Length; knot++)
            {
                pools[knot] = pools[knot].Plus(new(sums[3 * knot], sums[(3 * knot) + 1], sums[(3 * knot) + 2]), weight);
            }
        }

        if (sameDays + similarDays == 0)
        {
            return null;
        }

        Span<HistoricalProfile> usual = stackalloc HistoricalProfile[DailyProfile.Knots];
        for (var knot = 0; knot < usual.Length; knot++)
        {
            usual[knot] = (Near(same, knot) is { Weight: > 0 } pool ? pool : Near(similar, knot)).Usual();
        }

        return new DailyProfile(usual, Math.Max(1, sameDays));
    }

    private static Pool Near(ReadOnlySpan<Pool> pools, int knot)
    {
        var pool = pools[knot];
        for (var apart = 1; apart <= WiderKnots && pool.Weight == 0; apart++)
        {
            pool = pools[(knot + apart) % pools.Length].Plus(pools[(knot + pools.Length - apart) % pools.Length], 1);
        }

        return pool;
    }

    private readonly record struct Pool(double Weight, double Slowness, double Time)
    {
        public HistoricalProfile Usual()
        {
            if (Weight <= 0)
            {
                return new HistoricalProfile(float.NaN, 0);
            }

            var scale = 1 / (Weight * LinkRollup.Unit);
            var level = (float)(Slowness * scale);
            return new(level, MathF.Sqrt(2 * MathF.Max(0, MathF.Log((float)(Time * scale)) - level)));
        }

        public Pool Plus(Pool other, double times) =>
            new(Weight + (times * other.Weight), Slowness + (times * other.Slowness), Time + (times * other.Time));
    }
}
