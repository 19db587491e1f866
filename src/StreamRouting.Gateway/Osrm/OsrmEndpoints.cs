using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Operations;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline;
using StreamRouting.Queries;
using StreamRouting.Queries.Links;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Gateway.Osrm;

/// <summary>What programs that already speak to OSRM expect: its route service, and its file of segment speeds.</summary>
internal static class OsrmEndpoints
{
    public const int MaxWaypoints = 25;

    public static void MapOsrm(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("OSRM");
        group.MapGet("/route/v1/{profile}/{coordinates}", RouteAsync).WithQuery<RouteOptions>().WithSummary("OSRM's route service, with our interval as extra fields.");
        group.MapGet("/osrm/speeds.csv", SpeedsAsync).WithMetadata(new Costly()).WithSummary("The present speeds as OSRM's segment-speed CSV.");
    }

    private static async Task<IResult> RouteAsync(string profile, string coordinates, HttpRequest request, QueryContext context, CancellationToken cancellation)
    {
        var options = request.Read<RouteOptions>();
        try
        {
            var places = coordinates.Replace(".json", "", StringComparison.Ordinal).Split(';');
            var points = places.Select(NodeLookup.PointOf).OfType<GeoPoint>().ToList();
            if (places.Length is < 2 or > MaxWaypoints || points.Count < places.Length || options.Geometries is not ("polyline" or "polyline6" or "geojson"))
            {
                throw new BadInputException(
                    $"Give 2 to {MaxWaypoints} coordinates as lon,lat;lon,lat, and geometries as polyline, polyline6 or geojson.");
            }

            var served = context.Profiles.NamedOrDefault(profile);
            var legs = new List<Trip>();
            foreach (var (from, to) in places.Zip(places.Skip(1)))
            {
                var question = new TripQuestion { From = from, To = to, After = legs.LastOrDefault(), Alpha = options.Alpha ?? served.Alpha, Vehicle = served.Vehicle };
                legs.Add(await context.PlanAsync(question, cancellation));
            }

            var writer = new OsrmWriter(context.Network, options.Geometries, withOverview: options.Overview != "false", withSteps: options.Steps == true);
            return Results.Json(writer.Response([.. points.Zip(legs.Select(leg => leg.To).Prepend(legs[0].From))], legs.ConvertAll(leg => leg.Advice)));
        }
        catch (BadInputException error)
        {
            var code = error switch
            {
                NoRouteException => "NoRoute",
                OffNetworkException => "NoSegment",
                _ => "InvalidQuery",
            };
            return Results.Json(new { Code = code, error.Message }, statusCode: StatusCodes.Status400BadRequest);
        }
    }

    // Links with only free flow behind them are left out, so that OSRM keeps its own speeds there. It reads 0 as closed.
    private static async Task<IResult> SpeedsAsync(QueryContext context, CancellationToken cancellation)
    {
        if (context.Network.Links.All(link => link.OsmNodes.IsEmpty))
        {
            throw new BadInputException(
                "The network has no OpenStreetMap node ids. Make it with `network import` from the extract that OSRM uses.");
        }

        var rows =
            from known in await new KnownSpeedsQuestion().AnswerAsync(context, cancellation)
            let nodes = context.Network[known.Key].OsmNodes
            let kph = known.Value.Kph > 0 ? Math.Max(1, Math.Round(known.Value.Kph)) : 0
            from segment in nodes.Zip(nodes.Skip(1))
            select FormattableString.Invariant($"{segment.First},{segment.Second},{kph}\n");
        return Results.Text(string.Concat(rows), "text/csv");
    }

    private sealed record RouteOptions
    {
        public string Geometries { get; init; } = "polyline";

        public string? Overview { get; init; }

        public bool? Steps { get; init; }

        public double? Alpha { get; init; }
    }
}
