using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Links;

/// <summary>One link of a corridor, with a speed for each five minutes; null where there is none.</summary>
internal sealed record ReviewedLink(
    string LinkId,
    string Road,
    string? From,
    double Metres,
    double FreeSpeedKph,
    IReadOnlyList<double?> SpeedsKph,
    IReadOnlyList<double?> UsualKph
);

/// <summary>What a traveller who entered the corridor was told, and what the drive took.</summary>
/// <param name="Depart">When.</param>
/// <param name="ToldSeconds">The mean, from what was known then. Null where the corridor was closed.</param>
/// <param name="P05Seconds">The low end of the range.</param>
/// <param name="P95Seconds">The high end.</param>
/// <param name="ActualSeconds">Rebuilt from the speeds. Null where too few were observed.</param>
/// <param name="UsualSeconds">The same from the usual speeds.</param>
internal sealed record ReviewedDeparture(
    DateTimeOffset Depart,
    double? ToldSeconds,
    double? P05Seconds,
    double? P95Seconds,
    double? ActualSeconds,
    double? UsualSeconds
);

/// <summary>Vehicle-hours of delay, estimated from occupancy.</summary>
/// <param name="OverFreeFlow">Beyond free flow.</param>
/// <param name="OverUsual">Beyond the usual time for the hour.</param>
/// <param name="CountedShare">Of the corridor's length and the period, the share that had occupancy and a
/// speed.</param>
internal sealed record VehicleHours(double OverFreeFlow, double OverUsual, double CountedShare);

internal sealed record ReviewedIncident(
    string IncidentId,
    string? Description,
    DateTimeOffset Start,
    DateTimeOffset End,
    IReadOnlyList<string> Links
);

/// <summary>A corridor over a period. It has no vehicle-hours where no detector gave occupancy.</summary>
internal sealed record Review(
    string? Name,
    IReadOnlyList<string> Roads,
    IReadOnlyList<DateTimeOffset> Times,
    IReadOnlyList<ReviewedLink> Links,
    VehicleHours? VehicleHours,
    IReadOnlyList<ReviewedDeparture> Departures,
    IReadOnlyList<ReviewedIncident> Incidents
);

/// <summary>
/// An after-action review: what happened on a corridor, beside what is usual and what travellers were told.
/// </summary>
internal sealed record ReviewQuestion : IQuestion<Review>
{
    public const int MaxLinks = 500;
    public const int MaxHours = 24;

    private const int MaxMarginMetres = 50_000;

    /// <summary>Read beyond the end, for those who were still driving then.</summary>
    private const int IntervalsAfter = 36;

    // Each departure needs the whole network as it was known then.
    private const int Departures = 48;
    private const int DeparturesOnLargeNetwork = 8;
    private const int LargeNetworkLinks = 5000;

    /// <summary>The id of a named corridor.</summary>
    public string? Corridor { get; init; }

    /// <summary>In its place, links in the order of travel.</summary>
    [Parameter("link")]
    public string[]? Links { get; init; }

    /// <summary>How much of the road before and after them to take in too.</summary>
    public double? MarginMetres { get; init; }

    public string? Start { get; init; }

    public string? End { get; init; }

    public async Task<Review> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var network = context.Network;
        var traffic = context.Traffic;
        var corridor = CorridorIn(context);
        if (
            await context.TimeOfAsync(Start) is not { } start
            || await context.TimeOfAsync(End) is not { } end
            || end <= start
            || (end - start).TotalHours > MaxHours
        )
        {
            throw new BadInputException($"Give a start, and an end after it by at most {MaxHours} hours.");
        }

        var first = FiveMinutes.Containing(start);
        var count = FiveMinutes.Containing(end - Duration.FromSeconds(1)) - first + 1;
        var then = await traffic.AtAsync(first.Start, cancellation);
        var moments = TimeOfWeek.Run(traffic.Calendar, first, count + IntervalsAfter);
        LocalDate[] dates = [.. Enumerable.Range(-1, 4).Select(traffic.Calendar.DateOf(start).PlusDays)];
        var histories = await Task.WhenAll(corridor.Links.Select(link => traffic.ReadAsync(link, dates)));
        var records = Array.ConvertAll(histories, history => LinkObservations.Of(then.Model, history, first, moments));

