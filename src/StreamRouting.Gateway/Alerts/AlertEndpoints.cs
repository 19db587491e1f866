using System.Buffers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Hosting;
using StreamRouting.Client;
using StreamRouting.Gateway.Operations;
using StreamRouting.Pipeline.Alerts;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Queries;
using StreamRouting.Queries.Links;

namespace StreamRouting.Gateway.Alerts;

/// <summary>Alerts, and how many past days say what is usual. With none, nothing is unusual.</summary>
internal sealed record AlertList(IReadOnlyList<AlertMessage> Alerts, int HistoryDays);

internal static class AlertEndpoints
{
    public static void MapAlerts(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("/alerts").WithTags("Alerts");
        group
            .MapGet("", ListAsync)
            .WithQuery<AlertsQuestion>()
            .WithSummary("The jams that are not usual for their place and hour: those in force, or all of a day.");
        group
            .MapGet("/events", FollowAsync)
            .Produces<AlertMessage>(200, "text/event-stream")
            .WithSummary("Server-sent events: reset, the alerts in force, ready, and then each change.");
    }

    private static async Task<AlertList> ListAsync(
        HttpRequest request,
        QueryContext context,
        StoredTraffic traffic,
        ConditionsWorker live,
        LiveAlerts alerts,
        Store store,
        CancellationToken cancellation
    )
    {
        var question = request.Read<AlertsQuestion>();
        if (question is { At: null, Day: null })
        {
            // From this gateway's own view, so that an answer is never behind the speeds that it gives.
            var days = traffic.Present.Model.HistoryDays;
            var standing = await alerts.StandingAsync(live.Current!, await store.Alerts.ReadAsync(), cancellation);
            return new AlertList(standing.FindAll(alert => alert.End is null), days);
        }

        var (found, conditions) = await question.AnswerAsync(context, cancellation);
        return new AlertList(
            question.Day is null
                ? AlertMessages.InForce(found, store.Network, conditions.Incidents)
                : [.. found.Select(alert => AlertMessages.Of(alert, alert.Worst, store.Network, conditions.Incidents))],
            conditions.Model.HistoryDays
        );
    }

    // Every connection begins with the whole state, so a reconnect needs no event ids and may reach any gateway.
    private static async Task FollowAsync(HttpContext http, AlertRelay relay, IHostApplicationLifetime lifetime)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(
            http.RequestAborted,
            lifetime.ApplicationStopping
        );
        var alerts = await relay.SubscribeAsync();
        try
        {
            var body = await http.Response.StartEventsAsync(over.Token);
            void Send(IEnumerable<AlertMessage> news)
            {
                foreach (var alert in news)
                {
                    body.Write(ServerEvents.Encode("alert", alert, MessageJson.Default.AlertMessage));
                }
            }

            body.Write(ServerEvents.Reset);
            Send(alerts.Where(alert => alert.End is null));
            body.Write(ServerEvents.Ready);
            while (!(await body.FlushAsync(over.Token)).IsCompleted)
            {
                var before = alerts.ToDictionary(alert => alert.AlertId);
                alerts = await relay.NextAsync(alerts, over.Token);
                Send(alerts.Where(alert => AlertMessages.IsNews(alert, before.GetValueOrDefault(alert.AlertId))));

                // One that ended and was cleared away while this subscriber was slow.
                var gone = before.Values.ExceptBy(alerts.Select(alert => alert.AlertId), alert => alert.AlertId);
                Send(gone.Where(alert => alert.End is null).Select(AlertMessages.Ended));
                body.Write(ServerEvents.KeepAlive);
            }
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
}
