using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Gateway.Routes;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Reports;

/// <summary>
/// A corridor's time for someone who enters it now. <paramref name="Minutes"/> is the mean rounded up, as a sign shows it.
/// </summary>
internal sealed record CorridorTime(
    string CorridorId, string? Name,
        bool Closed, int? Minutes, double? MeanSeconds, double? P05Seconds, double? P95Seconds, double FreeFlowSeconds, string? Basis);

internal sealed record CorridorTimes(DateTimeOffset AsOf, IReadOnlyList<CorridorTime> Corridors);

internal static class ReportEndpoints
{
    public static void MapReports(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("Reports");
        group.MapGet("/corridors", Corridors).WithSummary("The present time along each named corridor, for roadside signs.");
        group.MapGet("/reliability", ReliabilityAsync).WithMetadata(new Costly())
            .CacheOutput(cache => cache.Expire(TimeSpan.FromMinutes(1)).SetVaryByQuery("first_day", "last_day"))
            .WithSummary("LOTTR, TTTR, and the planning time and buffer indices of every link and corridor, as GeoJSON.");
    }

    private static CorridorTimes Corridors(ConditionSource source, GatewayOptions options, RoadNetwork network, Router router)
    {
        var now = source.Present;
        var forecast = router.ForecastFor(now, now.Now);
        return new CorridorTimes(now.Now.InLocal(network.TimeZone),
        [
            .. options.Corridors.Select(corridor =>
            {
                var free = RouteAnswer.Tenths(corridor.Links.Sum(link => network[link].FreeFlowSeconds));
                return corridor.TimeOn(forecast, now.Now) is not { } time
                    ? new CorridorTime(corridor.Id, corridor.Name, Closed: true, null, null, null, null, free, null)
                    : new CorridorTime(
                        corridor.Id, corridor.Name, Closed: false, (int)Math.Ceiling(time.MeanSeconds / 60), RouteAnswer.Tenths(
                            time.MeanSeconds),
                        RouteAnswer.Tenths(time.P05Seconds), RouteAnswer.Tenths(time.P95Seconds), free, GuidanceMessages.NameOf(
                            time.Basis));
            }),
        ]);
    }

    private static Task<ReliabilityReport> ReliabilityAsync(
        [Microsoft.AspNetCore.Mvc.FromQuery(Name = "first_day")] DateOnly? first,
        [Microsoft.AspNetCore.Mvc.FromQuery(Name = "last_day")] DateOnly? last,
        Store store,
        GatewayOptions options,
        CancellationToken cancellation) => ReliabilityReport.OfAsync(store, options.Corridors, first, last, cancellation);
}
