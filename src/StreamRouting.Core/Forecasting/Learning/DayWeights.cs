using NodaTime;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// How much each date counts. Traffic drifts, so a day counts half as much after four weeks. The weights are whole
/// numbers that do not depend on the newest date, so that a day can be added to a sum and taken out again exactly.
/// </summary>
/// <param name="FirstPeriod">The four weeks, counted from the start of the calendar, whose days weigh least.</param>
internal readonly record struct DayWeights(int FirstPeriod)
{
    /// <summary>The most days that can be summed. Beyond it a sum could overflow.</summary>
    public const int MaxDays = 400;

    private const int HalfLifeDays = 28;

    private static readonly long[] WithinPeriod =
    [
        .. Enumerable
            .Range(0, HalfLifeDays)
            .Select(day => (long)Math.Round(256 * Math.Pow(2, (double)day / HalfLifeDays))),
    ];

    public static DayWeights From(LocalDate oldest) => new(NumberOf(oldest) / HalfLifeDays);

    /// <summary>A date's weight, where the newest has 1.</summary>
    public static float Relative(LocalDate date, LocalDate newest) =>
        MathF.Pow(0.5f, (float)Period.DaysBetween(date, newest) / HalfLifeDays);

    public long Of(LocalDate date)
    {
        var (period, day) = Math.DivRem(NumberOf(date), HalfLifeDays);
        return WithinPeriod[day] << (period - FirstPeriod);
    }

    private static int NumberOf(LocalDate date) => Period.DaysBetween(LocalDate.MinIsoValue, date);
}
