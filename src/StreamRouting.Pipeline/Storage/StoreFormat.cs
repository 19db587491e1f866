using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Archive;

namespace StreamRouting.Pipeline.Storage;

/// <summary>What a process has been given that is not what the store was last written with.</summary>
internal readonly record struct StoreMismatch(bool Network, bool Holidays)
{
    /// <summary>
    /// What the change of network means for history, where there is more to say than that ids keep theirs.
    /// </summary>
    public string? History { get; init; }
}

/// <summary>Makes sure that a store is one that this release and this network can use.</summary>
internal sealed class StoreFormat(RedisConnection redis, Keys keys, RoadNetwork network, TrafficCalendar calendar)
{
    /// <summary>
    /// Raise it, with a migration and a new kept fixture, whenever a stored key or value changes its meaning.
    /// </summary>
    public const int Version = 1;

    public const string NoArchive = "none";

    public const string VersionField = "format";
    public const string ZoneField = "time_zone";

    private const string HolidaysField = "holidays";
    private const string HolidayDatesField = "holiday_dates";
    private const string LinksField = "links_revision";

    private readonly LinkRegister links = new(redis, keys, network, calendar);

    public NetworkDigest NetworkDigest { get; } = new(network);

    public string Fingerprint => NetworkDigest.Full;

    private string Holidays =>
        calendar.Holidays is { } dates
            ? Digest.Of(dates.Order().Select(FormattableString (date) => $"{Keys.FieldOf(date)}"))
            : "federal";

    public static void RequireKnown(string holder, string? version)
    {
        if (version is not null && version != $"{Version}")
        {
            throw new BadInputException(
                $"{holder} is in format {UserText.Printable(version, 20)}, and this release reads format {Version}; "
                    + "use a newer StreamRouting."
            );
        }
    }

    public void RequireZone(string holder, string? zone)
    {
        if (zone is not null && zone != network.TimeZone.Id)
        {
            throw new BadInputException(
                $"{holder} has its days in the time zone {UserText.Printable(zone)}, but the network's is "
                    + $"{network.TimeZone.Id}."
            );
        }
    }

    /// <summary>
    /// Refuses a store that cannot be read. It writes nothing, and reads each road's history from where it lies.
    /// </summary>
    public async Task<StoreMismatch> CheckAsync()
    {
        var stored = await ReadCheckedAsync();
        var plan = await PlanAsync(stored);
        keys.StoredIds = plan.Sources;
        return DifferencesFrom(stored, plan);
    }

    /// <summary>Prepares the store for writing, and says what has changed since it was last written.</summary>
    /// <param name="historyDays">The window to keep from now on; null leaves it as it is.</param>
    /// <param name="slotMinutes">The same for the PMFs' slots.</param>
    /// <param name="archive">The same for the archive's folder.</param>
    public async Task<StoreMismatch> ClaimAsync(int? historyDays, int? slotMinutes = null, string? archive = null)
    {
        var before = await ReadCheckedAsync();

        // Before the window, which may be about to shrink.
        await SetArchiveAsync(archive);
        var plan = await PlanAsync(before);
        var isRegistered = before.Network == Fingerprint && before.LinksRevision is not null;
        if (!isRegistered)
        {
            await links.ApplyAsync(plan, $"{before.LinksRevision}{before.Network}");
        }

        keys.StoredIds = [];
        List<HashEntry> meta =
        [
            new(VersionField, Version),
            new(ZoneField, network.TimeZone.Id),
            .. NetworkDigest.Fields,
            new(HolidaysField, Holidays),
            new(HolidayDatesField, string.Join(' ', calendar.Holidays?.Order().Select(Keys.FieldOf) ?? [])),
        ];
        meta.AddRange(isRegistered ? [] : [new(LinksField, Keys.NewRevision())]);
        meta.AddRange(historyDays is { } days ? [new(MetadataStore.HistoryDaysField, days)] : []);
        meta.AddRange(slotMinutes is { } minutes ? [new(MetadataStore.SlotMinutesField, minutes)] : []);
        await redis.WriteAsync(keys.Meta, [.. meta]);
        return DifferencesFrom(before, plan);
    }

    /// <summary>Names the archive's folder from now on. Null leaves it as it is.</summary>
    public async Task SetArchiveAsync(string? archive)
    {
        if (archive is null)
        {
            return;
        }

        if (string.IsNullOrWhiteSpace(archive))
        {
            throw new BadInputException($"--archive takes a folder, or `{NoArchive}`.");
        }

        var root = archive == NoArchive ? "" : Path.TrimEndingDirectorySeparator(Path.GetFullPath(archive));
        if (root.Length > 0)
        {
            new ArchiveFolder(root).Prepare(network.TimeZone);
        }

        await redis.WriteAsync(keys.Meta, new HashEntry(MetadataStore.ArchiveField, root));
        if (root.Length == 0)
        {
            await redis.RunAsync(database => database.KeyDeleteAsync(keys.Archived));
        }
    }

    private async Task<HistoryPlan> PlanAsync(StoredDigests stored) =>
        (stored.Network ?? Fingerprint) == Fingerprint ? HistoryPlan.None : await links.PlanAsync();

    private async Task<StoredDigests> ReadCheckedAsync()
    {
        var found = await redis.ReadAsync(
            keys.Meta,
            VersionField,
            ZoneField,
            NetworkDigest.TopologyField,
            NetworkDigest.FullField,
            HolidaysField,
            LinksField,
            HolidayDatesField
        );
        RequireKnown("The stored state", found[0]);
        if (
            await redis.RunAsync(async database =>
                await database.KeyExistsAsync(keys.Days) || await database.KeyExistsAsync(keys.DriveDays)
            )
        )
        {
            RequireZone("The stored state", found[1]);
        }

        // Release 0.1.0 kept only the fingerprint, and leaves the dates as they were when it writes another.
        if (!calendar.HolidaysAreGiven && (string?)found[6] is { Length: > 0 } dates && found[4] != "federal")
        {
            calendar.Adopt(dates.Split(' ').Select(date => Keys.DateOf(date)).OfType<LocalDate>().ToHashSet());
        }

        return new StoredDigests(NetworkDigest.OfStore(found[2], found[3]), found[4], found[5]);
    }

    private StoreMismatch DifferencesFrom(StoredDigests stored, HistoryPlan plan) =>
        new((stored.Network ?? Fingerprint) != Fingerprint, (stored.Holidays ?? Holidays) != Holidays)
        {
            History = plan.Notice,
        };

    private sealed record StoredDigests(string? Network, string? Holidays, string? LinksRevision);
}
