using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Core;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Operations;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Queries;
using StreamRouting.Queries.Links;

namespace StreamRouting.Gateway.Map;

internal sealed record NamedCorridor(string CorridorId, string? Name);

/// <summary>What a map needs before it draws anything. Its size does not grow with the network's.</summary>
internal sealed record NetworkSummary
{
    public required string? Name { get; init; }

    public required string TimeZone { get; init; }

    public required bool UsesMiles { get; init; }

    public required int LinkCount { get; init; }

    /// <summary>West, south, east and north; null where the network has no coordinates.</summary>
    public required double[]? Bounds { get; init; }

    public required string? Tiles { get; init; }

    public required string? TilesCredit { get; init; }

    /// <summary>Whether a change needs the API key.</summary>
    public required bool NeedsKey { get; init; }

    /// <summary>The nodes that are worth a label.</summary>
    public required IReadOnlyList<NamedPlace> Places { get; init; }

    public required IReadOnlyList<NamedCorridor> Corridors { get; init; }

    /// <summary>The dates that have readings, oldest first.</summary>
    public required IReadOnlyList<DateOnly> Days { get; init; }
}

/// <summary>A time, and the tiles whose links are wanted; by default now, and every link.</summary>
internal sealed record TrafficView
{
    public string? At { get; init; }

    [Parameter("tile")]
    public string[]? Tiles { get; init; }
}

/// <summary>The network and its speeds, a screenful at a time.</summary>
internal static class MapEndpoints
{
    private const int MaxTiles = 64;
    private const int MaxPlaces = 500;

    /// <summary>Up to this many named nodes all get a label. Of more, only those that are not mere junctions.</summary>
    private const int FewPlaces = 60;

    public static void MapViews(this IEndpointRouteBuilder routes, RoadNetwork network)
    {
        var tiles = new Lazy<NetworkTiles>(() => new NetworkTiles(network));
        var places = new Lazy<List<NamedPlace>>(() => PlacesOf(network));
        var group = routes.MapGroup("").WithTags("Links");
        group
            .MapGet("/network/summary", (QueryContext context, GatewayOptions options) =>
                SummaryAsync(context, options, tiles.Value, places.Value)
            )
            .WithSummary("The network's name, bounds, named places, corridors and stored days.");
        group
            .MapGet("/network/tiles/{zoom}/{x}/{y}", (string zoom, string x, string y) =>
                TypedResults.Bytes(tiles.Value.Encoded(TileAddress.Parse($"{zoom}/{x}/{y}")), NetworkTiles.MediaType)
            )
            .WithSummary("The links as Mapbox vector tiles, up to zoom 14.");
        group
            .MapQuestion<DetailsQuestion, NetworkDetails>("/network/details")
            .WithSummary("Some links and nodes, with their shapes and in words.");
        group
            .MapQuestion<RoadsQuestion, FoundRoads>("/roads")
            .WithSummary("The links that some words, or an id, may mean.");
        group
            .MapGet("/traffic", (HttpRequest request, QueryContext context, ConditionsWorker live, Outages outages) =>
                TrafficAsync(request, context, live, outages, tiles)
            )
            .WithQuery<TrafficView>()
            .WithSummary("Each link's speed, and what it rests on.");
    }

    private static List<NamedPlace> PlacesOf(RoadNetwork network)
    {
        var named = network.NodeIds.Where(node => network[node] is { Name.Length: > 0, Position: not null }).ToList();
        return
        [
            .. named
                .Where(node => named.Count <= FewPlaces || network.HasOwnName(node))
                .Take(MaxPlaces)
                .Select(node => NamedPlace.Of(network, node)),
        ];
    }

    private static async Task<NetworkSummary> SummaryAsync(
        QueryContext context,
        GatewayOptions options,
        NetworkTiles tiles,
        List<NamedPlace> places
    ) =>
        new()
        {
            Name = context.Network.Name,
            TimeZone = context.Network.TimeZone.Id,
            UsesMiles = context.Network.SpeedUnit == SpeedUnit.Mph,
            LinkCount = context.Network.Links.Length,
            Bounds = tiles.Bounds is { IsNull: false } box ? [box.MinX, box.MinY, box.MaxX, box.MaxY] : null,
            Tiles = options.Tiles,
            TilesCredit = options.TilesCredit,
            NeedsKey = options.ApiKey is not null,
            Places = places,
            Corridors = [.. context.Corridors.Select(corridor => new NamedCorridor(corridor.Id, corridor.Name))],
            Days = [.. (await context.Traffic.SummaryAsync()).Dates.Select(date => date.ToDateOnly())],
        };

    private static async Task<Traffic> TrafficAsync(
        HttpRequest request,
        QueryContext context,
        ConditionsWorker live,
        Outages outages,
        Lazy<NetworkTiles> tiles
    )
    {
        var view = request.Read<TrafficView>();
        var question = new TrafficQuestion(live.Current?.Metadata.Clock.EventTime)
        {
            At = view.At,
            Links = view.Tiles switch
            {
                null => null,
                { Length: > MaxTiles } => throw new BadInputException($"Ask for at most {MaxTiles} tiles."),
                var some => [.. some.Select(TileAddress.Parse).SelectMany(tiles.Value.LinksIn).Distinct()],
            },
        };
        var traffic = await question.AnswerAsync(context, request.HttpContext.RequestAborted);
        return traffic with { Stale = traffic.Stale || outages.Trouble is not null };
    }
}
