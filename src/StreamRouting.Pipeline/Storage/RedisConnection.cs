using System.Runtime.CompilerServices;
using StackExchange.Redis;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Fields to write to a hash, if its field <paramref name="Guard"/> still holds what we read.</summary>
internal sealed record GuardedWrite(RedisKey Key, HashEntry Guard, IReadOnlyList<HashEntry> Entries);

/// <summary>
/// The one way to Redis. Every failure that waiting could mend comes out as <see cref="UnavailableException"/>.
/// </summary>
/// <param name="address">The server.</param>
/// <param name="lastingFailure">Says why an embedded server has failed for good, if it has.</param>
internal class RedisConnection(RedisAddress address, Func<string?>? lastingFailure = null) : IAsyncDisposable
{
    /// <summary>Keys worked on at once. Much deeper pipelines queue for so long that they time out.</summary>
    public const int InFlight = 256;

    // For each key: the count of its arguments, the guard's field and value, and the fields and values to set.
    private const string CompareAndSet = """
        local at, done = 1, {}
        for i = 1, #KEYS do
          local last = at + tonumber(ARGV[at])
          done[i] = 0
          if (redis.call('HGET', KEYS[i], ARGV[at + 1]) or '') == ARGV[at + 2] then
            redis.call('HSET', KEYS[i], unpack(ARGV, at + 3, last))
            done[i] = 1
          end
          at = last + 1
        end
        return done
        """;

    private const int KeysPerScript = 64;

    private Lazy<Task<ConnectionMultiplexer>> connection = new(address.ConnectAsync);
    private readonly AsyncLocal<StrongBox<bool>?> owesSync = new();
    private volatile bool isSharded;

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

    /// <summary>Runs commands that may write. It ends once what they wrote is as safe as the server makes it.</summary>
    public async Task<T> RunAsync<T>(Func<IDatabase, Task<T>> work)
    {
        var result = await AskAsync(work);
        if (owesSync.Value is { } owes)
        {
            owes.Value = true;
        }
        else
        {
            await SyncAsync();
        }

        return result;
    }

    /// <summary>
    /// Does some work whose writes do not wait for the disk, and says whether there were any. They are safe once
    /// <see cref="SyncAsync"/> has then ended, since the log keeps their order.
    /// </summary>
    public bool WithoutSyncs(Action work)
    {
        var outer = owesSync.Value;
        var owes = owesSync.Value = new();
        try
        {
            work();
            return owes.Value;
        }
        finally
        {
            owesSync.Value = outer;
        }
    }

    /// <summary>Redis has synced a write before it answers, where it is set to.</summary>
    public virtual Task SyncAsync() => Task.CompletedTask;

    public Task<RedisValue[]> FieldsOfAsync(RedisKey key) => AskAsync(redis => redis.HashKeysAsync(key));

    public Task<long> CountAsync(RedisKey key) => AskAsync(redis => redis.HashLengthAsync(key));

    public Task<HashEntry[]> ReadAllAsync(RedisKey key) => AskAsync(redis => redis.HashGetAllAsync(key));

    /// <summary>False only if none of the keys exists. A cluster cannot be asked about several at once.</summary>
    public virtual Task<bool> MayHoldAnyAsync(RedisKey[] keys) =>
        AskAsync(async redis => IsCluster(redis) || await redis.KeyExistsAsync(keys) > 0);

    public Task<RedisValue[]> ReadAsync(RedisKey key, params RedisValue[] fields) =>
        AskAsync(redis => redis.HashGetAsync(key, fields));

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
        GuardedWrite write = new(key, guard, [.. entries]);
        return RunAsync(async redis => (await EvaluateAsync(redis, [write]))[0]);
    }

    /// <summary>
    /// Makes each write whose guard holds, and says which. Where the server allows, many share one command.
    /// </summary>
    public virtual async Task<bool[]> WriteEachIfAsync(IReadOnlyList<GuardedWrite> writes) =>
        [.. (await Task.WhenAll(writes.Chunk(KeysPerScript).Select(WriteTogetherAsync))).SelectMany(done => done)];

    public async ValueTask DisposeAsync()
    {
        if (connection is { IsValueCreated: true, Value.IsCompletedSuccessfully: true })
        {
            await using var open = await connection.Value;
            await open.CloseAsync(allowCommandsToComplete: false);
        }
    }

    protected virtual async ValueTask<IDatabase> DatabaseAsync() => (await connection.Value).GetDatabase();

    protected Task<bool[]> WriteSinglyAsync(IEnumerable<GuardedWrite> writes) =>
        Task.WhenAll(writes.Select(write => WriteIfAsync(write.Key, write.Guard, write.Entries)));

    private static bool IsCluster(IDatabase redis) =>
        redis.Multiplexer.GetServers().Any(server => server.ServerType != ServerType.Standalone);

    private static async Task<bool[]> EvaluateAsync(IDatabase redis, GuardedWrite[] writes)
    {
        var arguments = new List<RedisValue>(writes.Sum(write => 3 + (2 * write.Entries.Count)));
        foreach (var (_, guard, entries) in writes)
        {
            arguments.AddRange(2 + (2 * entries.Count), guard.Name, guard.Value.IsNull ? "" : guard.Value);
            foreach (var entry in entries)
            {
                arguments.AddRange(entry.Name, entry.Value);
            }
        }

        var keys = Array.ConvertAll(writes, write => write.Key);
        return (bool[])(await redis.ScriptEvaluateAsync(CompareAndSet, keys, [.. arguments]))!;
    }

    private async Task<bool[]> WriteTogetherAsync(GuardedWrite[] writes)
    {
        var done = await RunAsync(async redis =>
        {
            try
            {
                return isSharded || IsCluster(redis) ? null : await EvaluateAsync(redis, writes);
            }
            catch (RedisServerException error) when (error.Message.Contains("CROSSSLOT", StringComparison.Ordinal))
            {
                // Redis Enterprise and others shard behind what passes for one server.
                isSharded = true;
                return null;
            }
        });
        return done ?? await WriteSinglyAsync(writes);
    }

    // After a failover the address leads to the new primary, but open connections stay with the old one, now a replica.
    // The client then either passes on its READONLY, or has noticed and finds nobody to write to.
    private void ReconnectIfReplica(Lazy<Task<ConnectionMultiplexer>> used, Exception error)
    {
        if (
            used is { IsValueCreated: true, Value: { IsCompletedSuccessfully: true, Result: var old } }
            && old.GetServers() is [{ ServerType: ServerType.Standalone } server]
            && (server.IsReplica || error.Message.Contains("READONLY", StringComparison.Ordinal))
            && Interlocked.CompareExchange(ref connection, new(address.ConnectAsync), used) == used
        )
        {
            _ = old.DisposeAsync().AsTask();
        }
    }

    protected async Task<T> AskAsync<T>(Func<IDatabase, Task<T>> work)
    {
        var used = connection;
        try
        {
            try
            {
                return await work(await DatabaseAsync());
            }
            catch (Exception error) when (error is RedisException or RedisCommandException)
            {
                ReconnectIfReplica(used, error);
                throw;
            }
        }
        catch (Exception error) when (connection != used)
        {
            throw new UnavailableException($"Redis at {address} is a replica, and takes no writes.", error);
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
