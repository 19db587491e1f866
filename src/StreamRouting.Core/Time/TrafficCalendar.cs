using NodaTime;

namespace StreamRouting.Core.Time;

internal enum DayType
{
    Weekday,
    Saturday,
    Sunday,
    Holiday,
}

/// <summary>Turns moments into the local dates, day types and times of day that traffic follows.</summary>
/// <param name="zone">The network's time zone.</param>
/// <param name="holidays">Replaces the US federal holidays.</param>
internal sealed class TrafficCalendar(DateTimeZone zone, IReadOnlySet<LocalDate>? holidays = null)
{
    public DateTimeZone Zone => zone;

    /// <summary>Null for the US federal ones.</summary>
    public IReadOnlySet<LocalDate>? Holidays { get; private set; } = holidays;

    /// <summary>Whether the user named the holidays. If not, a store may supply those that it was last given.</summary>
    public bool HolidaysAreGiven { get; init; } = holidays is not null;

    /// <summary>For opening a store, before any day's type is asked for.</summary>
    public void Adopt(IReadOnlySet<LocalDate> stored) => Holidays = stored;

    public LocalDate DateOf(Instant time) => time.InZone(zone).Date;

    public LocalDay DayOf(FiveMinutes interval) => Day(DateOf(interval.Start));

    public LocalDay Day(LocalDate date)
    {
        var first = FirstFrom(date);
        return new LocalDay(date, first, FirstFrom(date.PlusDays(1)) - first);
    }

    /// <summary>
    /// Where the interval stands on the local clock face, 0 to 287. A repeated hour has the same places twice.
    /// </summary>
    public int ClockIndex(FiveMinutes interval) =>
        (int)(interval.Start.InZone(zone).TimeOfDay.TickOfDay / NodaConstants.TicksPerSecond / FiveMinutes.Seconds);

    public DayType TypeOf(LocalDate date) =>
        (Holidays?.Contains(date) ?? FederalHolidays.Contains(date))
            ? DayType.Holiday
            : date.DayOfWeek switch
            {
                IsoDayOfWeek.Saturday => DayType.Saturday,
                IsoDayOfWeek.Sunday => DayType.Sunday,
                _ => DayType.Weekday,
            };

    // Lenient, because some zones skip midnight, and a few have skipped a whole date.
    private FiveMinutes FirstFrom(LocalDate date) =>
        FiveMinutes.Containing(zone.AtLeniently(date.AtMidnight()).ToInstant());
}
