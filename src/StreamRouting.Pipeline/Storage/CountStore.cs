namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// Running totals of all workers, for <c>/status</c>. A batch that is repeated after a crash is counted again.
/// </summary>
internal sealed class CountStore(RedisConnection redis, Keys keys)
{
    public const string Accepted = "accepted";

    /// <summary>Messages that the broker dropped before we could read them.</summary>
    public const string Lost = "lost";

    /// <summary>Adds to <see cref="Accepted"/>, <see cref="Lost"/> or the count of a reason for rejection.</summary>
    public Task AddAsync(IEnumerable<KeyValuePair<string, long>> counts) =>
        RedisConnection.EachAsync(counts, count =>
            redis.RunAsync(database => database.HashIncrementAsync(keys.Counts, count.Key, count.Value))
        );

    public async Task<Dictionary<string, long>> ReadAsync() =>
        (await redis.ReadAllAsync(keys.Counts)).ToDictionary(
            count => count.Name.ToString(),
            count => (long)count.Value
        );
}
