using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Operations;

/// <summary>How the deployment stands, as one process sees it.</summary>
internal sealed record Status
{
    public required string Kafka { get; init; }

    public required string Redis { get; init; }

    /// <summary>The present: the latest reading, run on with the wall clock.</summary>
    public required DateTimeOffset EventTime { get; init; }

    public required DateTimeOffset? LastReading { get; init; }

    /// <summary>Messages that are in Kafka and not yet in Redis, or not yet in this process's answers.</summary>
    public required long Lag { get; init; }

    public required long Readings { get; init; }

    public required long Rejected { get; init; }

    public required IReadOnlyDictionary<string, long> RejectedByReason { get; init; }

    /// <summary>Messages that the broker dropped before they were read.</summary>
    public required long Lost { get; init; }

    /// <summary>
    /// Kafka's partitions that have no leader, as <c>topic-number</c>. What lies in them waits, and is not in the lag.
    /// </summary>
    public required IReadOnlyList<string> PartitionsWithoutLeader { get; init; }

    /// <summary>The share of recent trial trips that ended between p05 and p95; null with too little history.</summary>
    public required double? Coverage { get; init; }

    public required int StoredDays { get; init; }

    /// <summary>Over all planners; null where trips are off.</summary>
    public required long? OpenTrips { get; init; }

    public required IReadOnlyList<string> Roles { get; init; }

    /// <summary>The fingerprint of this process's network.</summary>
    public required string Network { get; init; }

    /// <summary>False when another process has since started with a different network.</summary>
    public required bool NetworkCurrent { get; init; }
}

/// <summary>What every process answers, whatever its roles.</summary>
internal static class StatusEndpoints
{
    public static void MapOperations(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").WithTags("Operations");
        group
            .MapGet("/status", StatusAsync)
            .WithSummary("How the pipeline stands. It answers 503 until the process is ready.");
        group
            .MapGet("/health/live", () => TypedResults.Text("alive\n"))
            .WithSummary("Answers while the process runs; a dead worker stops it.");
        group
            .MapGet("/health/ready", Ready)
            .WithSummary("Answers 200 while the workers have started and both servers answer.");
        routes.MapPrometheusScrapingEndpoint("/metrics");
    }

    private static ContentHttpResult Ready(PipelineHealth health) =>
        health.NotReadyReason is { } reason ? throw new UnavailableException(reason) : TypedResults.Text("ready\n");

    private static async Task<Status> StatusAsync(WorkerContext pipeline, HttpContext http)
    {
        Ready(pipeline.Health);
        var store = pipeline.Store;
        var broker = pipeline.Broker;
        var live = http.RequestServices.GetService<ConditionsWorker>();
        var lag = await broker.LagAsync();
        var unread = (await broker.EndsAsync(broker.Topics.LinkStates))
            .Zip(live?.Current?.Offsets ?? [], (end, read) => Math.Max(0, end - read))
            .ToList();
        var head = await store.Metadata.ReadAsync();
        var counts = await store.Counts.ReadAsync();
        var rejected = counts
            .Where(count => count.Key is not (CountStore.Accepted or CountStore.Lost))
            .OrderBy(count => count.Key)
            .ToDictionary();
        var settling =
            live?.Current is { } view
            && (!view.IsSettled || !view.Conditions.Incidents.SequenceEqual(await store.Incidents.ReadAsync()));
        return new Status
        {
            Kafka = broker.Address.Bootstrap,
            Redis = store.Redis.Address.ToString(),
            EventTime = head.Now().InLocal(store.Network.TimeZone),
            LastReading = head.Clock.EventTime?.InLocal(store.Network.TimeZone),
            Lag = lag + unread.Sum() + (settling ? 1 : 0),
            Readings = counts.GetValueOrDefault(CountStore.Accepted),
            Rejected = rejected.Values.Sum(),
            RejectedByReason = rejected,
            Lost = counts.GetValueOrDefault(CountStore.Lost),
            PartitionsWithoutLeader = broker.NamesWithoutLeader,
            Coverage = live?.Current?.Conditions.Model.RecentCoverage,
            StoredDays = head.Days.Count,
            OpenTrips = broker.WhyNoTrips is null
                ? await store.Trips.CountOpenAsync(broker.PartitionsOf(broker.Topics.Trips))
                : null,
            Roles =
            [
                .. Enum.GetValues<Roles>()
                    .Where(role => role != Roles.All && pipeline.Options.Roles.HasFlag(role))
                    .Select(NameOf),
            ],
            Network = store.Format.Fingerprint,
            NetworkCurrent = pipeline.Health.NetworkIsCurrent,
        };
    }

    private static string NameOf(Roles role) => role.ToString().ToLowerInvariant();
}
