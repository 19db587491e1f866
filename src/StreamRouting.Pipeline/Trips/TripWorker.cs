using System.Text;
using StreamRouting.Client;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Trips;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Trips;

/// <summary>
/// Guides the trips of this planner's partitions. A trip belongs to the partition to which its id hashes, and is stored
/// before its update is sent, so whoever holds that partition next goes on with it.
/// </summary>
internal sealed class TripWorker(WorkerContext context, ConditionsWorker conditions)
    : TopicWorker(context, context.Broker.Topics.Trips)
{
    // Few enough for a closure that comes meanwhile not to wait long.
    private const int UrgentPerRound = 64;

    // Replanning that no traveller is waiting for leaves the processor to the other workers.
    private const int OthersPerRest = 16;
    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(100);

    // A forecast costs by the network, so taking in readings is followed by a pause of many times as long.
    private const int PausePerObserving = 10;
    private static readonly TimeSpan LeastPause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(10);
    private static readonly NodaTime.Duration ClockStep = NodaTime.Duration.FromSeconds(1);
    private static readonly TimeSpan LongestBlocked = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan KeptAfterEnd = TimeSpan.FromMinutes(1);

    // After a takeover or an outage, the positions that would keep a trip open may still lie unread.
    private static readonly TimeSpan GraceBeforeLapsing = TimeSpan.FromSeconds(30);

    // Long enough for a planner that was frozen to hear from its group that it has been replaced.
    private static readonly TimeSpan RestAfterLosing = TimeSpan.FromSeconds(3);

    private readonly string name = Keys.NewRevision();
    private readonly RequestJson json = new(context.Store.Network.TimeZone);
    private readonly TripRequests requests = new(context.Store.Network, context.Options);
    private readonly Dictionary<int, TripPartition> claimed = [];
    private readonly Dictionary<int, long> lostAt = [];

    // Messages for a partition that the group says is ours, while Redis says that it is not.
    private List<Addressed> deferred = [];

    // Made with the first trip, so that a deployment without any pays nothing.
    private OpenTrips? trips;
    private Conditions? observed;
    private TimeSpan pause;
    private long observedAt;
    private long restedAt;
    private long troubledAt;
    private long? blockedSince;

    public override bool HasPendingWork =>
        claimed.Count != Partitions.Count || claimed.Values.Any(partition => partition.Trips.Count > 0);

    protected override bool IsBusy => trips?.Backlog <= Urgency.Delayed && IsFresh(conditions.Current);

    protected override TopicFallback Fallback => WithoutTrips;

    protected override IEnumerable<string> OutputTopics => [Context.Broker.Topics.TripUpdates];

    private OpenTrips Trips => trips ??= new OpenTrips(observed!, Context.Options.Planning);

    public override void OnRebalanced(IReadOnlySet<int> held)
    {
        base.OnRebalanced(held);
        claimed.Keys.Except(held).ToList().ForEach(Drop);
        Context.Metrics.OpenTrips.Record(trips?.Count ?? 0);
    }

    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        // The view stops while Redis is away, and advice from an old one could use a road that has since closed.
        while (!IsFresh(conditions.Current))
        {
            Sleep(Rest, cancellation);
            troubledAt = Time.GetTimestamp();
        }

        var hasObserved = Observe(conditions.Current!.Conditions);
        var now = new TripUpdates(Store.Network, observed!.Now, Time.GetUtcNow());
        Claim(cancellation);
        List<Addressed> messages =
        [
            .. deferred,
            .. batch.Select(each => Address(each, cancellation)).OfType<Addressed>(),
        ];
        messages.RemoveAll(each => !Partitions.Contains(each.Partition));
        foreach (var message in messages.Where(each => claimed.ContainsKey(each.Partition)))
        {
            Apply(message, now, cancellation);
        }

        if (hasObserved)
        {
            Lapse(now);
        }

        Advise(now);
        var started = Time.GetTimestamp();
        Publish(cancellation);
        deferred = messages.FindAll(each => !claimed.ContainsKey(each.Partition));
        if (Context.Outages.Trouble is not null || Time.GetElapsedTime(started) > RestAfterLosing)
        {
            troubledAt = Time.GetTimestamp();
        }
    }

    private bool IsFresh(ConditionsSnapshot? view) =>
        view is not null && Time.GetElapsedTime(view.TakenAt).TotalSeconds <= GuidanceMessages.TtlSeconds;

    private int PartitionOf(string id) =>
        Context.Broker.PartitionOf(Context.Broker.Topics.Trips, Encoding.UTF8.GetBytes(id));

    // Incidents never wait, not even for the forecast of the readings that have come with them.
    private bool Observe(Conditions latest)
    {
        var sinceReadings = Time.GetElapsedTime(observedAt);
        if (
            observed is null
            || (
                sinceReadings >= pause
                && observed.Incidents.SequenceEqual(latest.Incidents)
                && trips?.Backlog != Urgency.Blocked
            )
            || sinceReadings >= 2 * LongestPause
        )
        {
            var started = Time.GetTimestamp();
            observed = latest;
            trips?.Observe(observed);
            observedAt = Time.GetTimestamp();
            pause = TimeSpan.FromTicks(
                Math.Clamp(PausePerObserving * Time.GetElapsedTime(started).Ticks, LeastPause.Ticks, LongestPause.Ticks)
            );
            return true;
        }

        // Positions are timed from the present, which costs nothing while the readings are the same.
        if (!observed.Incidents.SequenceEqual(latest.Incidents) || latest.Now - observed.Now >= ClockStep)
        {
            observed = observed with { Now = latest.Now, Incidents = latest.Incidents };
            trips?.Observe(observed);
        }

        return false;
    }

    private void Claim(CancellationToken cancellation)
    {
        foreach (var number in Partitions.Except(claimed.Keys).ToList())
        {
            if (lostAt.TryGetValue(number, out var at) && Time.GetElapsedTime(at) < RestAfterLosing)
            {
                continue;
            }

            var partition = claimed[number] = new TripPartition();
            foreach (var (id, stored) in WithRedis(() => Store.Trips.ClaimAsync(number, name), cancellation))
            {
                // An id hashes elsewhere once partitions have been added.
                partition.Put(id, PartitionOf(id) == number ? stored : null);
                if (partition.Trips.ContainsKey(id))
                {
                    Resume(id, stored!, partition);
                }
            }

            troubledAt = Time.GetTimestamp();
        }
    }

    // Every trip gets an update, since the last planner may have stored one and died before sending it.
    private void Resume(string id, StoredTrip stored, TripPartition partition)
    {
        if (stored.Request is null)
        {
            partition.Unsent.Add(stored.Update!);
        }
        else if (requests.Check(stored.Request).Value is { Fix: { } fix, Destination: { } destination } request)
        {
            Trips.Open(id, request.Profile, fix, destination, TripUpdates.RouteOf(stored.Update, Store.Network));
        }
        else
        {
            // The network or the profiles have changed under it.
            var now = new TripUpdates(Store.Network, observed!.Now, Time.GetUtcNow());
            partition.Tell(now.Bare(id, TripUpdateMessage.Lapsed, stored.Update));
        }
    }

    private void Drop(int number)
    {
        claimed.Remove(number, out var partition);
        foreach (var id in partition!.Trips.Keys)
        {
            trips?.Close(id);
        }
    }

    // Producers hash keys in several ways, or send none, so a message may have to be passed on to its own partition.
    private Addressed? Address(ConsumedRecord record, CancellationToken cancellation)
    {
        var (message, unreadable) = json.Trip(record.Value);
        if (message is null || !TripRequests.IsId(message.TripId))
        {
            RejectUnquoted(record, unreadable ?? requests.Check(message!).Rejection!, cancellation);
            return null;
        }

        var partition = PartitionOf(message.TripId);
        if (partition != record.Partition && !Partitions.Contains(partition))
        {
            Output.Send(record.Topic, message.TripId, record.Value, cancellation);
        }

        return new Addressed(record, message, partition);
    }

    private void Apply(Addressed addressed, TripUpdates now, CancellationToken cancellation)
    {
        var (record, message, number) = addressed;
        var id = message.TripId;
        var partition = claimed[number];
        var stored = partition.Trips.GetValueOrDefault(id);
        var open = stored?.Request;
        var (request, fault) = requests.Check(message);
        if ((fault ?? TripRequests.Conflict(message, open) ?? (open is null ? Excess() : null)) is { } rejection)
        {
            RejectUnquoted(record, rejection, cancellation);

            // A position that was on its way when the trip ended must not hide how it ended.
            if (open is null && (stored is null || message.To is not null))
            {
                partition.Unsent.Add(now.Refusal(id, rejection));
            }

            return;
        }

        if (message.Cancelled)
        {
            End(partition, now.Bare(id, TripUpdateMessage.Cancelled, stored!.Update));
            return;
        }

        var merged = TripRequests.Merge(open, message);
        partition.Put(id, new StoredTrip(merged, stored?.Update, now.WallClock) { Promises = stored?.Promises });
        if (
            open is null
            || merged.To != open.To
            || merged.ToHeading != open.ToHeading
            || merged.Profile != open.Profile
        )
        {
            var whole = open is null ? request! : requests.Check(merged).Value!;
            Trips.Open(id, whole.Profile, whole.Fix!, whole.Destination!);
        }
        else if (request!.Fix is { } fix)
        {
            Trips.Move(id, fix);
        }
    }

    // Each planner has the share of the limit that it has of the partitions.
    private Rejection? Excess() =>
        (long)(trips?.Count ?? 0) * Context.Broker.PartitionsOf(Context.Broker.Topics.Trips)
        < (long)Context.Options.MaxTrips * Partitions.Count
            ? null
            : new Rejection(Rejection.TooMany, $"the limit of {Context.Options.MaxTrips} open trips is reached");

    private void End(TripPartition partition, TripUpdateMessage update)
    {
        trips?.Close(update.TripId);
        partition.Tell(update);
    }

    private void Lapse(TripUpdates now)
    {
        var mayLapse = Time.GetElapsedTime(troubledAt) >= GraceBeforeLapsing;
        bool IsOver(StoredTrip trip) =>
            trip.Request is null
                ? now.WallClock - trip.HeardAt > KeptAfterEnd
                : mayLapse
                    && (now.WallClock - trip.HeardAt).TotalSeconds
                        > (trip.Request.TtlSeconds ?? TripRequests.DefaultTtlSeconds);
        foreach (var partition in claimed.Values)
        {
            foreach (var (id, trip) in partition.Trips.Where(each => IsOver(each.Value)).ToList())
            {
                if (trip.Request is null)
                {
                    partition.Put(id, null);
                }
                else
                {
                    End(partition, now.Bare(id, TripUpdateMessage.Lapsed, trip.Update));
                }
            }
        }
    }

    private void Advise(TripUpdates now)
    {
        if (trips is null)
        {
            return;
        }

        blockedSince = trips.Backlog == Urgency.Blocked ? blockedSince ?? Time.GetTimestamp() : null;
        var replanned = trips.Replan(UrgentPerRound, Urgency.Delayed);

        // A round also takes and stores the positions that have come, which those who face a closure need not wait for.
        for (
            var started = Time.GetTimestamp();
            trips.Backlog == Urgency.Blocked && Time.GetElapsedTime(started) < LongestBlocked;

        )
        {
            replanned += trips.Replan(UrgentPerRound, Urgency.Blocked);
        }

        if (replanned < OthersPerRest && Time.GetElapsedTime(restedAt) >= Rest)
        {
            replanned += trips.Replan(OthersPerRest);
            restedAt = Time.GetTimestamp();
        }

        Context.Metrics.TripReplans.Add(replanned);
        var hasWaited = blockedSince is { } since && Time.GetElapsedTime(since) > LongestBlocked;
        foreach (var advice in trips.TakeAdvice(withdrawsBlocked: hasWaited))
        {
            var partition = claimed[PartitionOf(advice.TripId)];
            var stored = partition.Trips[advice.TripId];
            partition.Tell(now.Of(advice, stored.Request!, stored.Update));
        }
    }

    // Redis first: it has the last word on whose partition this is.
    private void Publish(CancellationToken cancellation)
    {
        var changed = claimed.Where(each => each.Value.Unstored.Count + each.Value.Unsent.Count > 0).ToList();
        var stored = WithRedis(
            () =>
                RedisConnection.MapAsync(changed, each =>
                    Store.Trips.TryWriteAsync(each.Key, name, each.Value.Unstored, each.Value.OpenCount)
                ),
            cancellation
        );
        var topic = Context.Broker.Topics.TripUpdates;
        List<TripOutcome> outcomes = [];
        foreach (var ((number, partition), isOurs) in changed.Zip(stored))
        {
            if (!isOurs)
            {
                Drop(number);
                lostAt[number] = Time.GetTimestamp();
                continue;
            }

            foreach (var update in partition.Unsent)
            {
                Output.Send(topic, update.TripId, update, MessageJson.Default.TripUpdateMessage, cancellation);
            }

            Context.Metrics.TripUpdates.Add(partition.Unsent.Count);
            partition.Unsent.Clear();
            partition.Unstored.Clear();
            outcomes.AddRange(
                partition
                    .Arrivals.Select(each => TripOutcomes.Of(each.Promises, each.At, Store.Network))
                    .OfType<TripOutcome>()
            );
            partition.Arrivals.Clear();
        }

        Output.Flush(cancellation);
        Context.Metrics.OpenTrips.Record(trips?.Count ?? 0);
        Keep(outcomes, cancellation);
    }

    // After the trips are stored as ended, so that no other planner scores them again.
    private void Keep(List<TripOutcome> outcomes, CancellationToken cancellation)
    {
        var scores = outcomes.SelectMany(each => each.Scores).ToList();
        if (scores.Count > 0)
        {
            List<Drive> drives =
            [
                .. outcomes.Select(each => each.Drive).OfType<Drive>().Where(_ => Context.Options.KeepsDrives),
            ];
            WithRedis(() => Store.Drives.AddAsync(drives), cancellation);
            WithRedis(() => Store.Scores.AddAsync(scores), cancellation);
            scores.ForEach(each => Context.Metrics.Score(each.Group, each.Score));
        }
    }

    // The rejected topic has other readers, and is kept for a week.
    private void RejectUnquoted(ConsumedRecord record, Rejection why, CancellationToken cancellation) =>
        Reject(record with { Value = [] }, why, cancellation);

    private sealed record Addressed(ConsumedRecord Record, TripMessage Message, int Partition);
}
