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

/// <summary>The median and one higher percentile of a period's travel times, in whole seconds.</summary>
internal readonly record struct PeriodTimes(double Median, double High)
{
    /// <summary>
    /// To the nearest hundredth. In decimals, since a ratio such as 299 / 200 lies exactly between two.
    /// </summary>
    public double Ratio => (double)Math.Round((decimal)High / (decimal)Median, 2, MidpointRounding.AwayFromZero);
}

/// <summary>
/// The reliability of a stretch of road, by 23 CFR 490.511 and 490.611. A period with no data has no entry: nothing is
/// filled in.
/// </summary>
/// <param name="Samples">The 15-minute averages that it rests on.</param>
/// <param name="Times">p50 and p80 of all traffic, for each period but the night.</param>
/// <param name="TruckTimes">p50 and p95 of trucks, for each period.</param>
/// <param name="PlanningTimeIndex">p95 over the time in free flow, over all periods.</param>
/// <param name="BufferIndex">(p95 − mean) / mean, over all periods.</param>
internal sealed record ReliabilityMeasures(
    int Samples,
    IReadOnlyDictionary<ReportingPeriod, PeriodTimes> Times,
    IReadOnlyDictionary<ReportingPeriod, PeriodTimes> TruckTimes,
    double? PlanningTimeIndex,
    double? BufferIndex
)
{
    public const double ReliableBelow = 1.5;

    /// <summary>The intervals in a quarter of an hour.</summary>
    public const int Quarter = 3;

    /// <summary>The level of travel time reliability.</summary>
    public IReadOnlyDictionary<ReportingPeriod, double> Lottr =>
        Times.ToDictionary(each => each.Key, each => each.Value.Ratio);

    /// <summary>The truck travel time reliability.</summary>
    public IReadOnlyDictionary<ReportingPeriod, double> Tttr =>
        TruckTimes.ToDictionary(each => each.Key, each => each.Value.Ratio);

    public double? WorstLottr => Times.Count > 0 ? Lottr.Values.Max() : null;

    public double? WorstTttr => TruckTimes.Count > 0 ? Tttr.Values.Max() : null;

    /// <summary>Whether the LOTTR is below 1.50 in every period that has data.</summary>
    public bool? Reliable => WorstLottr is { } worst ? worst < ReliableBelow : null;

    /// <param name="calendar">The network's local days.</param>
    /// <param name="days">Five-minute travel times, with NaN where there is none.</param>
    /// <param name="freeFlowSeconds">The time on an empty road.</param>
    /// <param name="trucks">The same for trucks; by default those of all traffic.</param>
    public static ReliabilityMeasures Of(
        TrafficCalendar calendar,
        IEnumerable<DayTimes> days,
        double freeFlowSeconds,
        IEnumerable<DayTimes>? trucks = null
    )
    {
        var periods = SortedQuarters(calendar, days);
        var all = periods.Values.SelectMany(times => times).ToList();
        all.Sort();
        return new ReliabilityMeasures(
            all.Count,
            periods
                .Where(period => period.Key != ReportingPeriod.Overnight)
                .ToDictionary(period => period.Key, period => TimesOf(period.Value, 80)),
            (trucks is null ? periods : SortedQuarters(calendar, trucks)).ToDictionary(
                period => period.Key,
                period => TimesOf(period.Value, 95)
            ),
            all.Count > 0 ? Hundredths(Percentile(all, 95) / freeFlowSeconds) : null,
            all.Count > 0 ? Hundredths((Percentile(all, 95) / all.Average()) - 1) : null
        );
    }

    private static SortedDictionary<ReportingPeriod, List<double>> SortedQuarters(
        TrafficCalendar calendar,
        IEnumerable<DayTimes> days
    )
    {
        var periods = Enum.GetValues<ReportingPeriod>().Select(_ => new List<double>()).ToList();
        foreach (var (day, seconds) in days)
        {
            var isWeekend = day.Date.DayOfWeek is IsoDayOfWeek.Saturday or IsoDayOfWeek.Sunday;
            for (var at = 0; at < seconds.Length; at += Quarter)
            {
                if (
                    MeanOf(seconds.AsSpan(at, Math.Min(Quarter, seconds.Length - at))) is var mean
                    && double.IsFinite(mean)
                )
                {
                    var clock = day.Length == LocalDay.UsualLength ? at : calendar.ClockIndex(day.First + at);
                    periods[(int)PeriodOf(clock / 12, isWeekend)].Add(mean);
                }
            }
        }

        periods.ForEach(times => times.Sort());
        return new(
            periods
                .Index()
                .Where(period => period.Item.Count > 0)
                .ToDictionary(period => (ReportingPeriod)period.Index, period => period.Item)
        );
    }

    private static double MeanOf(ReadOnlySpan<double> seconds)
    {
        var sum = 0.0;
        var count = 0;
        foreach (var time in seconds)
        {
            sum += double.IsFinite(time) ? time : 0;
            count += double.IsFinite(time) ? 1 : 0;
        }

        return sum / count;
    }

    private static ReportingPeriod PeriodOf(int hour, bool isWeekend) =>
        hour switch
        {
            < 6 or >= 20 => ReportingPeriod.Overnight,
            _ when isWeekend => ReportingPeriod.Weekend,
            < 10 => ReportingPeriod.Morning,
            < 16 => ReportingPeriod.Midday,
            _ => ReportingPeriod.Evening,
        };

    // By nearest rank, so that every percentile is a time that was observed.
    private static double Percentile(List<double> sorted, int percent) =>
        sorted[(int)((((long)sorted.Count * percent) + 99) / 100) - 1];

    // Rounding keeps the order, so only the two that are used are rounded. A ratio needs at least a second.
    private static PeriodTimes TimesOf(List<double> sorted, int percent) =>
        new(WholeSeconds(Percentile(sorted, 50)), WholeSeconds(Percentile(sorted, percent)));

    private static double WholeSeconds(double seconds) =>
        Math.Max(1, Math.Round(seconds, MidpointRounding.AwayFromZero));

    private static double Hundredths(double ratio) => Math.Round(ratio, 2, MidpointRounding.AwayFromZero);
}
