using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline;

namespace StreamRouting.Gateway.Routes;

/// <summary>The link to take now, and how long the rest will be.</summary>
internal sealed record NextLinkAnswer(
    string? NextLink, double MeanSeconds, double SdSeconds, double P05Seconds, double P50Seconds, double P95Seconds, string Basis);

/// <summary>Times with a row for each origin and a column for each destination; null where there is no route.</summary>
internal sealed record Matrix(
    DateTimeOffset Depart, IReadOnlyList<string> From, IReadOnlyList<string> To, double?[][] MeanSeconds, double?[][] P95Seconds);

internal static class RouteEndpoints
{
    public const int MaxMatrixSide = 100;

    public static void MapRoutes(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("Routes").ProducesProblem(400).ProducesProblem(422);
        group.MapGet("/route", RouteAsync).WithSummary("The way between two nodes or coordinates, and how long it will take.");
        group.MapGet("/next-link", NextLinkAsync).WithSummary("Only the link to take now, and the time still to go.");
        group.MapGet("/route/outlook", OutlookAsync).WithMetadata(new Costly())
            .WithSummary("A route with its distribution, its alternatives, and its time for other departures.");
        group.MapGet("/matrix", Matrix)
            .WithMetadata(new Costly()).WithSummary("The times from each origin to each destination, leaving now.");
    }

    private static async Task<RouteAnswer> RouteAsync(
        [AsParameters] RouteQuery query, bool? geometry, TripPlanner planner, RoadNetwork network, CancellationToken cancellation) =>
        RouteAnswer.Of(await planner.PlanAsync(query.ToQuestion(), cancellation), network, geometry ?? false);

    private static async Task<NextLinkAnswer> NextLinkAsync(
        [AsParameters] RouteQuery query, TripPlanner planner, RoadNetwork network, CancellationToken cancellation)
    {
        var route = await RouteAsync(query, geometry: false, planner, network, cancellation);
        return new NextLinkAnswer(
            route.NextLink, route.MeanSeconds, route.SdSeconds, route.P05Seconds, route.P50Seconds, route.P95Seconds, route.Basis);
    }

    private static async Task<TripOutlook> OutlookAsync(
        [AsParameters] RouteQuery query, TripPlanner planner, RoadNetwork network, Router router, CancellationToken cancellation) =>
        TripOutlook.Of(await planner.PlanAsync(query.ToQuestion(), cancellation), network, router);

    private static Matrix Matrix(
        [FromQuery] string[] from, [FromQuery] string[] to, double? alpha, string? profile,
        ConditionSource source, RoadNetwork network, Router router, PipelineOptions options)
    {
        if (from.Length is 0 or > MaxMatrixSide || to.Length is 0 or > MaxMatrixSide)
        {
            throw new BadInputException($"Give from and to 1 to {MaxMatrixSide} times each, as in from=a&from=b&to=c.");
        }

        var (origins, destinations, now) = (Array.ConvertAll(from, network.NodeAt), Array.ConvertAll(to, network.NodeAt), source.Present);
        var served = options.Profiles.Named(profile);
        var caution = Profile.CheckAlpha(alpha ?? served.Alpha);

        // By destination, since one policy serves all the origins.
        var columns = Array.ConvertAll(destinations, end => Array.ConvertAll(
            origins, start => router.Route(now, start, end, now.Now, caution, vehicle: served.Vehicle)?.Promise));
        double?[][] Table(Func<Promise, double> time) =>
            [.. origins.Select((_, row) => Array.ConvertAll(
                columns, column => column[row] is { } promise ? RouteAnswer.Tenths(time(promise)) : (double?)null))];
        return new Matrix(
            now.Now.InLocal(network.TimeZone),
            [.. origins.Select(node => network[node].Id)],
            [.. destinations.Select(node => network[node].Id)],
            Table(promise => promise.MeanSeconds),
            Table(promise => promise.P95Seconds));
    }
}

/// <summary>Marks an endpoint of which only a few requests may run at once.</summary>
internal sealed class Costly;
