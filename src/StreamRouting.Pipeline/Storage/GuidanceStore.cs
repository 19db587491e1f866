using System.Text.Json;
using StackExchange.Redis;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Messages about one destination.</summary>
internal sealed record GuidanceSet(IReadOnlyList<GuidanceMessage> Advice, IReadOnlyList<HeartbeatMessage> Heartbeats);

/// <summary>
/// The latest guidance, for late subscribers: a hash for each destination, whose fields are the messages' Kafka keys.
/// It names its planner, and takes writes from no other, so one that has lost the destination without knowing is
/// stopped here.
/// </summary>
internal sealed class GuidanceStore(RedisConnection redis, Keys keys)
{
    private const string PlannerField = "planner";

    // Lua can pass only so many arguments on.
    private const int FieldsPerWrite = 1000;

    private static readonly TimeSpan KeptUnattended = TimeSpan.FromDays(1);

    private static MessageJson Json => MessageJson.Default;

    public async Task<GuidanceSet> ReadAsync(string destination)
    {
        var byKeyParts = (await redis.ReadAllAsync(keys.Guidance(destination))).ToLookup(
            entry => Math.Min(3, MessageKey.Parts(entry.Name.ToString()).Length),
            entry => (byte[])entry.Value!
        );
        return new GuidanceSet(
            [
                .. byKeyParts[3]
                    .Select(json => MessageJson.TryRead(json, Json.GuidanceMessage))
                    .OfType<GuidanceMessage>(),
            ],
            [
                .. byKeyParts[2]
                    .Select(json => MessageJson.TryRead(json, Json.HeartbeatMessage))
                    .OfType<HeartbeatMessage>(),
            ]
        );
    }

    /// <summary>Takes a destination over, and gives what its last planner left standing.</summary>
    public async Task<GuidanceSet> ClaimAsync(string destination, string planner)
    {
        await redis.WriteAsync(keys.Guidance(destination), new HashEntry(PlannerField, planner));
        return await ReadAsync(destination);
    }

    /// <summary>
    /// Stores the messages and removes some keys. False means that the destination has another planner now.
    /// </summary>
    public async Task<bool> TryWriteAsync(
        string destination,
        string planner,
        GuidanceSet changes,
        IReadOnlyList<string> removed
    )
    {
        var key = keys.Guidance(destination);
        var guard = new HashEntry(PlannerField, planner);
        HashEntry[] entries =
        [
            guard,
            .. changes.Advice.Select(each => new HashEntry(
                each.Key,
                JsonSerializer.SerializeToUtf8Bytes(each, Json.GuidanceMessage)
            )),
            .. changes.Heartbeats.Select(each => new HashEntry(
                each.Key,
                JsonSerializer.SerializeToUtf8Bytes(each, Json.HeartbeatMessage)
            )),
        ];
        foreach (var some in entries.Chunk(FieldsPerWrite))
        {
            if (!await redis.WriteIfAsync(key, guard, some))
            {
                return false;
            }
        }

        await redis.RemoveAsync(key, [.. removed.Select(field => (RedisValue)field)]);
        if (changes.Heartbeats.Count > 0)
        {
            await redis.RunAsync(database => database.KeyExpireAsync(key, KeptUnattended));
        }

        return true;
    }

    public Task DeleteAsync(string destination) =>
        redis.RunAsync(database => database.KeyDeleteAsync(keys.Guidance(destination)));
}
