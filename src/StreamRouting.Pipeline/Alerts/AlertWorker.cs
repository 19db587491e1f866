using Microsoft.Extensions.Logging;
using StreamRouting.Client;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Alerts;

/// <summary>
/// Publishes the alerts, in the one planner that holds the first partition of the destinations. They go to Kafka before
/// Redis, so a crash repeats a message and loses none.
/// </summary>
internal sealed partial class AlertWorker(WorkerContext context, ConditionsWorker conditions, DestinationWorker group)
    : Worker(context),
        IDisposable
{
    private static readonly TimeSpan Turn = TimeSpan.FromSeconds(1);

    private readonly LiveAlerts alerts = new(context.Store);

    protected override TopicFallback Fallback => new(Context.Broker.Has(Topic), RunWithoutTopic);

    private string Topic => Context.Broker.Topics.Alerts;

    /// <summary>Sends what is new in a view. With no writer it is only stored, for the gateways.</summary>
    public void Process(ConditionsSnapshot view, IRecordWriter? output, bool sendsAll, CancellationToken cancellation)
    {
        var published = WithRedis(Store.Alerts.ReadAsync, cancellation);
        var standing = WithRedis(() => alerts.StandingAsync(view, published, cancellation), cancellation);
        var before = published.ToLookup(alert => alert.AlertId);
        var news = standing.FindAll(alert =>
            sendsAll || AlertMessages.IsNews(alert, before[alert.AlertId].FirstOrDefault())
        );
        if (news.Count > 0 || standing.Count != published.Count)
        {
            news.ForEach(alert =>
                output?.Send(Topic, alert.AlertId, alert, MessageJson.Default.AlertMessage, cancellation)
            );
            output?.Flush(cancellation);
            WithRedis(() => Store.Alerts.WriteAsync(standing), cancellation);
        }
    }

    public void Dispose() => alerts.Dispose();

    protected override void Run(CancellationToken cancellation)
    {
        using var publisher = NewPublisher(Topic);
        MarkReady();
        Follow(publisher, cancellation);
    }

    [LoggerMessage(
        41,
        LogLevel.Warning,
        "This Kafka login cannot write to {Topic}, so alerts are given only over HTTP"
    )]
    private static partial void NoTopic(ILogger log, string topic);

    private void RunWithoutTopic(CancellationToken cancellation)
    {
        NoTopic(Logger, Topic);
        MarkReady();
        Follow(null, cancellation);
    }

    private void Follow(IRecordWriter? output, CancellationToken cancellation)
    {
        // The development broker keeps nothing across a restart, so what stands is sent once more.
        var isFirst = true;
        while (true)
        {
            // On a large network a look takes a while, and planning comes first.
            var started = Time.GetTimestamp();
            if (group.Partitions.Contains(0) && conditions.Current is { } view)
            {
                Process(view, output, sendsAll: isFirst, cancellation);
                isFirst = false;
            }

            Sleep(
                Turn + TimeSpan.FromSeconds(Math.Min(10, 4 * Time.GetElapsedTime(started).TotalSeconds)),
                cancellation
            );
        }
    }
}
