using NodaTime;

namespace StreamRouting.Core.Time;

/// <summary>The US federal holidays, and the weekdays on which those that fall at a weekend are observed.</summary>
internal static class FederalHolidays
{
    public static bool Contains(LocalDate date)
    {
        var week = ((date.Day - 1) / 7) + 1;
        return HasFixedDate(date)
            || date.DayOfWeek switch
            {
                IsoDayOfWeek.Monday => HasFixedDate(date.PlusDays(-1))
                    || (date.Month, week) is (1, 3) or (2, 3) or (9, 1) or (10, 2)
                    || date is { Month: 5, Day: >= 25 },
                IsoDayOfWeek.Thursday => (date.Month, week) is (11, 4),
                IsoDayOfWeek.Friday => HasFixedDate(date.PlusDays(1)),
                _ => false,
            };
    }

    private static bool HasFixedDate(LocalDate date) =>
        (date.Month, date.Day) is (1, 1) or (7, 4) or (11, 11) or (12, 25)
        || date is { Month: 6, Day: 19, Year: >= 2021 };
}
