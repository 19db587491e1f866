using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Links;

/// <summary>A link's time in one five-minute interval, as observed.</summary>
internal sealed record ObservedTime(DateTimeOffset Time, double Seconds);

/// <summary>A link's time for someone who enters it then; null while it is closed.</summary>
internal sealed record ForecastTime(DateTimeOffset Time, double? Seconds, double? SdSeconds, string Basis);

/// <summary>The PMF of one day type and slot.</summary>
internal sealed record PmfAnswer(
    string DayType, string Slot, int Samples, IReadOnlyList<double> Seconds, IReadOnlyList<double> Probabilities);

/// <summary>All that is known of one link. <paramref name="DayType"/> is today's.</summary>
internal sealed record LinkReport(
    LinkFacts Link,
    string DayType,
    IReadOnlyList<ObservedTime> Today,
    IReadOnlyList<ForecastTime> Forecast,
    IReadOnlyList<PmfAnswer> Pmfs,
    IReadOnlyList<SensorState> Sensors)
{
    public static async Task<LinkReport> OfAsync(Store store, LinkId link, Conditions now, Router router)
    {
        var (network, head, today) = (store.Network, await store.Head.ReadAsync(), store.Calendar.DateOf(now.Now));
        var recent = await store.Cells.ReadAsync(link, StoredConditions.DatesOfState(store.Calendar, FiveMinutes.Containing(now.Now)));
        var observed = UsableTimes.Of(network, new LinkHistory(link, recent.Days), []).Where(day => day.Day.Date == today)
            .SelectMany(day => day.Seconds.Select(
                (seconds, at) => new ObservedTime((day.Day.First + at).Start.InLocal(network.TimeZone), Math.Round(seconds, 2))));
        var pmfs = (await store.Pmfs.DeriveAsync(link, head, now.Incidents)).Select(pmf => new PmfAnswer(
            PmfStore.NameOf(pmf.DayType),
            PmfStore.NameOf(pmf.Slot),
            pmf.Samples,
            [.. pmf.Times.Select(time => time.Seconds)],
            [.. pmf.Times.Select(time => Math.Round((double)time.Count / pmf.Samples, 6))]));
        var sensors = await SensorReport.OfAsync(store, network.Sensors.Where(sensor => sensor.Links.Contains(link)), now.Now, head);
        return new LinkReport(
            LinkFacts.Of(network, network[link]),
            PmfStore.NameOf(store.Calendar.TypeOf(today)),
            [.. observed.Where(time => double.IsFinite(time.Seconds))],
            [.. Ahead(router.ForecastFor(now, now.Now), link)],
            [.. pmfs],
            sensors.Sensors);
    }

    private static IEnumerable<ForecastTime> Ahead(Forecast forecast, LinkId link) => Enumerable.Range(0, forecast.Count).Select(at =>
    {
        var (clock, time) = (at * FiveMinutes.Seconds, (forecast.First + at).Start.InLocal(forecast.Network.TimeZone));
        var (seconds, certainty) = (forecast.Exit(link, clock) - clock, forecast[link].CertaintyAt(clock));
        var basis = GuidanceMessages.NameOf(certainty.Basis);
        return double.IsFinite(seconds)
            ? new ForecastTime(time, Math.Round(seconds, 2), RouteAnswer.Tenths(seconds * certainty.Spread), basis)
            : new ForecastTime(time, null, null, basis);
    });
}
