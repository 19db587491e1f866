using System.Buffers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Gateway.Operations;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Workers;
using StreamRouting.Queries;

namespace StreamRouting.Gateway.Guidance;

internal sealed record GuidanceList(IReadOnlyList<GuidanceMessage> Guidance);

internal static class GuidanceEndpoints
{
    public static void MapGuidance(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("/guidance").WithTags("Guidance");
        group.MapGet("", StandingAsync).WithSummary("The published guidance that has not lapsed.");
        group
            .MapGet("/events", FollowAsync)
            .Produces<GuidanceMessage>(200, "text/event-stream")
            .WithSummary(
                "Server-sent events: reset, the guidance that stands, ready, and then each change and heartbeat."
            );
    }

    private static async Task<GuidanceList> StandingAsync(
        string? profile,
        string? to,
        string? node,
        GuidanceRelay relay,
        WorkerContext pipeline,
        HttpContext http
    )
    {
        var filter = FilterOf(profile, to, node, pipeline, http);
        await relay.HoldAsync(filter.Destination, http.RequestAborted);
        return new GuidanceList([
            .. relay.View.Current.Where(filter.Matches).OrderBy(advice => advice.Key, StringComparer.Ordinal),
        ]);
    }

    // Every connection begins with the whole state, so a reconnect needs no event ids and may reach any gateway.
    private static async Task FollowAsync(
        string? profile,
        string? to,
        string? node,
        GuidanceRelay relay,
        WorkerContext pipeline,
        HttpContext http,
        IHostApplicationLifetime lifetime
    )
    {
        var filter = FilterOf(profile, to, node, pipeline, http);
        await relay.HoldAsync(filter.Destination, http.RequestAborted);
        var reader = relay.Subscribe(filter);
        using var over = CancellationTokenSource.CreateLinkedTokenSource(
            http.RequestAborted,
            lifetime.ApplicationStopping
        );
        try
        {
            var body = await http.Response.StartEventsAsync(over.Token);
            body.Write(ServerEvents.Reset);
            do
            {
                await reader.More.WaitAsync(over.Token);
                var wasReady = reader.HasCaughtUp;
                reader.Take().ForEach(each => body.Write(each.Bytes));
                body.Write(reader.HasCaughtUp && !wasReady ? ServerEvents.Ready : []);
            } while (!(await body.FlushAsync(over.Token)).IsCompleted && !over.IsCancellationRequested);
        }
        catch (OperationCanceledException)
        {
            // The subscriber has gone, or we are going.
        }
        finally
        {
            relay.Unsubscribe();
        }
    }

    private static GuidanceFilter FilterOf(
        string? profile,
        string? to,
        string? node,
        WorkerContext pipeline,
        HttpContext http
    )
    {
        // Every route takes it, so it is an easy slip, and ignoring it would give the advice for other nodes.
        if (http.Request.Query.ContainsKey("from"))
        {
            throw new BadInputException("Guidance is filtered by profile, to and node; write node in place of from.");
        }

        var network = pipeline.Store.Network;
        var served = profile is null ? null : pipeline.Options.Profiles.Named(profile).Name;
        string? IdOf(string? name) => name is null ? null : network[network.NodeNamed(name)].Id;
        return !pipeline.Health.Started.IsCompleted
            ? throw new UnavailableException("The process is starting.")
            : new GuidanceFilter
            {
                Profile = served,
                Destination = IdOf(to),
                Node = IdOf(node),
            };
    }
}
