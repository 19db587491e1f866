using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Reports;

/// <summary>What the federal measures need beyond the segments and the stored speeds.</summary>
internal sealed record FederalInputs
{
    public TruckSpeeds? Trucks { get; init; }

    public double Occupancy { get; init; } = FederalMeasures.UsualOccupancy;
}

/// <summary>
/// Makes a report from every link's history in turn. A link's times are held only until the corridors and segments
/// that it belongs to are complete.
/// </summary>
internal sealed class ReliabilityBuilder
{
    private readonly RoadNetwork network;
    private readonly TrafficCalendar calendar;
    private readonly FederalInputs inputs;
    private readonly List<LocalDay> days;
    private readonly List<Stretch> stretches;
    private readonly ILookup<int, Stretch> endingAt;
    private readonly Dictionary<LinkId, int> uses;
    private readonly Dictionary<LinkId, Observed> held = [];
    private readonly List<Feature<ReliabilityRow>> links = [];

    public ReliabilityBuilder(QueryContext context, FederalInputs inputs, IEnumerable<LocalDate> dates)
    {
        network = context.Network;
        calendar = context.Traffic.Calendar;
        this.inputs = inputs;
        days = [.. dates.Select(calendar.Day)];
        stretches =
        [
            .. context.Corridors.Select(each => new Stretch(
                ReliabilityReport.CorridorKind,
                each.Id,
                each.Name,
                each.Links
            )),
            .. context.Segments.Select(each => new Stretch(
                ReliabilityReport.SegmentKind,
                each.Id,
                each.Links is [var first, ..] ? network[first].Name : null,
                each.Links
            )
            {
                Segment = each,
            }),
        ];
        endingAt = stretches.ToLookup(stretch => stretch.Links.Select(link => link.Index).DefaultIfEmpty(-1).Max());
        uses = stretches.SelectMany(stretch => stretch.Links).CountBy(link => link).ToDictionary();
        Complete(-1);
    }

    /// <summary>Takes the links in the network's order.</summary>
    public void Add(LinkHistory history)
    {
        var link = network[history.Link];
        var times = UsableTimes.Of(network, history, []).ToList();
        var truckQuarters = 0;
        var trucks = inputs.Trucks?.TimesOn(history.Link, days, times, out truckQuarters);
        var measures = ReliabilityMeasures.Of(calendar, times, link.FreeFlowSeconds, trucks);
        var observed = new Observed(link, times, trucks, measures, truckQuarters);
        links.Add(FeatureOf(new(ReliabilityReport.LinkKind, link.Id, link.Name, [history.Link]), [observed], measures));
        if (uses.ContainsKey(history.Link))
        {
            held[history.Link] = observed;
            Complete(history.Link.Index);
        }
    }

    public ReliabilityReport Build() =>
        new(
            [.. links, .. stretches.Select(stretch => stretch.Feature!)],
            days.ConvertAll(day => day.Date.ToDateOnly()),
            stretches.TrueForAll(each => each.Segment is null)
                ? null
                : FederalMeasures.Of(
                    [
                        .. stretches
                            .Where(each => each.Segment is not null)
                            .Select(each => (each.Segment!, each.Measures!)),
                    ],
                    inputs.Occupancy
                )
        );

    private void Complete(int lastLink)
    {
        foreach (var stretch in endingAt[lastLink])
        {
            var parts = stretch.Links.Select(link => held[link]).ToList();
            stretch.Measures = parts is [var only]
                ? only.Measures
                : ReliabilityMeasures.Of(
                    calendar,
                    TimesAlong.Of(parts.ConvertAll(part => new LinkTimes(part.Link, part.Times))),
                    parts.Sum(part => part.Link.FreeFlowSeconds),
                    inputs.Trucks is null
                        ? null
                        : TimesAlong.Of(parts.ConvertAll(part => new LinkTimes(part.Link, part.Trucks!)))
                );
            stretch.Feature = FeatureOf(stretch, parts, stretch.Measures);
            foreach (var link in stretch.Links)
            {
                if (--uses[link] == 0)
                {
                    held.Remove(link);
                }
            }
        }
    }

    private Feature<ReliabilityRow> FeatureOf(Stretch stretch, List<Observed> parts, ReliabilityMeasures measures)
    {
        var metres = parts.Sum(part => part.Link.LengthMetres);
        var quarters = Math.Max(1.0, days.Sum(day => day.Length) / (double)ReliabilityMeasures.Quarter);
        double Share(Func<Observed, double> of) =>
            metres > 0 ? Math.Round(parts.Sum(part => of(part) * part.Link.LengthMetres) / metres, 3) : 0;

        return new(
            LineString.Along(network, stretch.Links),
            new ReliabilityRow(stretch.Kind, stretch.Id, stretch.Name, measures)
            {
                Metres = Math.Round(metres, 1),
                ObservedShare = Share(part => part.Measures.Samples / quarters),
                ObservedLengthShare = Share(part => Math.Sign(part.Measures.Samples)),
                TruckObservedShare = inputs.Trucks is null ? null : Share(part => part.TruckQuarters / quarters),
                System = stretch.Segment?.System.WireName(),
                PersonMiles = stretch.Segment?.PersonMiles(inputs.Occupancy) is { } miles ? Math.Round(miles) : null,
            }
        );
    }

    private sealed record Observed(
        Link Link,
        List<DayTimes> Times,
        List<DayTimes>? Trucks,
        ReliabilityMeasures Measures,
        int TruckQuarters
    );

    private sealed record Stretch(string Kind, string Id, string? Name, IReadOnlyList<LinkId> Links)
    {
        public ReportingSegment? Segment { get; init; }

        public ReliabilityMeasures? Measures { get; set; }

        public Feature<ReliabilityRow>? Feature { get; set; }
    }
}
