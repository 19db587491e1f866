using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Routing;
using StreamRouting.Gateway.Operations;
using StreamRouting.Queries;
using StreamRouting.Queries.Links;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Gateway.Osrm;

/// <summary>
/// What programs that already speak to OSRM expect: the services of version 5 of its API, and its file of segment
/// speeds.
/// </summary>
internal static class OsrmEndpoints
{
    public const int MaxWaypoints = 25;
    public const int MaxTracePoints = 100;
    public const int MaxNearest = 100;

    // For a trace without times, which is taken to be driven at the speed of a street.
    private const double AssumedMetresPerSecond = 8;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public static void MapOsrm(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("OSRM");
        group.MapService("route", RouteAsync).WithSummary("OSRM's route service, with our interval as extra fields.");
        group.MapService("table", TableAsync).WithMetadata(new Costly()).WithSummary("OSRM's table service.");
        group.MapService("nearest", NearestAsync).WithSummary("OSRM's nearest service.");
        group.MapService("match", MatchAsync).WithMetadata(new Costly()).WithSummary("OSRM's match service.");
        group.MapGet("/{service}/{version:regex(^v\\d+$)}/{profile}/{coordinates}", Unknown).ExcludeFromDescription();
        group
            .MapGet("/osrm/speeds.csv", SpeedsAsync)
            .WithMetadata(new Costly())
            .WithSummary("The present speeds as OSRM's segment-speed CSV.");
    }

    private static RouteHandlerBuilder MapService(
        this RouteGroupBuilder group,
        string service,
        Func<Call, Task<object>> answer
    ) =>
        group
            .MapGet(
                $"/{service}/v1/{{profile}}/{{coordinates}}",
                async (
                    string profile,
                    string coordinates,
                    HttpRequest http,
                    QueryContext context,
                    CancellationToken cancellation
                ) =>
                {
                    try
                    {
                        var request = http.Read<OsrmRequest>();
                        return Results.Json(
                            await answer(
                                new Call(
                                    request,
                                    coordinates,
                                    request.ProfileOf(profile, context),
                                    context,
                                    cancellation
                                )
                            ),
                            Json
                        );
                    }
                    catch (BadInputException error)
                    {
                        var code = error switch
                        {
                            OsrmException own => own.Code,
                            NoRouteException => "NoRoute",
                            OffNetworkException => "NoSegment",
                            _ => "InvalidQuery",
                        };
                        return Failure(code, error.Message);
                    }
                }
            )
            .WithQuery<OsrmRequest>();

    private static IResult Failure(string code, string message) =>
        Results.Json(new { Code = code, Message = message }, Json, statusCode: StatusCodes.Status400BadRequest);

    private static IResult Unknown(string version) =>
        version == "v1"
            ? Failure("InvalidService", "The services are route, table, nearest and match.")
            : Failure("InvalidVersion", "The version must be v1.");

    private static async Task<object> RouteAsync(Call call)
    {
        var stops = call.Request.LocationsOf(call.Coordinates, 2, MaxWaypoints);
        var writer = new OsrmWriter(call.Context.Network, call.Request);
        var ends = call.LegEnds(stops.Count);
        var question = new ItineraryQuestion(stops, call.Profile)
        {
            ContinuesStraight = call.Request.ContinueStraight == "true",
            Alternatives = call.Request.AlternativeCount,
        };
        var routes = await question.AnswerAsync(call.Context, call.Cancellation);
        LinkPoint[] points = [routes[0][0].Start!.Value, .. routes[0].Select(leg => leg.End!.Value)];
        return new
        {
            Code = "Ok",
            Routes = routes.ConvertAll(legs => writer.Route(legs, points, ends)),
            Waypoints = Array.ConvertAll(ends, at => writer.Waypoint(points[at])),
        };
    }

    private static async Task<object> TableAsync(Call call)
    {
        var places = call.Request.LocationsOf(call.Coordinates, 1, 2 * MatrixQuestion.MaxSide);
        var sources = OsrmRequest.IndicesOf("sources", call.Request.Sources, places.Count);
        var destinations = OsrmRequest.IndicesOf("destinations", call.Request.Destinations, places.Count);
        var wanted = call.Request.AnnotationsAmong(["duration", "distance"], byDefault: ["duration"]);
        var scale = call.Request.ScaleFactor switch
        {
            null => 1,
            > 0 and < 1e6 and var factor => factor,
            _ => throw new OsrmException("InvalidOptions", "The scale factor must be above 0."),
        };
        if (Math.Max(sources.Length, destinations.Length) > MatrixQuestion.MaxSide)
        {
            throw new OsrmException(
                "TooBig",
                $"A table has at most {MatrixQuestion.MaxSide} sources and as many destinations."
            );
        }

        var network = call.Context.Network;
        var origins = Array.ConvertAll(sources, at => Snapper.Of(network).Origin(places[at]));
        var ends = Array.ConvertAll(destinations, at => Snapper.Of(network).Destination(places[at]));
        var now = await call.Context.Traffic.AtAsync(null, call.Cancellation);
        var routes = call.Context.Router.Matrix(
            now,
            origins,
            ends,
            call.Profile.Alpha,
            call.Profile.Vehicle,
            call.Cancellation
        );
        double?[][]? Table(string annotation, Func<RouteAdvice, double> value) =>
            wanted.Contains(annotation)
                ? Array.ConvertAll(routes, row =>
                    Array.ConvertAll(row, route => route is null ? (double?)null : Rounding.Tenths(value(route)))
                )
                : null;
        var writer = new OsrmWriter(network, new OsrmRequest());
        return new
        {
            Code = "Ok",
            Durations = Table("duration", route => scale * route.Estimate.MeanSeconds),
            DurationsP95 = Table("duration", route => scale * route.Estimate.P95Seconds),
            Distances = Table("distance", route => route.Legs.Sum(leg => leg.Span.MetresIn(network))),
            Sources = Array.ConvertAll(origins, end => writer.Waypoint(end.Candidates[0].Point)),
            Destinations = Array.ConvertAll(ends, end => writer.Waypoint(end.Candidates[0].Point)),
        };
    }

