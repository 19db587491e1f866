using StackExchange.Redis;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// How many partitions each keyed topic first had. Keys stay spread over that many, because a key that moved to an
/// added partition would leave its old message in the old one for ever.
/// </summary>
internal sealed class PartitionStore(RedisConnection redis, Keys keys)
{
    /// <summary>Gives the numbers to use. A topic that now has fewer partitions has been made anew.</summary>
    public async Task<Dictionary<string, int>> KeepAsync(IReadOnlyDictionary<string, int> present)
    {
        var stored = (await redis.ReadAllAsync(keys["partitions"])).ToDictionary(
            each => each.Name.ToString(),
            each => (int)each.Value
        );
        var kept = present.ToDictionary(
            topic => topic.Key,
            topic => Math.Min(topic.Value, stored.GetValueOrDefault(topic.Key, topic.Value))
        );
        await redis.WriteAsync(
            keys["partitions"],
            [.. kept.Except(stored).Select(topic => new HashEntry(topic.Key, topic.Value))]
        );
        return kept;
    }
}
