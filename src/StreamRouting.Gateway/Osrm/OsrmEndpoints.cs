using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline;

namespace StreamRouting.Gateway.Osrm;

/// <summary>What programs that already speak to OSRM expect: its route service, and its file of segment speeds.</summary>
internal static class OsrmEndpoints
{
    public const int MaxWaypoints = 25;

    public static void MapOsrm(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("OSRM");
        group.MapGet("/route/v1/{profile}/{coordinates}", Route).WithSummary("OSRM's route service, with our interval as extra fields.");
        group.MapGet("/osrm/speeds.csv", Speeds).WithMetadata(new Costly()).WithSummary("The present speeds as OSRM's segment-speed CSV.");
    }

    private static IResult Route(
        string profile, string coordinates, string? geometries, string? overview, bool? steps, double? alpha,
        ConditionSource source, RoadNetwork network, Router router, PipelineOptions options)
    {
        var code = "InvalidQuery";
        try
        {
            var points = coordinates.Replace(".json", "", StringComparison.Ordinal).Split(';').Select(NodeLookup.PointOf).ToList();
            if (points.Count is < 2 or > MaxWaypoints
                || points.Contains(null) || geometries is not (null or "polyline" or "polyline6" or "geojson"))
            {
                throw new BadInputException(
                    $"Give 2 to {MaxWaypoints} coordinates as lon,lat;lon,lat, and geometries as polyline, polyline6 or geojson.");
            }

            var served = options.Profiles.NamedOrDefault(profile);
            var caution = Profile.CheckAlpha(alpha ?? served.Alpha);
            code = "NoSegment";
            var nodes = points.ConvertAll(point => network.NodeNear(point!.Value));
            code = "NoRoute";
            var (now, legs) = (source.Present, new List<RouteAdvice>());
            foreach (var (from, to) in nodes.Zip(nodes.Skip(1)))
            {
                var depart = legs is [.., var last] ? last.Depart + Duration.FromSeconds(last.Promise.MeanSeconds) : now.Now;
                legs.Add(router.Route(now, from, to, depart, caution, vehicle: served.Vehicle)
                    ?? throw new BadInputException("There is no route between the points."));
            }

            var writer = new OsrmWriter(network, geometries ?? "polyline", withOverview: overview != "false", withSteps: steps ?? false);
            return Results.Json(writer.Response([.. points.Zip(nodes, (point, node) => (point!.Value, node))], legs));
        }
        catch (BadInputException error)
        {
            return Results.Json(new { Code = code, error.Message }, statusCode: StatusCodes.Status400BadRequest);
        }
    }

    // Links with only free flow behind them are left out, so that OSRM keeps its own speeds there. It reads 0 as closed.
    private static IResult Speeds(ConditionSource source, RoadNetwork network, Router router)
    {
        if (network.Links.All(link => link.OsmNodes.IsEmpty))
        {
            throw new BadInputException(
                "The network has no OpenStreetMap node ids. Make it with `network import` from the extract that OSRM uses.");
        }

        var (now, csv) = (source.Present, new StringBuilder());
        var forecast = router.ForecastFor(now, now.Now);
        var (clock, disrupted) = (forecast.ClockAt(now.Now), now.Incidents.Where(each => each.Start <= now.Now && each.End > now.Now)
            .SelectMany(each => each.Links).ToHashSet());
        bool IsKnown(LinkId link) => forecast[link].CertaintyAt(clock).Basis != Core.Forecasting.Basis.FreeFlow || disrupted.Contains(link);
        foreach (var link in network.LinkIds.Where(IsKnown))
        {
            var kph = 3.6 * network[link].LengthMetres / (forecast.Exit(link, clock) - clock);
            foreach (var (from, to) in network[link].OsmNodes.Zip(network[link].OsmNodes.Skip(1)))
            {
                csv.Append(
                    System.Globalization.CultureInfo.InvariantCulture, $"{from},{to},{(kph > 0 ? Math.Max(1, Math.Round(kph)) : 0)}\n");
            }
        }

        return Results.Text(csv.ToString(), "text/csv");
    }
}
