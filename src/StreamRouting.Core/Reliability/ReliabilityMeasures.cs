using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Reliability;

/// <summary>The US federal reporting periods, by local time and day of the week.</summary>
internal enum ReportingPeriod
{
    /// <summary>Weekdays, 06 to 10.</summary>
    Morning,

    /// <summary>Weekdays, 10 to 16.</summary>
    Midday,

    /// <summary>Weekdays, 16 to 20.</summary>
    Evening,

    /// <summary>Saturday and Sunday, 06 to 20.</summary>
    Weekend,

    /// <summary>Every day, 20 to 06.</summary>
    Overnight,
}

/// <summary>
/// The reliability of a link or a corridor. A period with no data has no entry: nothing is filled in.
/// </summary>
/// <param name="Samples">The 15-minute averages that it rests on.</param>
/// <param name="Lottr">The level of travel time reliability, p80 / p50, for each period but the night.</param>
/// <param name="Tttr">The truck travel time reliability, p95 / p50, for each period.</param>
/// <param name="PlanningTimeIndex">p95 over the time in free flow, over all periods.</param>
/// <param name="BufferIndex">(p95 − mean) / mean, over all periods.</param>
internal sealed record ReliabilityMeasures(
    int Samples,
    IReadOnlyDictionary<ReportingPeriod, double> Lottr,
    IReadOnlyDictionary<ReportingPeriod, double> Tttr,
    double? PlanningTimeIndex,
    double? BufferIndex
)
{
    private const double ReliableBelow = 1.5;

    public double? WorstLottr => Lottr.Count > 0 ? Lottr.Values.Max() : null;

    public double? WorstTttr => Tttr.Count > 0 ? Tttr.Values.Max() : null;

    /// <summary>Whether the LOTTR is below 1.50 in every period that has data.</summary>
    public bool? Reliable => WorstLottr is { } worst ? worst < ReliableBelow : null;

    /// <param name="calendar">The network's local days.</param>
    /// <param name="days">Five-minute travel times, with NaN where there is none.</param>
    /// <param name="freeFlowSeconds">The time on an empty road.</param>
    public static ReliabilityMeasures Of(TrafficCalendar calendar, IEnumerable<DayTimes> days, double freeFlowSeconds)
    {
        var quarters = days.SelectMany(day => Quarters(calendar, day.Day, day.Seconds))
            .OrderBy(quarter => quarter.Seconds)
            .ToList();
        var periods = quarters
            .GroupBy(quarter => quarter.Period, quarter => quarter.Seconds)
            .OrderBy(period => period.Key)
            .ToDictionary(period => period.Key, period => period.ToList());
        var all = quarters.ConvertAll(quarter => quarter.Seconds);
        return new ReliabilityMeasures(
            all.Count,
            periods
                .Where(period => period.Key != ReportingPeriod.Overnight)
                .ToDictionary(period => period.Key, period => OverMedian(period.Value, 80)),
            periods.ToDictionary(period => period.Key, period => OverMedian(period.Value, 95)),
            all.Count > 0 ? Hundredths(Percentile(all, 95) / freeFlowSeconds) : null,
            all.Count > 0 ? Hundredths((Percentile(all, 95) / all.Average()) - 1) : null
        );
    }

    private static IEnumerable<(ReportingPeriod Period, double Seconds)> Quarters(
        TrafficCalendar calendar,
        LocalDay day,
        double[] seconds
    )
    {
        var weekend = day.Date.DayOfWeek is IsoDayOfWeek.Saturday or IsoDayOfWeek.Sunday;
        foreach (var (at, three) in seconds.Chunk(3).Index())
        {
            if (Array.FindAll(three, double.IsFinite) is { Length: > 0 } known)
            {
                var period = (
                    (day.Length == LocalDay.UsualLength ? 3 * at : calendar.ClockIndex(day.First + (3 * at))) / 12
                ) switch
                {
                    < 6 or >= 20 => ReportingPeriod.Overnight,
                    _ when weekend => ReportingPeriod.Weekend,
                    < 10 => ReportingPeriod.Morning,
                    < 16 => ReportingPeriod.Midday,
                    _ => ReportingPeriod.Evening,
                };
                yield return (period, known.Average());
            }
        }
    }

    // By nearest rank, so that every percentile is a time that was observed.
    private static double Percentile(List<double> sorted, int percent) =>
        sorted[(((sorted.Count * percent) + 99) / 100) - 1];

    private static double OverMedian(List<double> sorted, int percent) =>
        Hundredths(Percentile(sorted, percent) / Percentile(sorted, 50));

    private static double Hundredths(double ratio) => Math.Round(ratio, 2, MidpointRounding.AwayFromZero);
}
