using StackExchange.Redis;
using StreamRouting.Core;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Checks;

/// <summary>Whether a Redis will do. It writes one scratch key, and deletes it.</summary>
internal sealed class RedisChecks(Store store)
{
    public async Task<List<Check>> RunAsync()
    {
        var login = await TryAsync("redis_login", async () =>
        {
            var ping = await store.Redis.RunAsync(redis => redis.PingAsync());
            return $"Redis at {store.Redis.Address} answers in {ping.TotalMilliseconds:0} ms.";
        });
        if (!login.Ok)
        {
            return [login];
        }

        var settings = await SettingsAsync();
        return
        [
            login,
            await TryAsync(
                "redis_round_trip",
                RoundTripAsync,
                "The login needs a primary, and on its prefix the categories @read, @write and @scripting."
            ),
            Persistence(settings),
            Eviction(settings),
            await ClockAsync(),
            await TryAsync("redis_store", StoreAsync),
        ];
    }

    private static async Task<Check> TryAsync(string name, Func<Task<string>> work, string? advice = null)
    {
        try
        {
            return new(name, true, await work());
        }
        catch (Exception error) when (error is UnavailableException or BadInputException or RedisCommandException)
        {
            return new(name, false, $"{error.Message} {advice}".TrimEnd());
        }
    }

    private static Check Persistence(ILookup<string, string> settings) =>
        Check.Of(
            "redis_persistence",
            [
                settings["aof_enabled"].Contains("0")
                    ? "A restart loses what came after the last snapshot. Ask for `appendonly yes`."
                    : null,
                settings["appendfsync"].FirstOrDefault(how => how != "always") is { } how
                    ? $"With `appendfsync {UserText.Printable(how)}` a power cut loses acknowledged readings. "
                        + "Ask for `appendfsync always`."
                    : null,
                settings["aof_last_write_status"].Contains("err") ? "Its last write to the disk failed." : null,
            ],
            settings.Contains("appendfsync")
                ? "Every write is synced to its log."
                : "Not verified, as it keeps its settings to itself. Ask for `appendonly yes` and `appendfsync always`."
        );

    private static Check Eviction(ILookup<string, string> settings) =>
        Check.Of(
            "redis_eviction",
            settings["maxmemory_policy"]
                .Distinct()
                .Where(policy => policy != "noeviction")
                .Select(policy =>
                    $"When full it drops keys by {UserText.Printable(policy)}. Ask for `maxmemory-policy noeviction`."
                ),
            settings.Contains("maxmemory_policy")
                ? "It drops no keys when full."
                : "Not verified, as it does not say. Ask for `maxmemory-policy noeviction`."
        );

    private async Task<string> RoundTripAsync()
    {
        var key = store.Keys[$"doctor:{Keys.NewRevision()}"];
        var written = await store.Redis.WriteIfAsync(key, new HashEntry("value", RedisValue.Null), [new("value", 1)]);
        var read = await store.Redis.ReadAsync(key, "value");
        await store.Redis.RunAsync(redis => redis.KeyDeleteAsync(key));
        return written && read[0] == 1
            ? "A scratch key was written by a script, read and deleted."
            : throw new UnavailableException("A scratch key did not read back as it was written.");
    }

    private async Task<string> StoreAsync()
    {
        var differs = await store.Format.CheckAsync();
        return $"The prefix holds {(await store.Metadata.ReadAsync()).Days.Count} days of readings"
            + (differs.Network ? ", last written with another network." : ".");
    }

    private async Task<Check> ClockAsync()
    {
        var before = store.Time.GetUtcNow();
        return (await FromPrimariesAsync(server => server.TimeAsync())) is [var theirs, ..]
            ? Check.OfClock("redis_clock", before, new DateTimeOffset(theirs), store.Time.GetUtcNow())
            : new("redis_clock", true, "Not verified, as this login may not ask the time.");
    }

    private async Task<ILookup<string, string>> SettingsAsync()
    {
        var info = await FromPrimariesAsync(server => server.InfoAsync());
        var config = await FromPrimariesAsync(server => server.ConfigGetAsync("appendfsync"));
        return info.SelectMany(sections => sections.SelectMany(section => section))
            .Concat(config.SelectMany(found => found))
            .ToLookup(each => each.Key, each => each.Value);
    }

    // Managed services hide or forbid these commands.
    private async Task<T[]> FromPrimariesAsync<T>(Func<IServer, Task<T>> ask)
    {
        try
        {
            return await store.Redis.RunAsync(redis =>
                Task.WhenAll(redis.Multiplexer.GetServers().Where(server => !server.IsReplica).Select(ask))
            );
        }
        catch (Exception error) when (error is UnavailableException or RedisCommandException)
        {
            return [];
        }
    }
}
