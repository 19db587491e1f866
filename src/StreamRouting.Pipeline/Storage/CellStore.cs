using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Some of one link's stored days, as they all stood at one revision.</summary>
/// <param name="Link">The link.</param>
/// <param name="Revision">Grows with every write; 0 for a link with no cells.</param>
/// <param name="Days">Oldest first.</param>
/// <param name="Open">The encoded open windows, if they were asked for.</param>
internal sealed record StoredLink(LinkId Link, long Revision, IReadOnlyList<LinkDay> Days, ReadOnlyMemory<byte> Open);

/// <summary>The cells: a hash for each link, with a field for each local date.</summary>
internal sealed class CellStore(
    RedisConnection redis,
    Keys keys,
    RoadNetwork network,
    TrafficCalendar calendar,
    TimeProvider time
)
{
    private const string RevisionField = "revision";
    private const string OpenField = "open";
    private const int KeysAtOnce = 512;

    /// <summary>Tells of the dates that this process has deleted, and the first that it kept.</summary>
    public event Action<IReadOnlyList<LocalDate>, LocalDate>? Expired;

    public async Task<StoredLink> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates, bool withOpen = false)
    {
        RedisValue[] fields = [RevisionField, .. dates.Select(date => (RedisValue)Keys.FieldOf(date))];
        var values = await redis.ReadAsync(KeyOf(link), withOpen ? [.. fields, OpenField] : fields);
        var days = dates
            .Zip(values.Skip(1))
            .Where(day => !day.Second.IsNull)
            .Select(day => CellCodec.Decode(((ReadOnlyMemory<byte>)day.Second).Span, calendar.Day(day.First)));
        return new StoredLink(link, (long?)values[0] ?? 0, [.. days], withOpen ? values[^1] : RedisValue.Null);
    }

    /// <summary>
    /// The links that may have cells, in order. Most links of a large network have no sensor and have never been
    /// observed, so those are ruled out many at a time.
    /// </summary>
    public async Task<List<LinkId>> ObservedLinksAsync()
    {
        var withSensors = network.Sensors.SelectMany(sensor => sensor.Links).ToHashSet();
        var links = new List<LinkId>(withSensors);
        foreach (var chunks in network.LinkIds.Where(link => !withSensors.Contains(link)).Chunk(KeysAtOnce).Chunk(8))
        {
            var found = await Task.WhenAll(chunks.Select(some => redis.MayHoldAnyAsync(Array.ConvertAll(some, KeyOf))));
            links.AddRange(chunks.Where((_, at) => found[at]).SelectMany(some => some));
        }

        links.Sort((one, other) => one.Index - other.Index);
        return links;
    }

    /// <summary>Each of those links in turn. Only a bounded number of days is in memory at once.</summary>
    public async IAsyncEnumerable<StoredLink> ReadObservedAsync(IReadOnlyList<LocalDate> dates)
    {
        var atOnce = Math.Clamp(2048 / Math.Max(1, dates.Count), 1, RedisConnection.InFlight);
        foreach (var links in (await ObservedLinksAsync()).Chunk(atOnce))
        {
            foreach (var stored in await Task.WhenAll(links.Select(link => ReadAsync(link, dates))))
            {
                yield return stored;
            }
        }
    }

    /// <summary>
    /// Stores an accumulator and gives the new revision, or null if someone else has written the link since
    /// <paramref name="read"/>. That check is why a worker that has lost its partition cannot overwrite its successor.
    /// </summary>
    public async Task<long?> TryWriteAsync(StoredLink read, CellAccumulator accumulator)
    {
        // Following the wall clock keeps revisions growing even after Redis has been set back to a backup.
        var revision = Math.Max(read.Revision + 1, time.GetUtcNow().ToUnixTimeMilliseconds());
        HashEntry[] entries =
        [
            new(RevisionField, revision),
            new(OpenField, CellCodec.Encode(accumulator.Open)),
            .. accumulator.Written.Select(day => new HashEntry(Keys.FieldOf(day.Key), CellCodec.Encode(day.Value))),
        ];
        var guard = new HashEntry(RevisionField, read.Revision == 0 ? RedisValue.Null : read.Revision);
        return await redis.WriteIfAsync(KeyOf(read.Link), guard, entries) ? revision : null;
    }

    /// <summary>Notes that these dates have changed, so that what was derived from them is derived again.</summary>
    public Task TouchAsync(IEnumerable<LocalDate> dates) =>
        redis.WriteAsync(keys.Days, [.. dates.Select(date => new HashEntry(Keys.FieldOf(date), Keys.NewRevision()))]);

    /// <summary>
    /// Deletes the days before <paramref name="oldest"/>, also those of links that the network no longer has.
    /// </summary>
    public async Task ExpireAsync(LocalDate oldest)
    {
        await RedisConnection.EachAsync(await redis.ReadAllAsync(keys.Links), link =>
            RemoveOlderAsync(keys.Cells(link.Name.ToString()))
        );
        var days = await RemoveOlderAsync(keys.Days);
        Expired?.Invoke([.. days.Select(day => Keys.DateOf(day)!.Value)], oldest);

        async Task<RedisValue[]> RemoveOlderAsync(RedisKey key)
        {
            var fields = await redis.RunAsync(database => database.HashKeysAsync(key));
            var older = Array.FindAll(fields, field => Keys.DateOf(field) < oldest);
            await redis.RemoveAsync(key, older);
            return older;
        }
    }

    private RedisKey KeyOf(LinkId link) => keys.Cells(network[link].Id);
}
