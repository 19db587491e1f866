using System.Collections.Concurrent;
using System.Reactive.Linq;
using StreamRouting.Client;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Registry;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>Replans this planner's destinations as conditions change, and publishes what is new.</summary>
internal sealed class PlanWorker(WorkerContext context, ConditionsWorker conditions, DestinationWorker share)
    : Worker(context)
{
    // Bounds the memory that a round's messages take on their way out.
    private const int MessagesPerBatch = 1000;

    // Long enough for a planner that was frozen to hear from its group that it has been replaced.
    private static readonly TimeSpan RestAfterLosing = TimeSpan.FromSeconds(3);

    private readonly string name = Keys.NewRevision();
    private readonly Dictionary<NodeId, GuidanceOutbox> outboxes = [];
    private readonly Dictionary<NodeId, long> lostAt = [];
    private NodeId[] planned = [];

    // Made with the first destination. A network that is too large to solve whole can still be served without any.
    private Planner? planner;

    /// <summary>
    /// Replans for one view, and sends what has changed. <paramref name="prompted"/> says that readings led to it.
    /// </summary>
    public void Process(ConditionsSnapshot view, bool prompted, IRecordWriter publisher, CancellationToken cancellation)
    {
        using var span = Tracing.Start("plan", [.. view.Traced.Select(change => change.TraceParent)], Time.GetUtcNow());
        var trace = span?.Id ?? (view.Traced is [var first, ..] ? first.TraceParent : null);
        Share(view, publisher, cancellation);
        planned = [.. view.Destinations.Where(outboxes.ContainsKey)];
        planner ??= planned is []
            ? null
            : new Planner(Store.Network, Context.Options.Planning, Context.Options.Profiles);
        var started = Time.GetTimestamp();
        var advice = planner?.Plan(view.Conditions, planned) ?? [];
        if (advice.Count > 0 || prompted)
        {
            Context.Metrics.Solve.Record(Time.GetElapsedTime(started).TotalSeconds);
        }

        // Guidance can be made again, so it does not wait for the disk.
        Store.Redis.WithoutSyncs(() => Publish(advice, view, trace, publisher, cancellation));
    }

    protected override void Run(CancellationToken cancellation)
    {
        WarnOfDestinationsLeftOut();
        var unplanned = new ConcurrentQueue<long>();
        var traced = new ConcurrentQueue<TracedChange>();
        using var kafka = NewPublisher(Context.Broker.Topics.Guidance, Context.Broker.Topics.Heartbeats);
        IRecordWriter publisher =
            Context.Options.GuidanceFormat == MessageFormat.Json
                ? kafka
                : Context
                    .Outages.Registry.RetryAsync(
                        () => RegistryCopies.RegisterAsync(kafka, Context.Options),
                        cancellation
                    )
                    .GetAwaiter()
                    .GetResult();

        // Latest coalesces: views that come during one replanning are replaced by the newest, which holds all their
        // changes.
        var views = conditions.Views.Do(Note).TakeUntil(cancellation).Latest();
        foreach (var view in views)
        {
            var prompts = unplanned.Count;
            var settled = share.HasJoined;
            var causes = Enumerable
                .Range(0, traced.Count)
                .Select(_ => traced.TryDequeue(out var change) ? change : default)
                .ToList();
            Process(view with { Traced = TracedChange.Foremost(causes) }, prompts > 0, publisher, cancellation);
            for (; prompts > 0 && unplanned.TryDequeue(out var promptedAt); prompts--)
            {
                Context.Metrics.Latency.Record(
                    Math.Max(0, Time.GetUtcNow().ToUnixTimeMilliseconds() - promptedAt) / 1000.0
                );
            }

            if (settled)
            {
                MarkReady();
            }
        }

        void Note(ConditionsSnapshot view)
        {
            if (view.PromptedAt is { } time && unplanned.Count < 10_000)
            {
                unplanned.Enqueue(time);
                view.Traced.ToList().ForEach(traced.Enqueue);
            }
        }
    }

    private void Share(ConditionsSnapshot view, IRecordWriter publisher, CancellationToken cancellation)
    {
        var destinations = view.Destinations;
        var before = outboxes.Count;
        foreach (
            var (node, outbox) in outboxes
                .Where(outbox => !destinations.Contains(outbox.Key) || !share.Holds(IdOf(outbox.Key)))
                .ToList()
        )
        {
            outboxes.Remove(node);
            if (!destinations.Contains(node))
            {
                Send(outbox.Clear(MessagesFor(view)), trace: null, publisher, cancellation);
                WithRedis(() => Store.Guidance.DeleteAsync(IdOf(node)), cancellation);
            }
        }

        foreach (var node in destinations.Where(node => !outboxes.ContainsKey(node) && share.Holds(IdOf(node))))
        {
            // The planner gives all of a destination's advice only after a round without it, and a new outbox needs it
            // all.
            if (
                !planned.Contains(node)
                && !(lostAt.TryGetValue(node, out var at) && Time.GetElapsedTime(at) < RestAfterLosing)
            )
            {
                var inherited = WithRedis(() => Store.Guidance.ClaimAsync(IdOf(node), name), cancellation);
                outboxes[node] = new GuidanceOutbox(IdOf(node), Context.Options.Profiles, inherited);
            }
        }

        if (outboxes.Count != before)
        {
            Logger.Guiding(outboxes.Count);
        }
    }

    private void Publish(
        IReadOnlyList<Advice> advice,
        ConditionsSnapshot view,
        string? trace,
        IRecordWriter publisher,
        CancellationToken cancellation
    )
    {
        var now = MessagesFor(view);
        var byDestination = advice.ToLookup(each => each.Key.Destination);
        List<(NodeId Node, GuidanceUpdate GuidanceUpdate)> batch = [];
        var messages = 0;
        foreach (var (node, outbox) in outboxes.ToList())
        {
            if (outbox.Post(byDestination[node], now) is { IsEmpty: false } update)
            {
                batch.Add((node, update));
                messages += update.Messages.Advice.Count;
            }

            if (messages >= MessagesPerBatch)
            {
                StoreAndSend(batch, trace, publisher, cancellation);
                batch.Clear();
                messages = 0;
            }
        }

        StoreAndSend(batch, trace, publisher, cancellation);
    }

    private GuidanceMessages MessagesFor(ConditionsSnapshot view) =>
        new(Store.Network, view.Conditions.Now, Time.GetUtcNow());

    private void StoreAndSend(
        List<(NodeId Node, GuidanceUpdate GuidanceUpdate)> updates,
        string? trace,
        IRecordWriter publisher,
        CancellationToken cancellation
    )
    {
        // Redis first: it has the last word on whose destination this is.
        var stored = WithRedis(
            () => RedisConnection.MapAsync(updates, each => StoreAsync(each.GuidanceUpdate)),
            cancellation
        );
        foreach (var ((node, update), ours) in updates.Zip(stored))
        {
            if (ours)
            {
                Send(update, trace, publisher, cancellation);
            }
            else
            {
                outboxes.Remove(node);
                lostAt[node] = Time.GetTimestamp();
            }
        }

        publisher.Flush(cancellation);
    }

    private Task<bool> StoreAsync(GuidanceUpdate update) =>
        Store.Guidance.TryWriteAsync(
            update.Destination,
            name,
            update.Messages,
            [.. update.RemovedAdvice, .. update.RemovedHeartbeats]
        );

    private void Send(GuidanceUpdate update, string? trace, IRecordWriter publisher, CancellationToken cancellation)
    {
        var topics = Context.Broker.Topics;
        foreach (var message in update.Messages.Advice)
        {
            publisher.Send(
                topics.Guidance,
                message.Key,
                message,
                MessageJson.Default.GuidanceMessage,
                trace,
                cancellation
            );
        }

        foreach (var message in update.Messages.Heartbeats)
        {
            publisher.Send(topics.Heartbeats, message.Key, message, MessageJson.Default.HeartbeatMessage, cancellation);
        }

        var removals = update
            .RemovedAdvice.Select(key => (topics.Guidance, key))
            .Concat(update.RemovedHeartbeats.Select(key => (topics.Heartbeats, key)));
        foreach (var (topic, key) in removals)
        {
            publisher.Send(topic, key, null, cancellation);
        }

        Context.Metrics.Guidance.Add(update.Messages.Advice.Count);
        Context.Metrics.Swings.Add(update.Swings);
    }

    private void WarnOfDestinationsLeftOut()
    {
        var named = Store.Network.Nodes.Count(node => !string.IsNullOrEmpty(node.Name));
        if (!Store.Destinations.CanBeSolved)
        {
            Logger.NoDestinations(DestinationStore.TooLarge);
        }
        else if (Context.Options.Destinations is null && named > Store.Destinations.Standing.Count)
        {
            Logger.DestinationsLeftOut(Store.Destinations.Standing.Count, named);
        }
    }

    private string IdOf(NodeId node) => Store.Network[node].Id;
}
