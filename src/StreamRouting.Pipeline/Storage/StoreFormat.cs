using StackExchange.Redis;
using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Makes sure that a store is one that this release and this network can use.</summary>
internal sealed class StoreFormat(RedisConnection redis, Keys keys, RoadNetwork network)
{
    /// <summary>Raise it, with a migration and a new kept fixture, whenever a stored key or value changes its meaning.</summary>
    public const int Version = 1;

    public const string VersionField = "format";
    public const string ZoneField = "time_zone";

    public string Fingerprint { get; } = Digest.Of(network);

    public static void RequireKnown(string holder, string? version)
    {
        if (version is not null && version != $"{Version}")
        {
            throw new BadInputException(
                $"{holder} is in format {UserText.Printable(version, 20)}, and this release reads format {Version}; "
                    + "use a newer StreamRouting.");
        }
    }

    public void RequireZone(string holder, string? zone)
    {
        if (zone is not null && zone != network.TimeZone.Id)
        {
            throw new BadInputException(
                $"{holder} has its days in the time zone {UserText.Printable(zone)}, but the network's is {network.TimeZone.Id}.");
        }
    }

    /// <summary>Refuses a store that cannot be read. It writes nothing.</summary>
    public async Task CheckAsync()
    {
        var found = await redis.ReadAsync(keys.Meta, VersionField, ZoneField);
        RequireKnown("The stored state", found[0]);
        if (await redis.RunAsync(database => database.KeyExistsAsync(keys.Days)))
        {
            RequireZone("The stored state", found[1]);
        }
    }

    /// <summary>Prepares the store for writing, and says whether it last ran with another version of the network.</summary>
    /// <param name="historyDays">The window to keep from now on; null leaves it as it is.</param>
    public async Task<bool> ClaimAsync(int? historyDays)
    {
        await CheckAsync();
        var before = (await redis.ReadAsync(keys.Meta, HeadStore.NetworkField))[0];
        if (before != Fingerprint)
        {
            // Links are only ever added here, so that the history of one that leaves the network expires like any other.
            await RedisConnection.EachAsync(
                network.Links.Chunk(1000), links => redis.WriteAsync(keys.Links, [.. links.Select(link => new HashEntry(link.Id, 1))]));
        }

        HashEntry[] meta = [new(VersionField, Version), new(ZoneField, network.TimeZone.Id), new(HeadStore.NetworkField, Fingerprint)];
        await redis.WriteAsync(keys.Meta, historyDays is { } days ? [.. meta, new(HeadStore.HistoryDaysField, days)] : meta);
        return !before.IsNull && before != Fingerprint;
    }
}
