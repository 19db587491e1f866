using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Reports;

/// <summary>The reliability of one link or corridor. Its fields are flat, because a GIS reads no others.</summary>
internal sealed record ReliabilityRow(
    string Kind,
    string Id,
    string? Name,
    int Samples,
    bool? Reliable,
    double? Lottr,
    double? Tttr,
    double? PlanningTimeIndex,
    double? BufferIndex,
    double? LottrMorning,
    double? LottrMidday,
    double? LottrEvening,
    double? LottrWeekend,
    double? TttrMorning,
    double? TttrMidday,
    double? TttrEvening,
    double? TttrWeekend,
    double? TttrOvernight
)
{
    public static ReliabilityRow Of(string kind, string id, string? name, ReliabilityMeasures of)
    {
        double? Lottr(ReportingPeriod period) => of.Lottr.TryGetValue(period, out var ratio) ? ratio : null;
        double? Tttr(ReportingPeriod period) => of.Tttr.TryGetValue(period, out var ratio) ? ratio : null;
        return new(
            kind,
            id,
            name,
            of.Samples,
            of.Reliable,
            of.WorstLottr,
            of.WorstTttr,
            of.PlanningTimeIndex,
            of.BufferIndex,
            Lottr(ReportingPeriod.Morning),
            Lottr(ReportingPeriod.Midday),
            Lottr(ReportingPeriod.Evening),
            Lottr(ReportingPeriod.Weekend),
            Tttr(ReportingPeriod.Morning),
            Tttr(ReportingPeriod.Midday),
            Tttr(ReportingPeriod.Evening),
            Tttr(ReportingPeriod.Weekend),
            Tttr(ReportingPeriod.Overnight)
        );
    }
}

/// <summary>GeoJSON with a feature for every link, in the network's order, and then for every corridor.</summary>
/// <param name="Features">The links and corridors.</param>
/// <param name="Days">The stored dates that it covers.</param>
internal sealed record ReliabilityReport(IReadOnlyList<Feature<ReliabilityRow>> Features, IReadOnlyList<DateOnly> Days)
    : FeatureCollection<ReliabilityRow>(Features)
{
    public const string LinkKind = "link";
}

/// <summary>
/// The reliability of every link and corridor. Incidents count: they are much of what makes a road unreliable.
/// </summary>
internal sealed record ReliabilityQuestion : IQuestion<ReliabilityReport>
{
    /// <summary>By default the oldest stored.</summary>
    public DateOnly? FirstDay { get; init; }

    /// <summary>By default the newest stored.</summary>
    public DateOnly? LastDay { get; init; }

    public async Task<ReliabilityReport> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var network = context.Network;
        var corridors = context.Corridors;
        LocalDate[] dates =
        [
            .. (await context.Traffic.SummaryAsync()).Dates.Where(date =>
                !(date.ToDateOnly() < FirstDay || date.ToDateOnly() > LastDay)
            ),
        ];
        var features = new List<Feature<ReliabilityRow>>();
        var kept = corridors
            .SelectMany(corridor => corridor.Links)
            .Distinct()
            .ToDictionary(link => link, _ => new Times());
        await foreach (var stored in context.Traffic.ReadAllAsync(dates).WithCancellation(cancellation))
        {
            var times = new Times(UsableTimes.Of(network, stored, []).ToDictionary(day => day.Day, day => day.Seconds));
            Add(ReliabilityReport.LinkKind, network[stored.Link].Id, network[stored.Link].Name, [stored.Link], times);
            if (kept.ContainsKey(stored.Link))
            {
                kept[stored.Link] = times;
            }
        }

        foreach (var corridor in corridors)
        {
            Add(
                "corridor",
                corridor.Id,
                corridor.Name,
                corridor.Links,
                corridor.Links.Select(link => kept[link]).Aggregate(Sum)
            );
        }

        return new ReliabilityReport(features, [.. dates.Select(date => date.ToDateOnly())]);

        void Add(string kind, string id, string? name, IReadOnlyList<LinkId> links, Times times)
        {
            var measures = ReliabilityMeasures.Of(
                context.Traffic.Calendar,
                times.Select(day => new DayTimes(day.Key, day.Value)),
                links.Sum(link => network[link].FreeFlowSeconds)
            );
            features.Add(new(LineString.Along(network, links), ReliabilityRow.Of(kind, id, name, measures)));
        }
    }

    // Interval by interval, which keeps the correlation between links. One that any link lacks is left out.
    private static Times Sum(Times some, Times others) =>
        new(
            some.Where(day => others.ContainsKey(day.Key))
                .ToDictionary(day => day.Key, day => day.Value.Zip(others[day.Key], (a, b) => a + b).ToArray())
        );

    private sealed class Times(IDictionary<LocalDay, double[]>? days = null)
        : Dictionary<LocalDay, double[]>(days ?? new Dictionary<LocalDay, double[]>());
}
