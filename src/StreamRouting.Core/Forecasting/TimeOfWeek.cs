using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>The kinds of day that have usual times of their own.</summary>
internal enum DayKind : byte
{
    Monday,
    Tuesday,
    Wednesday,
    Thursday,
    Friday,
    Saturday,
    Sunday,
    Holiday,
}

/// <summary>
/// Where an interval stands in the local week: its kind of day, and its place on the clock from 0 to 287.
/// </summary>
internal readonly record struct TimeOfWeek(DayKind Kind, int Clock)
{
    public const int KindCount = 8;

    public static DayKind KindOf(TrafficCalendar calendar, LocalDate date) =>
        calendar.TypeOf(date) == DayType.Holiday ? DayKind.Holiday : (DayKind)(date.DayOfWeek - IsoDayOfWeek.Monday);

    public static TimeOfWeek[] Run(TrafficCalendar calendar, FiveMinutes first, int count)
    {
        var moments = new TimeOfWeek[count];
        for (var at = 0; at < count; at++)
        {
            moments[at] = new TimeOfWeek(
                KindOf(calendar, calendar.DateOf((first + at).Start)),
                calendar.ClockIndex(first + at)
            );
        }

        return moments;
    }
}
