using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>A link in one slot, and the seconds that it adds to a time before any factor.</summary>
/// <param name="Cell">The link's index times <see cref="LinkFactors.Slots"/>, plus the slot.</param>
/// <param name="Seconds">The seconds.</param>
internal readonly record struct TimeTerm(int Cell, float Seconds);

/// <summary>A measured time that is the sum of some links' times.</summary>
/// <param name="Terms">The links.</param>
/// <param name="FixedSeconds">What no factor changes: the network's own costs of turns.</param>
/// <param name="Seconds">What was measured.</param>
/// <param name="Precision">One over the variance of its logarithm.</param>
/// <param name="Fold">The part of history that it comes from.</param>
internal readonly record struct MeasuredTime(
    TimeTerm[] Terms,
    float FixedSeconds,
    float Seconds,
    float Precision,
    int Fold
);

/// <summary>Cuts history into parts for cross-validation: by the day, or with too few days by the hour.</summary>
internal readonly record struct Folds(int Days)
{
    public const int Count = 4;
    public const int None = -1;

    public int Of(LocalDate date, int clock) =>
        (Period.DaysBetween(LocalDate.MinIsoValue, date) + (Days >= Count ? 0 : clock * FiveMinutes.Seconds / 3600))
        % Count;
}
