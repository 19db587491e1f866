using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Operations;
using StreamRouting.Queries.Links;
using StreamRouting.Queries.Reports;

namespace StreamRouting.Gateway.Links;

/// <summary>The links as GeoJSON, in the order that <c>/traffic</c> follows.</summary>
internal sealed record NetworkAnswer(
    IReadOnlyList<Feature<LinkFacts>> Features,
    string? Name,
    string TimeZone,
    bool UsesMiles,
    string? Tiles,
    string? TilesCredit,
    IReadOnlyList<NamedPlace> Places
) : FeatureCollection<LinkFacts>(Features);

internal static class LinkEndpoints
{
    public static void MapLinks(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("Links");
        group.MapGet("/network", Network).WithSummary("The links as GeoJSON, and the named places.");
        group
            .MapQuestion<LinkQuestion, LinkReport>("/link")
            .WithSummary("One link's forecast, its times today, its PMFs and its detectors.");
        group
            .MapQuestion<SensorsQuestion, SensorReport>("/sensors")
            .WithMetadata(new Costly())
            .WithSummary("Each detector's state, and why.");

        var reports = routes.MapGroup("").WithTags("Reports");
        reports
            .MapQuestion<CorridorsQuestion, CorridorTimes>("/corridors")
            .WithSummary("The present time along each named corridor, for roadside signs.");
        reports
            .MapQuestion<ReviewQuestion, Review>("/review")
            .WithMetadata(new Costly())
            .WithSummary(
                "A corridor over a period: its speeds, the usual ones, its delay, and what travellers were told."
            );
        reports
            .MapQuestion<ReliabilityQuestion, ReliabilityReport>("/reliability")
            .WithMetadata(new Costly())
            .CacheOutput(cache => cache.Expire(TimeSpan.FromMinutes(1)).SetVaryByQuery("first_day", "last_day"))
            .WithSummary(
                "LOTTR, TTTR and other indices of every link, corridor and segment as GeoJSON, and the federal totals."
            );
    }

    private static NetworkAnswer Network(RoadNetwork network, GatewayOptions options) =>
        new(
            [
                .. network.LinkIds.Select(link => new Feature<LinkFacts>(
                    LineString.Along(network, [link]),
                    LinkFacts.Of(network, network[link])
                )),
            ],
            network.Name,
            network.TimeZone.Id,
            network.SpeedUnit == SpeedUnit.Mph,
            options.Tiles,
            options.TilesCredit,
            [
                .. network
                    .NodeIds.Where(node => network[node].Name is { Length: > 0 })
                    .Select(node => NamedPlace.Of(network, node)),
            ]
        );
}
