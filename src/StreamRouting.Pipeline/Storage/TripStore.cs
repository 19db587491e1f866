using System.Text.Json;
using System.Text.Json.Serialization;
using StackExchange.Redis;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Storage;

/// <summary>A range of arrival, in seconds after the moment at which it was given.</summary>
internal sealed record Promise(DateTimeOffset At, double P05, double P50, double P95);

/// <summary>What a trip is judged on when it arrives.</summary>
/// <param name="First">Its last update before it left.</param>
/// <param name="Made">The promise of that update, and some later ones.</param>
/// <param name="HasLeft">Whether it has moved since.</param>
/// <param name="WasRerouted">Whether its route has changed since.</param>
internal sealed record TripPromises(
    TripUpdateMessage First,
    IReadOnlyList<Promise> Made,
    bool HasLeft = false,
    bool WasRerouted = false
);

/// <summary>All that another planner needs to go on with a trip.</summary>
/// <param name="Request">Its latest position, destination and settings; null once it has ended.</param>
/// <param name="Update">What it was last told.</param>
/// <param name="HeardAt">When its last message was taken, or it ended, by the wall clock.</param>
internal sealed record StoredTrip(TripMessage? Request, TripUpdateMessage? Update, DateTimeOffset HeardAt)
{
    /// <summary>Null until it has had a route, and once it has ended.</summary>
    public TripPromises? Promises { get; init; }

    /// <summary>
    /// Null until it has had an update since it was opened, for an ended trip's id may be used again.
    /// </summary>
    [JsonIgnore]
    public TripUpdateMessage? Latest => Request is not null && Update is { IsFinal: true } ? null : Update;
}

/// <summary>
/// The open trips: a hash for each partition of their topic. As with guidance, it names its planner and takes writes
/// from no other.
/// </summary>
internal sealed class TripStore(RedisConnection redis, Keys keys)
{
    private const string PlannerField = "planner";
    private const string OpenField = "open";
    private const string TripPrefix = "trip:";

    // Lua can pass only so many arguments on.
    private const int FieldsPerWrite = 1000;

    // Longer than any trip lasts in silence. Positions must not outlive their planners for long.
    private static readonly TimeSpan KeptUnattended = TimeSpan.FromHours(2);

    public async Task<StoredTrip?> ReadAsync(int partition, string id) =>
        Parse((await redis.ReadAsync(keys.Trips(partition), TripPrefix + id))[0]);

    public async Task<long> CountOpenAsync(int partitions) =>
        (
            await RedisConnection.MapAsync(Enumerable.Range(0, partitions), partition =>
                redis.ReadAsync(keys.Trips(partition), OpenField)
            )
        ).Sum(fields => (long?)fields[0] ?? 0);

    /// <summary>Takes a partition over, and gives the trips that its last planner left, by id.</summary>
    public async Task<Dictionary<string, StoredTrip?>> ClaimAsync(int partition, string planner)
    {
        await redis.WriteAsync(keys.Trips(partition), new HashEntry(PlannerField, planner));
        return (await redis.ReadAllAsync(keys.Trips(partition)))
            .Where(entry => entry.Name.StartsWith(TripPrefix))
            .ToDictionary(entry => entry.Name.ToString()[TripPrefix.Length..], entry => Parse(entry.Value));
    }

    /// <summary>Stores trips, and removes those that are null. False means that it has another planner now.</summary>
    public async Task<bool> TryWriteAsync(
        int partition,
        string planner,
        Dictionary<string, StoredTrip?> changes,
        int openCount
    )
    {
        var key = keys.Trips(partition);
        var entries = changes
            .Where(change => change.Value is not null)
            .Select(change => new HashEntry(
                TripPrefix + change.Key,
                JsonSerializer.SerializeToUtf8Bytes(change.Value!, PipelineJson.Default.StoredTrip)
            ));
        foreach (var some in entries.Append(new HashEntry(OpenField, openCount)).Chunk(FieldsPerWrite))
        {
            if (!await redis.WriteIfAsync(key, new HashEntry(PlannerField, planner), some))
            {
                return false;
            }
        }

        await Task.WhenAll(
            redis.RemoveAsync(
                key,
                [
                    .. changes
                        .Where(change => change.Value is null)
                        .Select(change => (RedisValue)(TripPrefix + change.Key)),
                ]
            ),
            redis.RunAsync(database => database.KeyExpireAsync(key, KeptUnattended))
        );
        return true;
    }

    private static StoredTrip? Parse(RedisValue json) =>
        json.IsNull ? null : MessageJson.TryRead((byte[])json!, PipelineJson.Default.StoredTrip);
}
