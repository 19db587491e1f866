using System.Diagnostics;
using System.Reactive.Subjects;
using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Planning;

/// <summary>The whole network at one moment.</summary>
/// <param name="Conditions">What a forecast needs.</param>
/// <param name="Head">How the store stood.</param>
/// <param name="Destinations">Those of all planners.</param>
/// <param name="Offsets">How far each partition of the link states had been read.</param>
/// <param name="PromptedAt">When the oldest reading that is new in this view reached Kafka, in Unix milliseconds.</param>
internal sealed record LiveView(Conditions Conditions, StoreHead Head, IReadOnlyList<NodeId> Destinations, long[] Offsets, long? PromptedAt)
{
    /// <summary>False while a better model is being fitted, or the states are about to be loaded again.</summary>
    public required bool IsSettled { get; init; }

    /// <summary>A <see cref="Stopwatch"/> timestamp.</summary>
    public long TakenAt { get; } = Stopwatch.GetTimestamp();
}

/// <summary>
/// Keeps the present conditions of every link, for planners and gateways. It starts from Redis and then follows the link
/// states from the end of their topic, so starting never means replaying it.
/// </summary>
internal sealed class ConditionsWorker(WorkerContext context) : Worker(context)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan QuietBeforeReload = TimeSpan.FromSeconds(1);
    private static readonly Duration Jump = Duration.FromMinutes(15);

    private readonly ReplaySubject<LiveView> views = new(1);
    private readonly Stopwatch quiet = Stopwatch.StartNew();
    private volatile LiveView? current;
    private LinkState?[] states = [];
    private long[] revisions = [];
    private long[] offsets = [];
    private (Instant? Time, string Cells) explained = (null, "");
    private bool mustReload;

    /// <summary>A view after every change, and several a second while nothing changes. They stop during an outage of Redis.</summary>
    public IObservable<LiveView> Views => views;

    /// <summary>Null until the worker is ready.</summary>
    public LiveView? Current => current;

    public override void Dispose()
    {
        base.Dispose();
        views.Dispose();
    }

    protected override void Run(CancellationToken cancellation)
    {
        // The end is noted before Redis is read, so a change in between arrives twice rather than never.
        offsets = WithKafka(() => Context.Broker.EndsAsync(Context.Broker.Topics.LinkStates), cancellation);
        using var reader = TopicReader.Following(Context.Broker, Context.Broker.Topics.LinkStates, offsets);
        reader.Skipped += (_, _) => mustReload = true;
        WithRedis(ReloadAsync, cancellation);
        var models = new ModelKeeper(Context, Logger, cancellation);
        for (long? promptedAt = null; !cancellation.IsCancellationRequested; promptedAt = Apply(reader.Poll(Tick)))
        {
            var (head, incidents, destinations) = WithRedis(
                async () => (await Store.Head.ReadAsync(), await Store.Incidents.ReadAsync(), await Store.Destinations.ReadAsync()),
                cancellation);
            var outdated = IsOutdated(head, statesCame: promptedAt is not null);
            if (outdated && quiet.Elapsed > QuietBeforeReload)
            {
                WithRedis(ReloadAsync, cancellation);
            }

            var now = head.Now();
            var conditions = new Conditions(models.For(Store.Calendar.DateOf(now), head, incidents), now, states, incidents);
            views.OnNext(current = new LiveView(conditions, head, destinations, offsets, promptedAt)
            {
                IsSettled = !outdated && models.IsCurrent,
            });
            MarkReady();
        }
    }

    private long? Apply(List<Received> batch)
    {
        if (batch.Count == 0)
        {
            return null;
        }

        // Copies, because earlier views are still being read.
        (states, offsets) = ([.. states], [.. offsets]);
        long? promptedAt = null;
        foreach (var received in batch)
        {
            offsets[received.Partition] = received.Offset + 1;
            if (MessageJson.TryRead(received.Value, PipelineJson.Default.LinkStateMessage) is { } message && message.IsSound()
                && Store.Network.FindLink(message.LinkId) is { } link && message.Revision > revisions[link.Index])
            {
                (states[link.Index], revisions[link.Index]) = (message.ToState(link), message.Revision);
                promptedAt = Math.Min(promptedAt ?? long.MaxValue, message.SentAt);
            }
        }

        quiet.Restart();
        return promptedAt;
    }

    private static (Instant? Time, string Cells) MarkOf(StoreHead head) => (head.Clock.EventTime, string.Concat(head.Days.Values));

    // The states in hand may be wrong when the event time has jumped or gone back, since each was cut off at the event time
    // of its day; or when the store has changed and no state came, since someone is then writing to it through another broker.
    private bool IsOutdated(StoreHead head, bool statesCame)
    {
        var mark = MarkOf(head);
        mustReload |= mark.Time < explained.Time || mark.Time - explained.Time > Jump;
        if (statesCame)
        {
            explained = mark;
        }
        else if (mark == explained && !mustReload)
        {
            quiet.Restart();
        }

        return mustReload || mark != explained;
    }

    private async Task ReloadAsync()
    {
        var head = await Store.Head.ReadAsync();
        var stored = await Store.LinkStatesAsync(head.NewestInterval, head);
        (states, revisions) = ([.. stored.Select(link => link.State)], [.. stored.Select(link => link.Revision)]);
        (explained, mustReload) = (MarkOf(head), false);
        quiet.Restart();
    }
}