        var departures = new List<ReviewedDeparture>();
        var most = network.Links.Length > LargeNetworkLinks ? DeparturesOnLargeNetwork : Departures;
        var now = await traffic.NowAsync();
        for (var at = 0; at < count && (first + at).Start <= now; at += (count + most - 1) / most)
        {
            var depart = (first + at).Start;
            var told = corridor.TimeOn(context.StartOn(await traffic.AtAsync(depart, cancellation)).Forecast, depart);
            departures.Add(
                new ReviewedDeparture(
                    context.Local(depart),
                    Tenths(told?.MeanSeconds),
                    Tenths(told?.P05Seconds),
                    Tenths(told?.P95Seconds),
                    Tenths(records.Drive(link => link.Seconds, at * FiveMinutes.Seconds)),
                    Tenths(records.Drive(link => link.UsualSeconds, at * FiveMinutes.Seconds))
                )
            );
        }

        var incidents =
            from incident in then.Incidents
            let links = incident.Links.Intersect(corridor.Links).Select(link => network[link].Id).ToList()
            where links.Count > 0 && incident.Start < end && IsAfter(incident, start)
            select new ReviewedIncident(
                incident.Id,
                incident.Description,
                context.Local(incident.Start),
                context.Local(incident.End),
                links
            );
        return new Review(
            corridor.Name,
            network.Describe(corridor.Links),
            [.. Enumerable.Range(0, count).Select(at => context.Local((first + at).Start))],
            [.. records.Select(record => Shown(network, record, count))],
            DelayOn(records, count),
            departures,
            [.. incidents]
        );
    }

    private static bool IsAfter(Incident incident, Instant time) => incident.End > Instant.Max(time, incident.Start);

    private static ReviewedLink Shown(RoadNetwork network, LinkObservations record, int count)
    {
        var link = record.Link;
        List<double?> Speeds(double[] times) =>
            [
                .. times
                    .Take(count)
                    .Select(seconds => seconds > 0 ? Tenths(3.6 * link.LengthMetres / seconds) : (double?)null),
            ];
        return new ReviewedLink(
            link.Id,
            RoadWords.RoadOf(link),
            network.CrossingAt(link.From, link),
            Tenths(link.LengthMetres),
            Tenths(link.FreeSpeed.Kph),
            Speeds(record.Seconds),
            Speeds(record.UsualSeconds)
        );
    }

    private static VehicleHours? DelayOn(LinkObservations[] records, int count)
    {
        var counted = (
            from record in records
            from at in Enumerable.Range(0, count)
            where double.IsFinite(record.Vehicles[at] * record.Seconds[at])
            let free = record.Link.FreeFlowSeconds
            select (
                Metres: record.Link.LengthMetres,
                OverFree: record.DelayHours(at, free),
                OverUsual: record.DelayHours(at, double.MaxNumber(free, record.UsualSeconds[at]))
            )
        ).ToList();
        return counted is []
            ? null
            : new VehicleHours(
                Tenths(counted.Sum(each => each.OverFree)),
                Tenths(counted.Sum(each => each.OverUsual)),
                Math.Round(
                    counted.Sum(each => each.Metres) / count / records.Sum(record => record.Link.LengthMetres),
                    3
                )
            );
    }

    private Corridor CorridorIn(QueryContext context)
    {
        var network = context.Network;
        if (Corridor is null == Links is null || MarginMetres is not (null or (>= 0 and <= MaxMarginMetres)))
        {
            throw new BadInputException(
                $"Give a corridor or some links, and a margin of at most {MaxMarginMetres} metres."
            );
        }

        var named = context.Corridors.FirstOrDefault(each => each.Id == Corridor);
        List<LinkId> links =
            Links is not null ? [.. Links.Take(MaxLinks + 1).Select(network.LinkNamed)]
            : named is not null ? [.. named.Links]
            : throw new BadInputException($"The network has no corridor {UserText.Quote(Corridor)}.");

        var gap = links
            .Zip(links.Skip(1))
            .ToList()
            .FindLastIndex(pair => network[pair.First].To != network[pair.Second].From);
        if (gap >= 0)
        {
            throw new BadInputException(
                $"The link {UserText.Quote(network[links[gap + 1]].Id)} does not begin where the one before it ends."
            );
        }

        var seen = links.ToHashSet();
        IEnumerable<LinkId> Margin(LinkId from, bool forwards)
        {
            var metres = 0.0;
            return network
                .Along(from, forwards)
                .TakeWhile(link =>
                    (metres += network[link].LengthMetres) - network[link].LengthMetres < MarginMetres && seen.Add(link)
                );
        }

        links = [.. Margin(links[0], forwards: false).Reverse(), .. links, .. Margin(links[^1], forwards: true)];
        return links.Count <= MaxLinks
            ? new Corridor(named?.Id ?? "", named?.Name, [.. links])
            : throw new BadInputException($"A review takes at most {MaxLinks} links.");
    }
}
