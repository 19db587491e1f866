using System.Globalization;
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
internal sealed record StoredLink(LinkId Link, long Revision, IReadOnlyList<LinkDay> Days);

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
    private const string ProbeHoursField = "probe-hours";
    private const string ProbeWindowPrefix = "probes:";
    private const int KeysAtOnce = 512;

    /// <summary>Tells of the dates that this process has deleted, and the first that it kept.</summary>
    public event Action<IReadOnlyList<LocalDate>, LocalDate>? Expired;

    public async Task<StoredLink> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates)
    {
        var values = await redis.ReadAsync(
            KeyOf(link),
            [RevisionField, .. dates.Select(date => (RedisValue)Keys.FieldOf(date))]
        );
        var days = dates
            .Zip(values.Skip(1))
            .Where(day => !day.Second.IsNull)
            .Select(day => CellCodec.Decode(((ReadOnlyMemory<byte>)day.Second).Span, calendar.Day(day.First)));
        return new StoredLink(link, (long?)values[0] ?? 0, [.. days]);
    }

    /// <summary>What is needed to add to a link on some dates.</summary>
    public async Task<EncodedLink> ReadForWritingAsync(LinkId link, LocalDate[] dates)
    {
        var values = await redis.ReadAsync(
            KeyOf(link),
            [RevisionField, OpenField, ProbeHoursField, .. dates.Select(date => (RedisValue)Keys.FieldOf(date))]
        );
        return new EncodedLink(
            link,
            (long?)values[0] ?? 0,
            (byte[]?)values[1] ?? [],
            (byte[]?)values[2] ?? [],
            dates,
            [.. values.Skip(3).Select(day => (byte[]?)day)]
        );
    }

    /// <summary>The probes' open windows among these hours. Each has a field of its own.</summary>
    public async Task<Dictionary<int, OpenWindow>> ReadProbeWindowsAsync(LinkId link, List<int> hours) =>
        hours is []
            ? []
            : (await redis.ReadAsync(KeyOf(link), [.. hours.Select(ProbeWindowField)]))
                .SelectMany(value => CellCodec.DecodeWindows(((ReadOnlyMemory<byte>)value).Span))
                .ToDictionary(window => window.Hour);

    /// <summary>An hour without its window counts as sealed, so this needs no guard.</summary>
    public Task RemoveProbeWindowsAsync(LinkId link, List<int> hours) =>
        redis.RemoveAsync(KeyOf(link), [.. hours.Select(ProbeWindowField)]);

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

    /// <summary>The write that stores an accumulator over what was read, and what the link then holds.</summary>
    public LinkWrite Prepare(EncodedLink read, CellAccumulator accumulator, ProbeChanges? probes = null)
    {
        // Following the wall clock keeps revisions growing even after Redis has been set back to a backup.
        var after = read with
        {
            Revision = Math.Max(read.Revision + 1, time.GetUtcNow().ToUnixTimeMilliseconds()),
            Open = CellCodec.Encode(accumulator.Open),
            ProbeHours = probes is null ? read.ProbeHours : CellCodec.Encode(probes.Hours),
            Days = [.. read.Days],
        };
        List<HashEntry> entries = [new(RevisionField, after.Revision), new(OpenField, after.Open)];
        foreach (var day in probes is null ? accumulator.Written.Values : accumulator.Written.Values.Union(probes.Days))
        {
            entries.Add(
                new(
                    Keys.FieldOf(day.Day.Date),
                    after.Days[Array.IndexOf(read.Dates, day.Day.Date)] = CellCodec.Encode(day)
                )
            );
        }

        if (probes is not null)
        {
            entries.Add(new(ProbeHoursField, after.ProbeHours));
            entries.AddRange(
                probes.Windows.Select(window => new HashEntry(
                    ProbeWindowField(window.Hour),
                    CellCodec.Encode([window])
                ))
            );
        }

        var guard = new HashEntry(RevisionField, read.Revision == 0 ? RedisValue.Null : read.Revision);
        return new LinkWrite(after, new GuardedWrite(KeyOf(read.Link), guard, entries));
    }

    /// <summary>
    /// Says of each write whether it was made. It is not if someone else has written the link since it was read, which
    /// is why a worker that has lost its partition cannot overwrite its successor.
    /// </summary>
    public Task<bool[]> TryWriteAsync(IEnumerable<LinkWrite> writes) =>
        redis.WriteEachIfAsync([.. writes.Select(each => each.Write)]);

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
            var fields = await redis.FieldsOfAsync(key);
            var older = Array.FindAll(fields, field => (Keys.DateOf(field) ?? DateOfProbeWindow(field)) < oldest);
            await redis.RemoveAsync(key, older);
            return older;
        }
    }

    private static RedisValue ProbeWindowField(int hour) => FormattableString.Invariant($"{ProbeWindowPrefix}{hour}");

    // By its last moment, since in some zones an hour lies across midnight.
    private LocalDate? DateOfProbeWindow(RedisValue field) =>
        field.StartsWith(ProbeWindowPrefix)
        && int.TryParse(field.ToString().AsSpan(ProbeWindowPrefix.Length), CultureInfo.InvariantCulture, out var hour)
            ? calendar.DateOf(NodaConstants.UnixEpoch + Duration.FromHours(hour + 1) - Duration.Epsilon)
            : null;

    private RedisKey KeyOf(LinkId link) => keys.Cells(network[link].Id);
}
