using System.Reactive.Subjects;
using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>The whole network at one moment.</summary>
/// <param name="Conditions">What a forecast needs.</param>
/// <param name="Metadata">How the store stood.</param>
/// <param name="Destinations">Those of all planners.</param>
/// <param name="Offsets">How far each partition of the link states had been read.</param>
/// <param name="PromptedAt">When the oldest reading that is new in this view arrived, in Unix
/// milliseconds.</param>
internal sealed record ConditionsSnapshot(
    Conditions Conditions,
    StoreMetadata Metadata,
    IReadOnlyList<NodeId> Destinations,
    long[] Offsets,
    long? PromptedAt
)
{
    /// <summary>False while a better model is being fitted, or the states are about to be loaded again.</summary>
    public required bool IsSettled { get; init; }

    /// <summary>A <see cref="TimeProvider"/> timestamp.</summary>
    public required long TakenAt { get; init; }

    /// <summary>The traced readings that are new in this view.</summary>
    public IReadOnlyList<TracedChange> Traced { get; init; } = [];
}

/// <summary>
/// Keeps the present conditions of every link, for planners and gateways. It starts from Redis and then follows the
/// link states from the end of their topic, so starting never means replaying it.
/// </summary>
internal sealed class ConditionsWorker(WorkerContext context) : Worker(context), IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(200);
    private static readonly Duration Jump = Duration.FromMinutes(15);

    // States that are known to be outdated are loaded again at a pause in the feed, but a busy feed never pauses.
    private static readonly TimeSpan QuietBeforeReload = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestOutdated = TimeSpan.FromSeconds(10);

    // While states flow, a write that came through another broker cannot be told from those that they announce.
    private static readonly TimeSpan ReloadPeriod = TimeSpan.FromMinutes(5);

    private readonly ReplaySubject<ConditionsSnapshot> views = new(1);
    private readonly DriftRefresher drift = new(context);
    private volatile ConditionsSnapshot? current;
    private LinkState?[] states = new LinkState?[context.Store.Network.Links.Length];
    private LinkFlow?[] flows = [];
    private long[] revisions = [];
    private long[] offsets = [];
    private StoreVersion explained;
    private bool mustReload;
    private long quietSince;
    private long? outdatedSince;
    private long? unverifiedSince;

    /// <summary>
    /// A view after every change, and several a second while nothing changes. They stop during an outage of Redis.
    /// </summary>
    public IObservable<ConditionsSnapshot> Views => views;

    /// <summary>Null until the worker is ready.</summary>
    public ConditionsSnapshot? Current => current;

    public ModelRefresher Models => field ??= new ModelRefresher(Context, Logger);

    public void Dispose() => views.Dispose();

    /// <summary>Loads the states, which records from these offsets on will update.</summary>
    public void Start(long[] from, CancellationToken cancellation)
    {
        offsets = from;
        WithRedis(ReloadAsync, cancellation);
    }

    /// <summary>Takes in some link states, perhaps none, and gives the view after them.</summary>
    public ConditionsSnapshot Process(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        List<TracedChange> traced = [];
        var promptedAt = Apply(batch, traced);
        var head = WithRedis(Store.Metadata.ReadAsync, cancellation);
        var incidents = WithRedis(Store.Incidents.ReadAsync, cancellation);
        var destinations = WithRedis(Store.Destinations.ReadAsync, cancellation);
        var outdated = IsOutdated(head, statesCame: promptedAt is not null);
        outdatedSince = outdated ? outdatedSince ?? Time.GetTimestamp() : null;
        if (
            (outdated && HasLasted(quietSince, QuietBeforeReload))
            || HasLasted(outdatedSince, LongestOutdated)
            || HasLasted(unverifiedSince, ReloadPeriod)
        )
        {
            Reload(cancellation);

            // What was read before would take the view back in time.
            head = WithRedis(Store.Metadata.ReadAsync, cancellation);
            incidents = WithRedis(Store.Incidents.ReadAsync, cancellation);
        }

        var now = head.Now();
        var conditions = new Conditions(
            Models.For(Store.Calendar.DateOf(now), head, incidents, cancellation),
            now,
            states,
            incidents
        );
        conditions = conditions with { Drift = drift.For(conditions, head, cancellation), Flows = flows };
        return current = new ConditionsSnapshot(conditions, head, destinations, offsets, promptedAt)
        {
            IsSettled = !outdated && Models.IsCurrent && drift.IsCurrent,

            Traced = TracedChange.Foremost(traced),
            TakenAt = Time.GetTimestamp(),
        };
    }

    protected override void Run(CancellationToken cancellation)
    {
        // The end is noted before Redis is read, so a change in between arrives twice rather than never.
        var ends = WithKafka(() => Context.Broker.EndsAsync(Context.Broker.Topics.LinkStates), cancellation);
        using var reader = TopicReader.Following(Context.Broker, Context.Broker.Topics.LinkStates, ends);
        reader.Skipped += (_, _) => mustReload = true;
        Start(ends, cancellation);
        for (List<ConsumedRecord> batch = []; !cancellation.IsCancellationRequested; batch = reader.Poll(Tick))
        {
            views.OnNext(Process(batch, cancellation));
            MarkReady();
        }
    }

    private static StoreVersion VersionOf(StoreMetadata head) =>
        new(head.Clock.EventTime, string.Concat(head.Days.Values));

    // A link that has not changed must keep its object, or it would be planned again.
    private static LinkState? KeepIfSame(LinkState? held, VersionedLinkState stored) =>
        held is not null && held.Newest == stored.State?.Newest && held.Seconds.SequenceEqual(stored.State.Seconds)
            ? held
            : stored.State;

    private bool HasLasted(long? since, TimeSpan span) => since is { } start && Time.GetElapsedTime(start) > span;

    private long? Apply(List<ConsumedRecord> batch, List<TracedChange> traced)
    {
        if (batch.Count == 0)
        {
            return null;
        }

        // Copies, because earlier views are still being read.
        states = [.. states];
        offsets = [.. offsets];
        flows = [.. flows];
        var wallClock = Time.GetUtcNow();
        long? promptedAt = null;
        foreach (var received in batch)
        {
            offsets[received.Partition] = received.Offset + 1;
            if (
                MessageJson.TryRead(received.Value, PipelineJson.Default.LinkStateMessage) is { } message
                && message.IsValid(wallClock)
                && Store.Network.FindLink(message.LinkId) is { } link
                && message.Revision >= revisions[link.Index]
            )
            {
                var before = states[link.Index];

                // A reload may have fetched this very state already. Its reading has been waiting all the same.
                if (message.Revision > revisions[link.Index])
                {
                    states[link.Index] = message.ToState(link);
                }

                if (received.TraceParent is { } trace)
                {
                    var free = Store.Network[link].FreeFlowSeconds;
                    traced.Add(
                        new(trace, Math.Abs((states[link.Index]?.Seconds[^1] ?? free) - (before?.Seconds[^1] ?? free)))
                    );
                }

                if (message.Count?.ToCount() is { } count)
                {
                    Array.Resize(ref flows, states.Length);
                    flows[link.Index] = LinkFlow.After(flows[link.Index], count, Store.Network[link]);
                }

                revisions[link.Index] = message.Revision;
                promptedAt = Math.Min(promptedAt ?? long.MaxValue, message.SentAt);
            }
        }

        quietSince = Time.GetTimestamp();
        return promptedAt;
    }

    // The states in hand may be wrong when the event time has jumped or gone back, since each was cut off at the event
    // time of its day; or when the store has changed and no state came, since someone is then writing to it through
    // another broker.
    private bool IsOutdated(StoreMetadata head, bool statesCame)
    {
        var version = VersionOf(head);
        mustReload |= version.EventTime < explained.EventTime || version.EventTime - explained.EventTime > Jump;
        if (statesCame)
        {
            explained = version;
            unverifiedSince ??= Time.GetTimestamp();
        }
        else if (version == explained && !mustReload)
        {
            quietSince = Time.GetTimestamp();
        }

        return mustReload || version != explained;
    }

    // On a large network this takes many seconds, which a closure must not wait for.
    private void Reload(CancellationToken cancellation)
    {
        var reload = Task.Run(() => Context.Outages.Redis.RetryAsync(ReloadAsync, cancellation), cancellation);
        while (Task.WaitAny([reload], (int)Tick.TotalMilliseconds, cancellation) < 0 && current is { } view)
        {
            var incidents = WithRedis(Store.Incidents.ReadAsync, cancellation);
            var now = WithRedis(Store.Metadata.ReadAsync, cancellation).Now();
            current = view with
            {
                Conditions = view.Conditions with { Now = now, Incidents = incidents },
                PromptedAt = null,
                Traced = [],
                IsSettled = false,
                TakenAt = Time.GetTimestamp(),
            };
            views.OnNext(current);
        }

        reload.GetAwaiter().GetResult();
    }

    private async Task ReloadAsync()
    {
        var head = await Store.Metadata.ReadAsync();
        var stored = await Store.LinkStatesAsync(head.NewestInterval, head);
        states = [.. states.Zip(stored, KeepIfSame)];
        revisions = [.. stored.Select(link => link.Revision)];
        explained = VersionOf(head);
        mustReload = false;
        quietSince = Time.GetTimestamp();
        outdatedSince = null;
        unverifiedSince = null;
    }

    private readonly record struct StoreVersion(Instant? EventTime, string DayRevisions);
}
