using System.Text.Json;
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
    TimeProvider time
)
{
    public const string HistoryDaysField = "history_days";
    public const string SlotMinutesField = "slot_minutes";

    private const string ClockField = "clock";
    private const string ServedSinceField = "served_since";
    private const string ServedUntilField = "served_until";

    private static readonly Duration Lease = Duration.FromSeconds(10);

    public async Task<StoreMetadata> ReadAsync()
    {
        var hashes = await Task.WhenAll(
            redis.ReadAllAsync(keys.Meta),
            redis.ReadAllAsync(keys.Days),
            redis.ReadAllAsync(keys.DriveDays)
        );
        var meta = hashes[0].ToDictionary(entry => entry.Name.ToString(), entry => entry.Value);
        var (days, driveDays) = (RevisionsIn(hashes[1]), RevisionsIn(hashes[2]));
        var clock = StoredClock.Read(meta.GetValueOrDefault(ClockField));
        var historyDays = (int?)meta.GetValueOrDefault(HistoryDaysField) ?? PipelineOptions.DefaultHistoryDays;
        var oldest = clock.SettledTime is { } settled
            ? calendar.DateOf(settled).PlusDays(1 - historyDays)
            : (LocalDate?)null;
        var wallClock = time.GetCurrentInstant();
        var served = TimeOf(meta.GetValueOrDefault(ServedUntilField)) > wallClock;
        return new StoreMetadata(
            clock,
            served ? TimeOf(meta.GetValueOrDefault(ServedSinceField)) : null,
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
            DriveDays = new(driveDays.Where(day => !(day.Key < oldest)).ToDictionary()),
            HistoryDays = historyDays,
            SlotMinutes = (int?)meta.GetValueOrDefault(SlotMinutesField) ?? PipelineOptions.DefaultSlotMinutes,
            Prior = meta.GetValueOrDefault(PriorStore.RevisionField),
        };
    }

    public async Task AdvanceClockAsync(IReadOnlyDictionary<string, Instant> heard)
    {
        for (var done = heard.Count == 0; !done; )
        {
            var stored = (await redis.ReadAsync(keys.Meta, ClockField))[0];
            var next = StoredClock.Write(StoredClock.Read(stored).After(heard, time.GetCurrentInstant()));
            done =
                next == stored
                || await redis.WriteIfAsync(keys.Meta, new HashEntry(ClockField, stored), [new(ClockField, next)]);
        }
    }

    /// <summary>Says that the store is being served, for the next ten seconds.</summary>
    public Task KeepServedAsync(StoreMetadata head)
    {
        var now = time.GetCurrentInstant();
        return redis.WriteAsync(
            keys.Meta,
            new(ServedSinceField, (head.ServedSince ?? now).ToUnixTimeMilliseconds()),
            new(ServedUntilField, (now + Lease).ToUnixTimeMilliseconds())
        );
    }

    private static Dictionary<LocalDate, string> RevisionsIn(HashEntry[] days) =>
        days.ToDictionary(day => Keys.DateOf(day.Name)!.Value, day => day.Value.ToString());

    private static Instant? TimeOf(RedisValue value) =>
        value.IsNull ? null : Instant.FromUnixTimeMilliseconds((long)value);
}

/// <summary>An <see cref="EventClock"/> as JSON, with its times in Unix milliseconds.</summary>
internal sealed record StoredClock(long MovedAt, StoredClock.Leader[] Leaders)
{
    public static EventClock Read(RedisValue json) =>
        json.IsNull
        || JsonSerializer.Deserialize(((ReadOnlyMemory<byte>)json).Span, PipelineJson.Default.StoredClock)
            is not { } stored
            ? EventClock.Unstarted
            : new EventClock(
                [.. stored.Leaders.Select(leader => leader.ToClock())],
                Instant.FromUnixTimeMilliseconds(stored.MovedAt)
            );

    public static RedisValue Write(EventClock clock) =>
        JsonSerializer.SerializeToUtf8Bytes(
            new StoredClock(clock.MovedAt.ToUnixTimeMilliseconds(), [.. clock.Leaders.Select(Leader.Of)]),
            PipelineJson.Default.StoredClock
        );

    internal sealed record Leader(string Source, long Latest, long? LatestAmongOthers)
    {
        public static Leader Of(SourceClock clock) =>
            new(clock.Source, clock.Latest.ToUnixTimeMilliseconds(), clock.LatestAmongOthers?.ToUnixTimeMilliseconds());

        public SourceClock ToClock() =>
            new(
                Source,
                Instant.FromUnixTimeMilliseconds(Latest),
                LatestAmongOthers is { } time ? Instant.FromUnixTimeMilliseconds(time) : null
            );
    }
}
