using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Gateway.Operations;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Queries;

namespace StreamRouting.Gateway.Inputs;

/// <summary>Incidents, and how each feed that is polled for them stands.</summary>
internal sealed record IncidentList(IReadOnlyList<IncidentMessage> Incidents, IReadOnlyList<FeedStatus> Feeds);

/// <summary>The time that a question is about; by default now.</summary>
internal sealed record Moment
{
    public string? At { get; init; }
}

internal sealed record DestinationList(IReadOnlyList<string> Destinations);

/// <summary>
/// What the input topics take, for those without a Kafka client. The bodies are the topics' own messages.
/// </summary>
internal static class InputEndpoints
{
    private const string Json = "application/json";

    // The map asks every two seconds, and the store keeps its objects until an incident changes.
    private static readonly ConditionalWeakTable<Incident, IncidentMessage> Shown = [];

    public static void MapInputs(this IEndpointRouteBuilder routes)
    {
        var group = routes
            .MapGroup("")
            .WithTags("Inputs")
            .ProducesProblem(400)
            .ProducesProblem(401)
            .ProducesProblem(403);
        group
            .MapPost("/readings", ReadingsAsync)
            .Accepts<DetectorMessage[]>(Json, "*/*")
            .WithSummary("Takes readings: an array, or objects one after another.");
        group.MapGet("/incidents", IncidentsAsync).WithQuery<Moment>().WithSummary("The present and future incidents.");
        group
            .MapPost("/incidents", ReportAsync)
            .Accepts<IncidentMessage>(Json, "*/*")
            .WithSummary("Reports or revises an incident.");
        group.MapDelete("/incidents", CancelAsync).WithSummary("Ends an incident now.");
        group.MapGet("/destinations", DestinationsAsync).WithSummary("The nodes towards which guidance is published.");
        group
            .MapPost("/destinations", RegisterAsync)
            .Accepts<DestinationMessage>(Json, "*/*")
            .WithSummary("Asks for guidance towards a node for a while.");
    }

    private static async Task<Accepted<PostedReadings>> ReadingsAsync(
        HttpRequest request,
        ReadingIngest ingest,
        CancellationToken cancellation
    ) =>
        TypedResults.Accepted(
            (string?)null,
            await ingest.TakeAsync(await request.BodyAsync(), Tracing.Valid(request.Headers.TraceParent), cancellation)
        );

    private static async Task<IncidentList> IncidentsAsync(HttpRequest request, Store store, QueryContext context)
    {
        var now = await context.TimeOfAsync(request.Read<Moment>().At) ?? (await store.Metadata.ReadAsync()).Now();
        var pending = (await store.Incidents.ReadAsync()).Where(incident => IncidentReports.IsPending(incident, now));
        return new IncidentList(
            [
                .. pending.Select(incident =>
                    Shown.GetValue(incident, _ => IncidentReports.Shown(incident, store.Network))
                ),
            ],
            await store.Feeds.ReadAsync()
        );
    }

    private static async Task<IncidentMessage> ReportAsync(HttpRequest request, Store store) =>
        await ApplyAsync(
            OrRefuse(IncidentJson.Parse(await request.BodyAsync(RequestJson.MaxBytes), store.Network)),
            store
        );

    private static Task<IncidentMessage> CancelAsync(string id, Store store) =>
        ApplyAsync(new IncidentMessage { IncidentId = id, Cancelled = true }, store);

    private static async Task<IncidentMessage> ApplyAsync(IncidentMessage report, Store store) =>
        IncidentReports.InWords(
            OrRefuse(await store.Incidents.ApplyAsync(report, (await store.Metadata.ReadAsync()).Now())),
            store.Network
        );

    private static async Task<DestinationList> DestinationsAsync(Store store) =>
        new([.. (await store.Destinations.ReadAsync()).Select(node => store.Network[node].Id)]);

    private static async Task<DestinationList> RegisterAsync(HttpRequest request, Store store)
    {
        var wanted = OrRefuse(
            RequestJson.In(store.Network.TimeZone).Destination(await request.BodyAsync(RequestJson.MaxBytes))
        );
        return await store.Destinations.RegisterAsync(wanted) is { } rejection
            ? throw Refusal(rejection)
            : await DestinationsAsync(store);
    }

    private static T OrRefuse<T>(Validated<T> result)
        where T : class => result.Value ?? throw Refusal(result.Rejection!);

    private static BadInputException Refusal(Rejection why) => new($"The request cannot be used: {why.Detail}.");
}
