using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reactive.Linq;
using StreamRouting.Client;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Planning;

/// <summary>Replans this planner's destinations as conditions change, and publishes what is new.</summary>
internal sealed class PlanWorker(WorkerContext context, ConditionsWorker conditions, DestinationWorker share) : Worker(context)
{
    // Long enough for a planner that was frozen to hear from its group that it has been replaced.
    private static readonly TimeSpan RestAfterLosing = TimeSpan.FromSeconds(3);

    private readonly string name = Keys.NewRevision();
    private readonly Dictionary<NodeId, Noticeboard> boards = [];
    private readonly Dictionary<NodeId, Stopwatch> lost = [];
    private NodeId[] planned = [];

    protected override void Run(CancellationToken cancellation)
    {
        WarnOfDestinationsLeftOut();
        var planner = new Planner(Store.Network, Context.Options.Planning, Context.Options.Profiles);
        var unplanned = new ConcurrentQueue<long>();
        using var publisher = new Publisher(
            Context.Broker, Context.Options, Context.Broker.Topics.Guidance, Context.Broker.Topics.Heartbeats);

        // Latest coalesces: views that come during one replanning are replaced by the newest, which holds all their changes.
        var views = conditions.Views.Do(view => Note(view.PromptedAt)).TakeUntil(cancellation).Latest();
        foreach (var view in views)
        {
            var prompts = unplanned.Count;
            var settled = share.HasJoined;
            Share(view.Destinations, publisher, cancellation);
            var started = Stopwatch.GetTimestamp();
            var advice = planner.Plan(view.Conditions, planned = [.. view.Destinations.Where(boards.ContainsKey)]);
            if (advice.Count > 0 || prompts > 0)
            {
                Context.Metrics.Solve.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
            }

            Publish(advice, view, publisher, cancellation);
            for (; prompts > 0 && unplanned.TryDequeue(out var promptedAt); prompts--)
            {
                Context.Metrics.Latency.Record(Math.Max(0, DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() - promptedAt) / 1000.0);
            }

            if (settled)
            {
                MarkReady();
            }
        }

        void Note(long? promptedAt)
        {
            if (promptedAt is { } time && unplanned.Count < 10_000)
            {
                unplanned.Enqueue(time);
            }
        }
    }

    private void Share(IReadOnlyList<NodeId> destinations, Publisher publisher, CancellationToken cancellation)
    {
        var before = boards.Count;
        foreach (var (node, board) in boards.Where(board => !destinations.Contains(board.Key) || !share.Holds(IdOf(board.Key))).ToList())
        {
            boards.Remove(node);
            if (!destinations.Contains(node))
            {
                Send(board.Clear(), publisher, cancellation);
                WithRedis(() => Store.Guidance.DeleteAsync(IdOf(node)), cancellation);
            }
        }

        foreach (var node in destinations.Where(node => !boards.ContainsKey(node) && share.Holds(IdOf(node))))
        {
            // The planner gives all of a destination's advice only after a round without it, and a new board needs it all.
            if (!planned.Contains(node) && !(lost.GetValueOrDefault(node)?.Elapsed < RestAfterLosing))
            {
                var inherited = WithRedis(() => Store.Guidance.ClaimAsync(IdOf(node), name), cancellation);
                boards[node] = new Noticeboard(IdOf(node), Context.Options.Profiles, inherited);
            }
        }

        if (boards.Count != before)
        {
            Logger.Guiding(boards.Count);
        }
    }

    private void Publish(IReadOnlyList<Advice> advice, LiveView view, Publisher publisher, CancellationToken cancellation)
    {
        var now = new GuidanceMessages(Store.Network, view.Conditions.Now, DateTimeOffset.UtcNow);
        var byDestination = advice.ToLookup(each => each.Key.Destination);
        var notices = boards.Select(board => (Node: board.Key, Notice: board.Value.Post(byDestination[board.Key], now)))
            .Where(each => !each.Notice.IsEmpty).ToList();

        // Redis first: it has the last word on whose destination this is.
        var stored = WithRedis(() => RedisConnection.MapAsync(notices, each => StoreAsync(each.Notice)), cancellation);
        foreach (var ((node, notice), ours) in notices.Zip(stored))
        {
            if (ours)
            {
                Send(notice, publisher, cancellation);
            }
            else
            {
                boards.Remove(node);
                lost[node] = Stopwatch.StartNew();
            }
        }

        publisher.Flush(cancellation);
    }

    private Task<bool> StoreAsync(Notice notice) =>
        Store.Guidance.TryWriteAsync(notice.Destination, name, notice.Messages, [.. notice.RemovedAdvice, .. notice.RemovedHeartbeats]);

    private void Send(Notice notice, Publisher publisher, CancellationToken cancellation)
    {
        var topics = Context.Broker.Topics;
        foreach (var message in notice.Messages.Advice)
        {
            publisher.Send(topics.Guidance, message.Key, message, MessageJson.Default.GuidanceMessage, cancellation);
        }

        foreach (var message in notice.Messages.Heartbeats)
        {
            publisher.Send(topics.Heartbeats, message.Key, message, MessageJson.Default.HeartbeatMessage, cancellation);
        }

        var removals = notice.RemovedAdvice.Select(key => (topics.Guidance, key))
            .Concat(notice.RemovedHeartbeats.Select(key => (topics.Heartbeats, key)));
        foreach (var (topic, key) in removals)
        {
            publisher.Send(topic, key, null, cancellation);
        }

        Context.Metrics.Guidance.Add(notice.Messages.Advice.Count);
    }

    private void WarnOfDestinationsLeftOut()
    {
        var named = Store.Network.Nodes.Count(node => !string.IsNullOrEmpty(node.Name));
        if (Context.Options.Destinations is null && named > Store.Destinations.Standing.Count)
        {
            Logger.DestinationsLeftOut(Store.Destinations.Standing.Count, named);
        }
    }

    private string IdOf(NodeId node) => Store.Network[node].Id;
}
