using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Workers;

/// <summary>
/// Checks the store and the topics before any other worker starts. Then it keeps asking both servers how things stand,
/// so that an outage is noticed even when no message is moving.
/// </summary>
internal sealed class Supervisor(WorkerContext context) : Worker(context)
{
    private static readonly TimeSpan Round = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan BetweenRejectionLogs = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan BetweenRefreshes = TimeSpan.FromSeconds(5);

    private readonly Dictionary<string, Logged> logged = [];
    private IReadOnlyList<string> loggedLeaderless = [];
    private long refreshedAt = context.Options.Time.GetTimestamp();

    protected override Task Prerequisite => Task.CompletedTask;

    protected override void Run(CancellationToken cancellation)
    {
        Task.WhenAll(PrepareRedisAsync(cancellation), Context.Outages.Kafka.RetryAsync(PrepareKafkaAsync, cancellation))
            .GetAwaiter()
            .GetResult();
        WithRedis(KeepPartitionsAsync, cancellation);
        Context.Health.MarkPrepared();
        MarkReady();
        Context.Health.Started.ContinueWith(
            _ => Logger.Ready(Context.Options.Roles, Context.Broker.Address.Bootstrap, Store.Redis.Address.ToString()),
            cancellation,
            TaskContinuationOptions.None,
            TaskScheduler.Default
        );

        // Apart, so that waiting for one server does not hide the loss of the other.
        var redis = Task.CompletedTask;
        var kafka = Task.CompletedTask;
        while (true)
        {
            redis = RestartIfDone(redis, () => Context.Outages.Redis.RetryAsync(WatchStoreAsync, cancellation));
            kafka = RestartIfDone(kafka, () => Context.Outages.Kafka.RetryAsync(WatchLagAsync, cancellation));
            Context.Metrics.Ready.Record(Context.Health.NotReadyReason is null ? 1 : 0);
            LogRejections();
            Sleep(Round, cancellation);
        }
    }

    private static Task RestartIfDone(Task last, Func<Task> start)
    {
        if (!last.IsCompleted)
        {
            return last;
        }

        last.GetAwaiter().GetResult();
        return start();
    }

    private Task PrepareKafkaAsync() => Context.Broker.PrepareAsync(Logger.TopicDiffers);

    private Task<StoreMismatch> ClaimAsync() =>
        Store.Format.ClaimAsync(Context.Options.HistoryDays, Context.Options.SlotMinutes, Context.Options.Archive);

    private async Task PrepareRedisAsync(CancellationToken cancellation)
    {
        var differs = await Context.Outages.Redis.RetryAsync(ClaimAsync, cancellation);
        if (differs.Network)
        {
            Logger.NetworkChanged();
        }

        if (differs.History is { } notice)
        {
            Logger.HistoryMoved(notice);
        }

        if (differs.Holidays)
        {
            Logger.HolidaysChanged();
        }

        await Context.Outages.Redis.RetryAsync(WatchStoreAsync, cancellation);
    }

    // The embedded broker's topics end with the process.
    private async Task KeepPartitionsAsync()
    {
        if (!Context.Broker.Address.IsEmbedded)
        {
            Context.Broker.PartitionsInUse = await Store.Partitions.KeepAsync(Context.Broker.KeyedTopics);
        }
    }

    private async Task WatchLagAsync()
    {
        if (!Context.Broker.Address.IsEmbedded && Time.GetElapsedTime(refreshedAt) > BetweenRefreshes)
        {
            await Context.Broker.RefreshAsync();
            refreshedAt = Time.GetTimestamp();
        }

        Context.Metrics.Lag.Record(await Context.Broker.LagAsync());
        var leaderless = Context.Broker.NamesWithoutLeader;
        Context.Metrics.Leaderless.Record(leaderless.Count);
        if (leaderless.Except(loggedLeaderless).Any())
        {
            Logger.NoLeader(string.Join(", ", leaderless));
        }

        loggedLeaderless = leaderless;
    }

    public async Task WatchStoreAsync()
    {
        var head = await Store.Metadata.ReadAsync();
        if (head.Network is null)
        {
            // Redis has come back empty.
            await ClaimAsync();
            await Store.Partitions.KeepAsync(Context.Broker.PartitionsInUse);
        }

        if (Context.Options.Serves)
        {
            await Store.Metadata.KeepServedAsync(head);
        }

        var current = (head.Network ?? Store.Format.Fingerprint) == Store.Format.Fingerprint;
        if (Context.Health.NetworkIsCurrent && !current)
        {
            Logger.NetworkOutdated(head.Network, Store.Format.Fingerprint);
        }

        Context.Health.NetworkIsCurrent = current;
        Context.Metrics.NetworkIsCurrent.Record(current ? 1 : 0);
        var since = head.Clock.EventTime is null ? head.ServedSince : head.Clock.MovedAt;
        Context.Metrics.EventTimeAge.Record((head.ReadAt - since)?.TotalSeconds ?? 0);
    }

    public void LogRejections()
    {
        foreach (var (reason, (count, example)) in Context.Metrics.Rejections)
        {
            if (
                !logged.TryGetValue(reason, out var last)
                || (count > last.Count && Time.GetElapsedTime(last.At) > BetweenRejectionLogs)
            )
            {
                Logger.Rejected(count - last.Count, reason, example.Detail);
                logged[reason] = new Logged(count, Time.GetTimestamp());
            }
        }
    }

    private readonly record struct Logged(long Count, long At);
}
