using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;

namespace StreamRouting.Queries.Reports;

/// <summary>
/// GeoJSON with a feature for every link, in the network's order, then every corridor, then every segment.
/// </summary>
/// <param name="Features">The links, corridors and segments.</param>
/// <param name="Days">The stored dates that it covers.</param>
/// <param name="Federal">Null where no segments are known.</param>
internal sealed record ReliabilityReport(
    IReadOnlyList<Feature<ReliabilityRow>> Features,
    IReadOnlyList<DateOnly> Days,
    FederalMeasures? Federal
) : FeatureCollection<ReliabilityRow>(Features)
{
    public const string LinkKind = "link";
    public const string CorridorKind = "corridor";
    public const string SegmentKind = "segment";

    /// <summary>What the roads are judged by: the segments if there are any, and else the links.</summary>
    public string KindOfRoads() => Federal is null ? LinkKind : SegmentKind;

    public IEnumerable<ReliabilityRow> RowsOf(string kind) =>
        Features.Select(feature => feature.Properties).Where(row => row.Kind == kind);
}

/// <summary>
/// The reliability of every link and corridor. Incidents count: they are much of what makes a road unreliable.
/// </summary>
internal sealed record ReliabilityQuestion : IQuestion<ReliabilityReport>
{
    private const int UsualDays = 400;

    /// <summary>By default the oldest stored or archived, within 400 days of the last.</summary>
    public DateOnly? FirstDay { get; init; }

    /// <summary>By default the newest stored.</summary>
    public DateOnly? LastDay { get; init; }

    public Task<ReliabilityReport> AnswerAsync(QueryContext context, CancellationToken cancellation) =>
        AnswerAsync(context, new FederalInputs(), cancellation);

    public async Task<ReliabilityReport> AnswerAsync(
        QueryContext context,
        FederalInputs inputs,
        CancellationToken cancellation
    )
    {
        if (FirstDay > LastDay)
        {
            throw new BadInputException("The first day is after the last.");
        }

        var stored = await context.Traffic.SummaryAsync();
        List<LocalDate> dates =
        [
            .. stored
                .Dates.Union(stored.Archived)
                .Where(date => !(date.ToDateOnly() < FirstDay || date.ToDateOnly() > LastDay))
                .Order(),
        ];
        dates = dates.FindAll(date => FirstDay is not null || Period.DaysBetween(date, dates[^1]) < UsualDays);
        var report = new ReliabilityBuilder(context, inputs, dates);
        await foreach (var link in context.Traffic.ReadAllAsync(dates).WithCancellation(cancellation))
        {
            report.Add(link);
        }

        return report.Build();
    }
}
