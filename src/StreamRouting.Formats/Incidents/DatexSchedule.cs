using System.Xml.Linq;
using NodaTime;
using NodaTime.Text;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Time;

namespace StreamRouting.Formats.Incidents;

/// <summary>The periods in which a DATEX II situation record holds, such as each night of a month.</summary>
/// <param name="zone">For times that give no offset.</param>
/// <param name="publishedAt">What recurs is listed from the day before this.</param>
internal sealed class DatexSchedule(DateTimeZone zone, Instant? publishedAt)
{
    /// <summary>How far ahead recurring periods are listed. Each snapshot moves that on.</summary>
    public const int DaysAhead = 14;

    /// <summary>Of the periods and exceptions that a record lists, and of the hours in each.</summary>
    public const int MaxPeriods = 400;

    private const int MaxHours = 12;

    private static readonly string[] Understood =
    [
        "recurringTimePeriodOfDay",
        "recurringDayWeekMonthPeriod",
        "startOfPeriod",
        "endOfPeriod",
        "periodName",
    ];

    public static bool IsScheduled(XElement validity) => validity.Elements().Any(IsPeriod);

    public Instant? TimeOf(string? text) =>
        text is not null && IsoTime.TryParse(text, zone, out var time, out _) && time.InUtc().Year is >= 1990 and < 9999
            ? Instant.Min(time, Incident.UntilFurtherNotice)
            : null;

    /// <summary>Null where a time cannot be read, or the schedule is of a kind that is not understood.</summary>
    public List<Interval>? PeriodsOf(XElement validity)
    {
        if (
            validity.Element("overallStartTime") is null
            || validity.Elements().Count(IsPeriod) > MaxPeriods
            || Bounds(
                validity,
                "overallStartTime",
                "overallEndTime",
                new(Instant.MinValue, Incident.UntilFurtherNotice)
            )
                is not { } overall
        )
        {
            return null;
        }

        var valid = validity.Elements("validPeriod").Select(period => Expand(period, overall)).ToList();
        var exceptions = validity.Elements("exceptionPeriod").Select(period => Expand(period, overall)).ToList();
        return valid.Contains(null) || exceptions.Contains(null)
            ? null
            :
            [
                .. exceptions
                    .SelectMany(each => each!)
                    .Aggregate(valid.Count == 0 ? [overall] : valid.SelectMany(each => each!).ToList(), Without)
                    .Where(period => period.Start < period.End)
                    .OrderBy(period => period.Start)
                    .ThenByDescending(period => period.End)
                    .DistinctBy(period => period.Start)
                    .Take(MaxPeriods),
            ];
    }

    private static bool IsPeriod(XElement part) => part.Name.LocalName is "validPeriod" or "exceptionPeriod";

    private static Interval Within(Instant start, Instant end, Interval bounds)
    {
        var from = Instant.Max(start, bounds.Start);
        return new Interval(from, Instant.Max(from, Instant.Min(end, bounds.End)));
    }

    private static List<Interval> Without(List<Interval> periods, Interval gap) =>
        gap.Start == gap.End
            ? periods
            :
            [
                .. periods
                    .SelectMany(period =>
                        new[] { Within(period.Start, gap.Start, period), Within(gap.End, period.End, period) }
                    )
                    .Where(period => period.Start < period.End),
            ];

    private Interval? Bounds(XElement part, string startName, string endName, Interval outer)
    {
        var start = part.Element(startName) is { } first ? TimeOf(first.Value) : outer.Start;
        var end = part.Element(endName) is { } last ? TimeOf(last.Value) : Instant.MaxValue;
        return start <= end ? Within(start.Value, end.Value, outer) : null;
    }

    private List<Interval>? Expand(XElement period, Interval overall)
    {
        var hours = period.Elements("recurringTimePeriodOfDay").ToList();
        var days = period.Elements("recurringDayWeekMonthPeriod").Elements().ToList();
        if (
            Bounds(period, "startOfPeriod", "endOfPeriod", overall) is not { } bounds
            || period.Elements().Any(part => !Understood.Contains(part.Name.LocalName))
            || days.Exists(day => day.Name.LocalName != "applicableDay")
            || hours.Count > MaxHours
        )
        {
            return null;
        }

        if (hours.Count + days.Count == 0)
        {
            return [bounds];
        }

        var first = Instant.Max(bounds.Start, publishedAt ?? bounds.Start).InZone(zone).Date.PlusDays(-1);
        var periods = new List<Interval>();
        foreach (var date in Enumerable.Range(0, DaysAhead + 2).Select(first.PlusDays))
        {
            var name = date.DayOfWeek.ToString();
            if (days.Count > 0 && !days.Exists(day => day.Value.Equals(name, StringComparison.OrdinalIgnoreCase)))
            {
                continue;
            }

            foreach (var part in hours.DefaultIfEmpty())
            {
                Instant? On(LocalDate day, string end) =>
                    part is null ? zone.AtStartOfDay(day).ToInstant() : At(day, part.Element(end)?.Value);
                if (On(date, "startTimeOfPeriod") is not { } start || On(date, "endTimeOfPeriod") is not { } sameDay)
                {
                    return null;
                }

                var end = sameDay > start ? sameDay : On(date.PlusDays(1), "endTimeOfPeriod");
                periods.Add(Within(start, end ?? start, bounds));
            }
        }

        return periods;
    }

    private Instant? At(LocalDate date, string? clock) =>
        clock is null ? null
        : LocalTimePattern.ExtendedIso.Parse(clock) is { Success: true } local
            ? zone.AtLeniently(date + local.Value).ToInstant()
        : TimeOf($"{LocalDatePattern.Iso.Format(date)}T{clock}");
}
