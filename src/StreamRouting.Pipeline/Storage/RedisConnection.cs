using StackExchange.Redis;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The one way to Redis. Every failure that waiting could mend comes out as <see cref="UnavailableException"/>.
/// </summary>
/// <param name="address">The server.</param>
/// <param name="lastingFailure">Says why an embedded server has failed for good, if it has.</param>
/// <param name="lanes">The connections that scripts take in turn. Each opens at its first use.</param>
internal class RedisConnection(RedisAddress address, Func<string?>? lastingFailure = null, int lanes = 1)
    : IAsyncDisposable
{
    /// <summary>Keys worked on at once. Much deeper pipelines queue for so long that they time out.</summary>
    public const int InFlight = 256;

    private const string CompareAndSet = """
        if (redis.call('HGET', KEYS[1], ARGV[1]) or '') ~= ARGV[2] then return 0 end
        redis.call('HSET', KEYS[1], unpack(ARGV, 3))
        return 1
        """;

    private readonly Lazy<Task<ConnectionMultiplexer>>[] connections =
    [
        .. Enumerable.Range(0, lanes).Select(_ => new Lazy<Task<ConnectionMultiplexer>>(address.ConnectAsync)),
    ];

    private uint scripts;

    public RedisAddress Address => address;

    /// <summary>Does the work for every item, <see cref="InFlight"/> at a time.</summary>
    public static async Task EachAsync<T>(IEnumerable<T> items, Func<T, Task> work)
    {
        foreach (var some in items.Chunk(InFlight))
        {
            await Task.WhenAll(some.Select(work));
        }
    }

    /// <summary>Asks about every item, <see cref="InFlight"/> at a time.</summary>
    public static async Task<List<TResult>> MapAsync<T, TResult>(IEnumerable<T> items, Func<T, Task<TResult>> work)
    {
        var results = new List<TResult>();
        foreach (var some in items.Chunk(InFlight))
        {
            results.AddRange(await Task.WhenAll(some.Select(work)));
        }

        return results;
    }

    public Task<T> RunAsync<T>(Func<IDatabase, Task<T>> work) => RunAsync(lane: 0, work);

    public Task<HashEntry[]> ReadAllAsync(RedisKey key) => RunAsync(redis => redis.HashGetAllAsync(key));

    /// <summary>False only if none of the keys exists. A cluster cannot be asked about several at once.</summary>
    public virtual Task<bool> MayHoldAnyAsync(RedisKey[] keys) =>
        RunAsync(async redis =>
            redis.Multiplexer.GetServers().Any(server => server.ServerType != ServerType.Standalone)
            || await redis.KeyExistsAsync(keys) > 0
        );

    public Task<RedisValue[]> ReadAsync(RedisKey key, params RedisValue[] fields) =>
        RunAsync(redis => redis.HashGetAsync(key, fields));

    public Task WriteAsync(RedisKey key, params HashEntry[] entries) =>
        entries.Length == 0
            ? Task.CompletedTask
            : RunAsync(async redis =>
            {
                await redis.HashSetAsync(key, entries);
                return true;
            });

    public Task RemoveAsync(RedisKey key, params RedisValue[] fields) =>
        fields.Length == 0 ? Task.CompletedTask : RunAsync(redis => redis.HashDeleteAsync(key, fields));

    /// <summary>
    /// Writes some fields of a hash at once, but only if its field <paramref name="guard"/> still holds what we read.
    /// </summary>
    public Task<bool> WriteIfAsync(RedisKey key, HashEntry guard, IEnumerable<HashEntry> entries)
    {
        RedisValue[] arguments =
        [
            guard.Name,
            guard.Value.IsNull ? "" : guard.Value,
            .. entries.SelectMany(entry => new[] { entry.Name, entry.Value }),
        ];
        var lane = Interlocked.Increment(ref scripts) % lanes;
        return RunAsync(lane, async redis =>
            (int)await redis.ScriptEvaluateAsync(CompareAndSet, [key], arguments) == 1
        );
    }

    public async ValueTask DisposeAsync()
    {
        foreach (
            var connection in connections.Where(each =>
                each is { IsValueCreated: true, Value.IsCompletedSuccessfully: true }
            )
        )
        {
            await using var open = await connection.Value;
            await open.CloseAsync(allowCommandsToComplete: false);
        }
    }

    protected virtual async ValueTask<IDatabase> DatabaseAsync(long lane) =>
        (await connections[lane].Value).GetDatabase();

    private async Task<T> RunAsync<T>(long lane, Func<IDatabase, Task<T>> work)
    {
        try
        {
            return await work(await DatabaseAsync(lane));
        }
        catch (RedisException error) when (lastingFailure?.Invoke() is { } failure)
        {
            throw new IOException(failure, error);
        }
        catch (RedisServerException error)
        {
            // Loading, failing over, out of memory, unable to save: an operator or time mends them all, and nothing may
            // be dropped.
            throw new UnavailableException(
                $"Redis at {address} refuses: {UserText.Printable(error.Message).TrimEnd('.')}.",
                error
            );
        }
        catch (Exception error) when (error is RedisException or RedisTimeoutException)
        {
            throw new UnavailableException($"Redis at {address} {Complaint(error.ToString())}.", error);
        }
    }

    private static string Complaint(string error) =>
        error.Contains("Authentication", StringComparison.Ordinal) || error.Contains("NOAUTH", StringComparison.Ordinal)
            ? "does not let us in; check the password and the TLS settings"
            : "does not answer";
}
