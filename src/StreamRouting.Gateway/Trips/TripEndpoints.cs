using System.Buffers;
using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Gateway.Operations;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Trips;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Trips;

/// <summary>Says that Kafka has a trip's message.</summary>
internal sealed record TripReceipt(string TripId);

/// <summary>Trips, for those without a Kafka client. Nothing lists them: a trip is known only by its id.</summary>
internal static class TripEndpoints
{
    private static readonly TimeSpan WaitForFirstUpdate = TimeSpan.FromSeconds(5);

    public static void MapTrips(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("/trips").WithTags("Trips").ProducesProblem(404).ProducesProblem(503);
        group
            .MapPost("", PostAsync)
            .Accepts<TripMessage>("application/json", "*/*")
            .Produces<TripUpdateMessage>(201)
            .Produces<TripReceipt>(202)
            .ProducesProblem(400)
            .ProducesProblem(409)
            .ProducesProblem(429)
            .WithSummary("Opens a trip, or gives its position or a new destination.");
        group.MapGet("", LatestAsync).Produces<TripUpdateMessage>().WithSummary("A trip's latest update.");
        group.MapDelete("", CancelAsync).Produces<TripReceipt>(202).WithSummary("Cancels a trip.");
        group
            .MapGet("/events", FollowAsync)
            .Produces<TripUpdateMessage>(200, "text/event-stream")
            .WithSummary("Server-sent events: a trip's latest update, and then each new one until it ends.");
    }

    private static async Task<IResult> PostAsync([AsParameters] Services services)
    {
        var body = await services.Http.Request.BodyAsync(RequestJson.MaxTripBytes);
        var newId = RandomNumberGenerator.GetHexString(32, lowercase: true);
        var (message, unreadable) = new RequestJson(services.Pipeline.Store.Network.TimeZone).Trip(body, newId);
        return message is null ? Refusal(unreadable!) : await SendAsync(message, services);
    }

    private static Task<IResult> CancelAsync(string id, [AsParameters] Services services) =>
        SendAsync(new TripMessage { TripId = id, Cancelled = true }, services);

    private static async Task<IResult> SendAsync(TripMessage message, Services services)
    {
        var (pipeline, relay, ingest, http) = services.Checked();
        if (new TripRequests(pipeline.Store.Network, pipeline.Options).Check(message).Rejection is { } fault)
        {
            return Refusal(fault);
        }

        using var subscription = message.To is null ? null : relay.Subscribe(message.TripId);
        var stored = await relay.ReadAsync(message.TripId);
        if (TripRequests.Conflict(message, stored?.Request) is { } conflict)
        {
            return Refusal(conflict);
        }

        await ingest.SendAsync(message, http.RequestAborted);
        var receipt = TypedResults.Accepted((string?)null, new TripReceipt(message.TripId));
        if (stored?.Request is not null || subscription is null)
        {
            return receipt;
        }

        using var timeout = new CancellationTokenSource(WaitForFirstUpdate, pipeline.Options.Time);
        try
        {
            var first = await subscription.NextAsync(stored?.Update, timeout.Token);
            return first.Status == TripUpdateMessage.Refused
                ? Refusal(new Rejection(first.Reason!, first.Detail!))
                : Json(first, StatusCodes.Status201Created);
        }
        catch (OperationCanceledException)
        {
            // No planner has got to it yet. One will.
            return receipt;
        }
    }

    private static async Task<IResult> LatestAsync(string id, [AsParameters] Services services) =>
        await services.Checked().Relay.ReadAsync(id) switch
        {
            null => Refusal(TripRequests.NotOpen),
            { Latest: { } update } => Json(update, StatusCodes.Status200OK),
            _ => TypedResults.Accepted((string?)null, new TripReceipt(id)),
        };

    // Every connection begins with the latest update, so a reconnect needs no event ids and may reach any gateway.
    private static async Task<IResult> FollowAsync(
        string id,
        [AsParameters] Services services,
        IHostApplicationLifetime lifetime
    )
    {
        var (_, relay, _, http) = services.Checked();
        using var subscription = relay.Subscribe(id);
        if (await relay.ReadAsync(id) is not { } stored)
        {
            return Refusal(TripRequests.NotOpen);
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(
            http.RequestAborted,
            lifetime.ApplicationStopping
        );
        try
        {
            var body = await http.Response.StartEventsAsync(over.Token);
            await body.FlushAsync(over.Token);
            var update = stored.Latest ?? await subscription.NextAsync(stored.Update, over.Token);
            while (true)
            {
                body.Write(ServerEvents.Encode("trip", update, MessageJson.Default.TripUpdateMessage));
                if ((await body.FlushAsync(over.Token)).IsCompleted || update.IsFinal)
                {
                    break;
                }

                update = await subscription.NextAsync(update, over.Token);
            }
        }
        catch (OperationCanceledException)
        {
            // The subscriber has gone, or we are going.
        }

        return TypedResults.Empty;
    }

    private static JsonHttpResult<TripUpdateMessage> Json(TripUpdateMessage update, int status) =>
        TypedResults.Json(update, MessageJson.Default.TripUpdateMessage, statusCode: status);

    private static ProblemHttpResult Refusal(Rejection why) =>
        TypedResults.Problem(
            $"The request cannot be used: {why.Detail}.",
            statusCode: why.Reason switch
            {
                Rejection.UnknownTrip => StatusCodes.Status404NotFound,
                Rejection.OutOfOrder => StatusCodes.Status409Conflict,
                Rejection.TooLarge => StatusCodes.Status413PayloadTooLarge,
                Rejection.TooMany => StatusCodes.Status429TooManyRequests,
                _ => StatusCodes.Status400BadRequest,
            }
        );

    internal sealed record Services(WorkerContext Pipeline, TripRelay Relay, TripIngest Ingest, HttpContext Http)
    {
        /// <summary>These, if trips can be served now.</summary>
        public Services Checked()
        {
            Http.Response.Headers.CacheControl = "no-store";
            return (Pipeline.Health.NotReadyReason ?? Pipeline.Broker.WhyNoTrips) is { } reason
                ? throw new UnavailableException(reason)
                : this;
        }
    }
}
