using StreamRouting.Core.Reliability;

namespace StreamRouting.Queries.Reports;

/// <summary>
/// The reliability of one link, segment or corridor. Its fields are flat, because a GIS reads no others.
/// </summary>
internal sealed class ReliabilityRow(string kind, string id, string? name, ReliabilityMeasures measures)
{
    public string Kind => kind;

    public string Id => id;

    public string? Name => name;

    public int Samples => measures.Samples;

    public bool? Reliable { get; } = measures.Reliable;

    public double? Lottr { get; } = measures.WorstLottr;

    public double? Tttr { get; } = measures.WorstTttr;

    public double? PlanningTimeIndex => measures.PlanningTimeIndex;

    public double? BufferIndex => measures.BufferIndex;

    public double? LottrMorning => All(ReportingPeriod.Morning)?.Ratio;

    public double? LottrMidday => All(ReportingPeriod.Midday)?.Ratio;

    public double? LottrEvening => All(ReportingPeriod.Evening)?.Ratio;

    public double? LottrWeekend => All(ReportingPeriod.Weekend)?.Ratio;

    public double? TttrMorning => Trucks(ReportingPeriod.Morning)?.Ratio;

    public double? TttrMidday => Trucks(ReportingPeriod.Midday)?.Ratio;

    public double? TttrEvening => Trucks(ReportingPeriod.Evening)?.Ratio;

    public double? TttrWeekend => Trucks(ReportingPeriod.Weekend)?.Ratio;

    public double? TttrOvernight => Trucks(ReportingPeriod.Overnight)?.Ratio;

    public double Metres { get; init; }

    /// <summary>The share of its length and of the report's quarters of an hour that had a time.</summary>
    public double ObservedShare { get; init; }

    /// <summary>The share of its length that ever had a time.</summary>
    public double ObservedLengthShare { get; init; }

    /// <summary>As <see cref="ObservedShare"/>, for times of trucks alone. Null if none were given.</summary>
    public double? TruckObservedShare { get; init; }

    /// <summary>Of a segment.</summary>
    public string? System { get; init; }

    /// <summary>Of a segment, in a year.</summary>
    public double? PersonMiles { get; init; }

    public double? P50MorningSeconds => All(ReportingPeriod.Morning)?.Median;

    public double? P80MorningSeconds => All(ReportingPeriod.Morning)?.High;

    public double? P50MiddaySeconds => All(ReportingPeriod.Midday)?.Median;

    public double? P80MiddaySeconds => All(ReportingPeriod.Midday)?.High;

    public double? P50EveningSeconds => All(ReportingPeriod.Evening)?.Median;

    public double? P80EveningSeconds => All(ReportingPeriod.Evening)?.High;

    public double? P50WeekendSeconds => All(ReportingPeriod.Weekend)?.Median;

    public double? P80WeekendSeconds => All(ReportingPeriod.Weekend)?.High;

    public double? TruckP50MorningSeconds => Trucks(ReportingPeriod.Morning)?.Median;

    public double? TruckP95MorningSeconds => Trucks(ReportingPeriod.Morning)?.High;

    public double? TruckP50MiddaySeconds => Trucks(ReportingPeriod.Midday)?.Median;

    public double? TruckP95MiddaySeconds => Trucks(ReportingPeriod.Midday)?.High;

    public double? TruckP50EveningSeconds => Trucks(ReportingPeriod.Evening)?.Median;

    public double? TruckP95EveningSeconds => Trucks(ReportingPeriod.Evening)?.High;

    public double? TruckP50WeekendSeconds => Trucks(ReportingPeriod.Weekend)?.Median;

    public double? TruckP95WeekendSeconds => Trucks(ReportingPeriod.Weekend)?.High;

    public double? TruckP50OvernightSeconds => Trucks(ReportingPeriod.Overnight)?.Median;

    public double? TruckP95OvernightSeconds => Trucks(ReportingPeriod.Overnight)?.High;

    /// <summary>The period with the highest LOTTR, and its times.</summary>
    public KeyValuePair<ReportingPeriod, PeriodTimes>? WorstPeriod() =>
        measures.Times.Count > 0 ? measures.Times.MaxBy(period => period.Value.Ratio) : null;

    private PeriodTimes? All(ReportingPeriod period) =>
        measures.Times.TryGetValue(period, out var times) ? times : null;

    private PeriodTimes? Trucks(ReportingPeriod period) =>
        measures.TruckTimes.TryGetValue(period, out var times) ? times : null;
}
