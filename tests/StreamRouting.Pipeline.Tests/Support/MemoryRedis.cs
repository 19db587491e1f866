using System.Reflection;
using StackExchange.Redis;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Tests.Support;

/// <summary>
/// Redis's hashes in a dictionary, for tests of a worker's logic. <see cref="PipelineSuite"/> covers the real servers.
/// </summary>
internal sealed class MemoryRedis() : RedisConnection(new RedisAddress("memory:1"))
{
    private readonly IDatabase database = DispatchProxy.Create<IDatabase, Hashes>();

    public override Task<bool> MayHoldAnyAsync(RedisKey[] keys) => Task.FromResult(true);

    public override Task<bool[]> WriteEachIfAsync(IReadOnlyList<GuardedWrite> writes) => WriteSinglyAsync(writes);

    /// <summary>Runs before each command, with its key.</summary>
    public void BeforeCommand(Action<string> action) => ((Hashes)database).Before = action;

    protected override ValueTask<IDatabase> DatabaseAsync() => new(database);

#pragma warning disable CA1852 // DispatchProxy derives from it.
    internal class Hashes : DispatchProxy
    {
        private readonly Dictionary<RedisKey, Dictionary<string, RedisValue>> hashes = [];

        public Action<string>? Before { get; set; }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
        {
            var key = args![0] is RedisKey first ? first : ((RedisKey[])args[1]!)[0];
            Before?.Invoke(key.ToString());
            lock (hashes)
            {
                hashes.TryAdd(key, []);
                return Run(targetMethod!.Name, hashes[key], args);
            }
        }

        private static Task Run(string command, Dictionary<string, RedisValue> hash, object?[] args)
        {
            RedisValue Get(RedisValue field) => hash.GetValueOrDefault(field.ToString(), RedisValue.Null);
            switch (command, args)
            {
                case ("HashGetAllAsync", _):
                    return Task.FromResult(hash.Select(field => new HashEntry(field.Key, field.Value)).ToArray());
                case ("HashGetAsync", [_, RedisValue[] fields, _]):
                    return Task.FromResult(Array.ConvertAll(fields, Get));
                case ("HashKeysAsync", _):
                    return Task.FromResult(hash.Keys.Select(field => (RedisValue)field).ToArray());
                case ("HashLengthAsync", _):
                    return Task.FromResult((long)hash.Count);
                case ("HashSetAsync", [_, HashEntry[] entries, _]):
                    Array.ForEach(entries, entry => hash[entry.Name.ToString()] = entry.Value);
                    return Task.CompletedTask;
                case ("HashDeleteAsync", [_, RedisValue[] fields, _]):
                    return Task.FromResult(fields.LongCount(field => hash.Remove(field.ToString())));
                case ("HashIncrementAsync", [_, RedisValue field, long by, _]):
                    return Task.FromResult((long)(hash[field.ToString()] = ((long?)Get(field) ?? 0) + by));
                case ("KeyExistsAsync" or "KeyExpireAsync", _):
                    return Task.FromResult(hash.Count > 0);
                case ("KeyDeleteAsync", _):
                    hash.Clear();
                    return Task.FromResult(true);
                case ("ScriptEvaluateAsync", [_, _, RedisValue[] values, _]):
                    var holds = Get(values[1]).ToString() == values[2].ToString();
                    for (var at = 3; holds && at < values.Length; at += 2)
                    {
                        hash[values[at].ToString()] = values[at + 1];
                    }

                    return Task.FromResult(RedisResult.Create(new RedisValue[] { holds ? 1 : 0 }));
                default:
                    throw new NotSupportedException(command);
            }
        }
    }
}
