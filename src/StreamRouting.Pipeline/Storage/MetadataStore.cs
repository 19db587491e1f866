using NodaTime;
using NodaTime.Extensions;
using StackExchange.Redis;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>Reads the <see cref="StoreMetadata"/>, and moves the event clock that all aggregators share.</summary>
internal sealed class MetadataStore(
    RedisConnection redis,
    Keys keys,
    TrafficCalendar calendar,
    NetworkDigest network,
    IncidentStore incidents,
    TimeProvider time
)
{
    public const string HistoryDaysField = "history_days";
    public const string SlotMinutesField = "slot_minutes";
    public const string ArchiveField = "archive";

    private const string ClockField = "clock";
    private const string ServedSinceField = "served_since";
    private const string ServedUntilField = "served_until";

    private static readonly Duration Lease = Duration.FromSeconds(10);

    // It is read many times a second, and seldom differs.
    private volatile Tuple<RedisValue, EventClock> parsed = new(RedisValue.Null, EventClock.Unstarted);

    public async Task<StoreMetadata> ReadAsync()
    {
        var hashes = await Task.WhenAll(
            redis.ReadAllAsync(keys.Meta),
            redis.ReadAllAsync(keys.Days),
            redis.ReadAllAsync(keys.DriveDays)
        );
        var meta = hashes[0].ToDictionary(entry => entry.Name.ToString(), entry => entry.Value);
        var (days, driveDays) = (RevisionsIn(hashes[1]), RevisionsIn(hashes[2]));
        var clock = ClockOf(meta.GetValueOrDefault(ClockField, RedisValue.Null));
        var historyDays = (int?)meta.GetValueOrDefault(HistoryDaysField) ?? PipelineOptions.DefaultHistoryDays;
        var oldest = clock.SettledTime is { } settled
            ? calendar.DateOf(settled).PlusDays(1 - historyDays)
            : (LocalDate?)null;
        var wallClock = time.GetCurrentInstant();
        var (since, until) = (
            TimeOf(meta.GetValueOrDefault(ServedSinceField)),
            TimeOf(meta.GetValueOrDefault(ServedUntilField))
        );
        return new StoreMetadata(
            clock,
            until > wallClock ? since : null,
            oldest,
            new SortedDictionary<LocalDate, string>(days.Where(day => !(day.Key < oldest)).ToDictionary()),
            days.Keys.Concat(driveDays.Keys).Any(date => date < oldest),
            network.OfStore(
                meta.GetValueOrDefault(NetworkDigest.TopologyField),
                meta.GetValueOrDefault(NetworkDigest.FullField)
            )
        )
        {
            ReadAt = wallClock,
            Served = ServedFor(clock, since, until, wallClock),
            DriveDays = new(driveDays.Where(day => !(day.Key < oldest)).ToDictionary()),
            HistoryDays = historyDays,
            Archive = (string?)meta.GetValueOrDefault(ArchiveField) is { Length: > 0 } archive ? new(archive) : null,
            SlotMinutes = (int?)meta.GetValueOrDefault(SlotMinutesField) ?? PipelineOptions.DefaultSlotMinutes,
            Prior = meta.GetValueOrDefault(PriorStore.RevisionField),
        };
    }

    public async Task AdvanceClockAsync(IReadOnlyDictionary<string, Instant> heard)
    {
        for (var done = heard.Count == 0; !done; )
        {
            var stored = await redis.ReadAsync(keys.Meta, ClockField, ServedSinceField, ServedUntilField);
            var (before, wallClock) = (ClockOf(stored[0]), time.GetCurrentInstant());
            var after = before.After(heard, wallClock);
            if (before.EventTime != after.EventTime)
            {
                var was = before.Now(wallClock, ServedFor(before, TimeOf(stored[1]), TimeOf(stored[2]), wallClock));
                await incidents.KeepReportsInForceAsync(was, after.Now(wallClock, Duration.Zero));
            }

            var next = StoredClock.Write(after);
            done =
                next == stored[0]
                || await redis.WriteIfAsync(keys.Meta, new HashEntry(ClockField, stored[0]), [new(ClockField, next)]);
        }
    }

    /// <summary>Notes that a replay has ended, unless readings are still moving the clock.</summary>
    public async Task EndReplayAsync()
    {
        if ((await redis.ReadAsync(keys.Meta, ClockField))[0] is { IsNull: false } stored)
        {
            var ended = StoredClock.Write(ClockOf(stored).AfterReplay());
            await redis.WriteIfAsync(keys.Meta, new HashEntry(ClockField, stored), [new(ClockField, ended)]);
        }
    }

    /// <summary>
    /// Says that the store is being served, for the next ten seconds. After a break, the start is put back by the time
    /// already served, so that now goes on from where it stood.
    /// </summary>
    public Task KeepServedAsync(StoreMetadata head)
    {
        var now = time.GetCurrentInstant();
        return redis.WriteAsync(
            keys.Meta,
            new(ServedSinceField, (head.ServedSince ?? now - head.Served).ToUnixTimeMilliseconds()),
            new(ServedUntilField, (now + Lease).ToUnixTimeMilliseconds())
        );
    }

    private static Duration ServedFor(EventClock clock, Instant? since, Instant? until, Instant wallClock) =>
        (since, until) is ({ } start, { } end)
            ? Duration.Max(Duration.Zero, Instant.Min(end, wallClock) - Instant.Max(start, clock.MovedAt))
            : Duration.Zero;

    private EventClock ClockOf(RedisValue json) =>
        (parsed is var known && known.Item1 == json ? known : parsed = new(json, StoredClock.Read(json))).Item2;

    private static Dictionary<LocalDate, string> RevisionsIn(HashEntry[] days) =>
        days.ToDictionary(day => Keys.DateOf(day.Name)!.Value, day => day.Value.ToString());

    private static Instant? TimeOf(RedisValue value) =>
        value.IsNull ? null : Instant.FromUnixTimeMilliseconds((long)value);
}
