using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Links;

/// <summary>The fixed facts of a link.</summary>
internal sealed record LinkFacts(string LinkId, string? Name, string From, string To, double Metres, double FreeSpeedKph)
{
    public static LinkFacts Of(RoadNetwork network, Link link) =>
        new(link.Id, link.Name, network[link.From].Id, network[link.To].Id, RouteAnswer.Tenths(link.LengthMetres), RouteAnswer.Tenths(
            link.FreeSpeed.Kph));
}

internal sealed record NamedPlace(string NodeId, string Name, double[]? Location);

/// <summary>The links as GeoJSON, in the order that <c>/traffic</c> follows.</summary>
internal sealed record NetworkAnswer(
    IReadOnlyList<Feature<LinkFacts>> Features,
        string? Name, string TimeZone, bool UsesMiles, string? Tiles, string? TilesCredit, IReadOnlyList<NamedPlace> Places)
    : FeatureCollection<LinkFacts>(Features);

/// <summary>Every link's present state.</summary>
/// <param name="EventTime">The present.</param>
/// <param name="LastReading">The latest reading; null before the first.</param>
/// <param name="Stale">Whether the feed has been silent for a quarter of an hour.</param>
/// <param name="PercentOfFreeSpeed">For each link of <c>/network</c>; 0 where it is closed.</param>
/// <param name="Basis">A letter for each link: l for live, h for history, s for simulated, f for free flow.</param>
internal sealed record Traffic(
    DateTimeOffset EventTime, DateTimeOffset? LastReading, bool Stale, IReadOnlyList<int> PercentOfFreeSpeed, string Basis);

internal static class LinkEndpoints
{
    private static readonly NodaTime.Duration StaleAfter = NodaTime.Duration.FromMinutes(15);

    public static void MapLinks(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("Links");
        group.MapGet("/network", Network).WithSummary("The links as GeoJSON, and the named places.");
        group.MapGet("/traffic", Traffic).WithSummary("Every link's present speed, and what it rests on.");
        group.MapGet("/link", LinkAsync).WithSummary("One link's forecast, its times today, its PMFs and its detectors.");
        group.MapGet("/sensors", SensorsAsync).WithMetadata(new Costly()).WithSummary("Each detector's state, and why.");
    }

    private static NetworkAnswer Network(RoadNetwork network, GatewayOptions options) => new(
        [.. network.LinkIds.Select(
            link => new Feature<LinkFacts>(LineString.Along(network, [link]), LinkFacts.Of(network, network[link])))],
        network.Name,
        network.TimeZone.Id,
        network.SpeedUnit == SpeedUnit.Mph,
        options.Tiles,
        options.TilesCredit,
        [.. network.Nodes.Where(node => node.Name is { Length: > 0 })
            .Select(node => new NamedPlace(node.Id, node.Name!, node.Position is { } at ? LineString.Of(at) : null))]);

    private static Traffic Traffic(
        ConditionSource source, ConditionsWorker live, RoadNetwork network, Router router, Pipeline.Hosting.Outages outages)
    {
        var (now, last) = (source.Present, live.Current?.Head.Clock.EventTime);
        var forecast = router.ForecastFor(now, now.Now);
        var clock = forecast.ClockAt(now.Now);
        int Percent(LinkId link) => forecast.IsClosed(link, clock, clock + 1)
            ? 0
            : Math.Max(1, (int)Math.Round(100 * network[link].FreeFlowSeconds / (forecast.ExitIfOpen(link, clock) - clock)));
        return new Traffic(
            now.Now.InLocal(network.TimeZone),
            last?.InLocal(network.TimeZone),
            !(now.Now - last < StaleAfter) || outages.Trouble is not null,
            [.. network.LinkIds.Select(Percent)],
            string.Concat(network.LinkIds.Select(link => GuidanceMessages.NameOf(forecast[link].CertaintyAt(clock).Basis)[0])));
    }

    private static Task<LinkReport> LinkAsync(string id, ConditionSource source, Store store, Router router) =>
        LinkReport.OfAsync(store, store.Network.LinkNamed(id), source.Present, router);

    private static async Task<SensorReport> SensorsAsync(ConditionSource source, Store store) =>
        await SensorReport.OfAsync(store, store.Network.Sensors, source.Present.Now, await store.Head.ReadAsync());
}