    private static Task<object> NearestAsync(Call call)
    {
        var place = call.Request.LocationsOf(call.Coordinates, 1, 1)[0];
        var count = call.Request.Number ?? 1;
        if (count is < 1 or > MaxNearest)
        {
            throw new OsrmException(
                count < 1 ? "InvalidOptions" : "TooBig",
                $"The number must be from 1 to {MaxNearest}."
            );
        }

        // The two directions of a street are one segment.
        var writer = new OsrmWriter(call.Context.Network, new OsrmRequest());
        var nearest = Snapper
            .Of(call.Context.Network)
            .Nearest(place, (2 * count) - 1)
            .Select(point => writer.Waypoint(point) with { Nodes = writer.NodesAround(point) })
            .DistinctBy(waypoint => (waypoint.Location[0], waypoint.Location[1], waypoint.Name));
        return Task.FromResult<object>(new { Code = "Ok", Waypoints = nearest.Take(count).ToList() });
    }

    private static async Task<object> MatchAsync(Call call)
    {
        var places = call.Request.LocationsOf(call.Coordinates, 2, MaxTracePoints);
        var writer = new OsrmWriter(call.Context.Network, call.Request);
        var stamps = OsrmRequest.ListOf("timestamps", call.Request.Timestamps, places.Count);
        var fixes = new List<ProbeFix>();
        foreach (var (place, stamp) in places.Zip(stamps))
        {
            var time =
                stamps[0] != ""
                    ? Instant.FromUnixTimeSeconds((long)OsrmRequest.NumberIn("timestamps", stamp, uint.MaxValue))
                : fixes is [.., var last]
                    ? last.Time
                        + Duration.FromSeconds(1 + (last.Position.MetresTo(place.Point) / AssumedMetresPerSecond))
                : default;
            fixes.Add(
                fixes is [.., var before] && time < before.Time
                    ? throw new OsrmException("InvalidValue", "The timestamps must not go back.")
                    : new ProbeFix("", time, place.Point, place.Heading)
            );
        }

        var longestGap =
            stamps[0] == "" || call.Request.Gaps == "ignore" ? Duration.MaxValue : new ProbeLimits().MaxGap;
        var matchings = await new TraceQuestion(fixes, longestGap).AnswerAsync(call.Context, call.Cancellation);
        var kept = call.LegEnds(places.Count);
        var tracepoints = new OsrmWaypoint?[places.Count];
        var routes = new List<object>();
        foreach (var matching in matchings)
        {
            var last = matching.Fixes.Count - 1;
            int[] ends =
            [
                .. Enumerable
                    .Range(0, last + 1)
                    .Where(at => at == 0 || at == last || kept.Contains(matching.Fixes[at].Index)),
            ];
            foreach (var (at, fix) in matching.Fixes.Index())
            {
                tracepoints[fix.Index] = writer.Waypoint(fix.Point) with
                {
                    MatchingsIndex = routes.Count,
                    WaypointIndex = Array.IndexOf(ends, at) is >= 0 and var index ? index : null,
                    AlternativesCount = 0,
                };
            }

            var route = writer.Route(matching.Legs, [.. matching.Fixes.Select(fix => fix.Point)], ends);
            route["confidence"] = matching.Confidence;
            routes.Add(route);
        }

        return routes.Count > 0
            ? new
            {
                Code = "Ok",
                Tracepoints = tracepoints,
                Matchings = routes,
            }
            : throw new OsrmException("NoMatch", "No two of the points can be joined by road.");
    }

    // Links with only free flow behind them are left out, so that OSRM keeps its own speeds there. It reads 0 as
    // closed.
    private static async Task<IResult> SpeedsAsync(QueryContext context, CancellationToken cancellation)
    {
        if (context.Network.Links.All(link => link.OsmNodes.IsEmpty))
        {
            throw new BadInputException(
                "The network has no OpenStreetMap node ids. Make it with `network import` from the extract "
                    + "that OSRM uses."
            );
        }

        var rows =
            from known in await new KnownSpeedsQuestion().AnswerAsync(context, cancellation)
            let nodes = context.Network[known.Key].OsmNodes
            let kph = known.Value.Kph > 0 ? Math.Max(1, Math.Round(known.Value.Kph)) : 0
            from segment in nodes.Zip(nodes.Skip(1))
            select FormattableString.Invariant($"{segment.First},{segment.Second},{kph}\n");
        return Results.Text(string.Concat(rows), "text/csv");
    }

    private sealed record Call(
        OsrmRequest Request,
        string Coordinates,
        Profile Profile,
        QueryContext Context,
        CancellationToken Cancellation
    )
    {
        /// <summary>The coordinates at which a leg begins or ends. The others are only passed through.</summary>
        public int[] LegEnds(int count) =>
            OsrmRequest.IndicesOf("waypoints", Request.Waypoints, count) is [0, .., var last] ends
            && last == count - 1
            && ends.SequenceEqual(ends.Distinct().Order())
                ? ends
                : throw new OsrmException(
                    "InvalidValue",
                    "The waypoints must rise from the first coordinate to the last."
                );
    }
}
