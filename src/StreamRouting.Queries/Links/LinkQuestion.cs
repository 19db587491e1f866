using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Links;

/// <summary>The fixed facts of a link.</summary>
internal sealed record LinkFacts(
    string LinkId,
    string? Name,
    string From,
    string To,
    double Metres,
    double FreeSpeedKph
)
{
    public static LinkFacts Of(RoadNetwork network, Link link) =>
        new(
            link.Id,
            link.Name,
            network[link.From].Id,
            network[link.To].Id,
            Tenths(link.LengthMetres),
            Tenths(link.FreeSpeed.Kph)
        );
}

/// <summary>A link's time in one five-minute interval, as observed.</summary>
internal sealed record ObservedTime(DateTimeOffset Time, double Seconds);

/// <summary>A link's time for someone who enters it then; null while it is closed.</summary>
internal sealed record ForecastTime(DateTimeOffset Time, double? Seconds, double? SdSeconds, string Basis);

/// <summary>The PMF of one day type and slot.</summary>
internal sealed record PmfAnswer(
    string DayType,
    string Slot,
    int Samples,
    IReadOnlyList<double> Seconds,
    IReadOnlyList<double> Probabilities
);

/// <summary>All that is known of one link. <paramref name="DayType"/> is today's.</summary>
internal sealed record LinkReport(
    LinkFacts Link,
    string DayType,
    IReadOnlyList<ObservedTime> Today,
    IReadOnlyList<ForecastTime> Forecast,
    IReadOnlyList<PmfAnswer> Pmfs,
    IReadOnlyList<SensorState> Sensors
);

/// <summary>One link's forecast, its times today, its PMFs and its detectors.</summary>
internal sealed record LinkQuestion : IQuestion<LinkReport>
{
    /// <summary>The link's id or name.</summary>
    public string? Id { get; init; }

    /// <summary>By default now. Of the past, only what was known then is given.</summary>
    public string? At { get; init; }

    public async Task<LinkReport> AnswerAsync(QueryContext context, CancellationToken cancellation)
    {
        var network = context.Network;
        var traffic = context.Traffic;
        var link = network.LinkNamed(Id ?? throw new BadInputException("Give the id of a link."));
        var now = await traffic.AtAsync(await context.TimeOfAsync(At), cancellation);
        var stored = await traffic.SummaryAsync();
        var today = traffic.Calendar.DateOf(now.Now);
        var known = LinkState.KnownAt(now.Now, stored.LastReading);
        var dates = now.Now < stored.LastReading ? [.. stored.Dates.Where(date => date < today)] : stored.Dates;
        var observed =
            from day in UsableTimes.Of(network, await traffic.ReadAsync(link, LinkState.DatesFor(today)), [])
            where day.Day.Date == today
            from time in day.Seconds.Index()
            where double.IsFinite(time.Item) && (At is null || known - day.Day.First >= time.Index)
            select new ObservedTime(context.Local((day.Day.First + time.Index).Start), Math.Round(time.Item, 2));
        var pmfs =
            from pmf in SlotPmfs.Pool(
                network,
                traffic.Calendar,
                stored.SlotMinutes,
                await traffic.ReadAsync(link, At is null ? stored.Dates : dates),
                now.Incidents
            )
            select new PmfAnswer(
                pmf.DayType.WireName(),
                pmf.Slot.WireName(),
                pmf.Samples,
                [.. pmf.Times.Select(time => time.Seconds)],
                [.. pmf.Times.Select(time => Tidy((double)time.Count / pmf.Samples))]
            );
        return new LinkReport(
            LinkFacts.Of(network, network[link]),
            traffic.Calendar.TypeOf(today).WireName(),
            [.. observed],
            [.. Ahead(context.StartOn(now).Forecast, link, now.Now)],
            [.. pmfs],
            await SensorState.OfAsync(traffic, network.Sensors.Where(sensor => sensor.Links.Contains(link)), now.Now)
        );
    }

    private static IEnumerable<ForecastTime> Ahead(Forecast forecast, LinkId link, Instant now) =>
        Enumerable
            .Range(0, forecast.Count)
            .Select(at =>
            {
                // The first interval is entered now, and not at its start, when a closure may not have begun.
                var clock = Math.Max(at * FiveMinutes.Seconds, forecast.ClockAt(now));
                var time = (forecast.First + at).Start.InLocal(forecast.Network.TimeZone);
                var seconds = forecast.Exit(link, clock) - clock;
                var uncertainty = forecast.UncertaintyAt(link, clock);
                var basis = uncertainty.Basis.WireName();
                return double.IsFinite(seconds)
                    ? new ForecastTime(time, Math.Round(seconds, 2), Tenths(seconds * uncertainty.Spread), basis)
                    : new ForecastTime(time, null, null, basis);
            });
}
