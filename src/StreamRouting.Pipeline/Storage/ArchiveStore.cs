using System.Security.Cryptography;
using System.Text.Json;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Formats.Archive;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Gives a link's cells as they should be archived, from those that already are.</summary>
internal delegate Task<LinkDay?> ArchiveChange(string link, LinkDay? archived);

/// <summary>
/// The days that have left the window, in the folder that the store names. Redis keeps each file's checksum, so that
/// one which is lost or damaged is noticed.
/// </summary>
internal sealed class ArchiveStore(Store store)
{
    /// <summary>The links in a row group, which are written and read together.</summary>
    public const int GroupLinks = 64;

    private static readonly TimeSpan LongestLockWait = TimeSpan.FromMinutes(10);

    /// <summary>Every archived date, whether or not its file is there now.</summary>
    public async Task<SortedSet<LocalDate>> DatesAsync(StoreMetadata head) =>
        head.Archive is { } folder ? [.. (await ChecksumsAsync()).Keys, .. folder.Dates()] : [];

    /// <summary>The checksums that each date's file may have: two while one is being replaced.</summary>
    public async Task<Dictionary<LocalDate, string>> ChecksumsAsync() =>
        (await store.Redis.ReadAllAsync(store.Keys.Archived)).ToDictionary(
            day => Keys.DateOf(day.Name)!.Value,
            day => day.Value.ToString()
        );

    /// <summary>Opens those of the dates that are archived. Null if none is.</summary>
    public async Task<ArchivedDays?> OpenAsync(IReadOnlyList<LocalDate> dates, StoreMetadata head)
    {
        if (head.Archive is not { } folder || dates.Count == 0)
        {
            return null;
        }

        var checksums = await store.Redis.ReadAsync(
            store.Keys.Archived,
            [.. dates.Select(date => (RedisValue)Keys.FieldOf(date))]
        );

        // The present never looks at the folder, so that it is served even while that is away.
        var archived = dates
            .Zip(checksums)
            .Where(day => !day.Second.IsNull || (!IsPresent(day.First, head) && File.Exists(folder.CellsOf(day.First))))
            .ToList();
        if (archived is [])
        {
            return null;
        }

        var days = new ArchivedDays(folder, store.Network, store.Calendar);
        try
        {
            foreach (var (date, checksum) in archived)
            {
                await days.OpenAsync(date, checksum);
            }

            return days;
        }
        catch
        {
            await days.DisposeAsync();
            throw;
        }
    }

    /// <summary>The incidents of the archived days among these, which the store has since forgotten.</summary>
    public IEnumerable<Incident> IncidentsOn(IEnumerable<LocalDate> dates, StoreMetadata head) =>
        from date in dates
        where head.Archive is not null && date < head.Oldest
        from message in IncidentsIn(head.Archive!.IncidentsOf(date))
        select IncidentReports.FromStored(message, store.Network);

    /// <summary>Writes the days that have left the window to their files. Only then may they be deleted.</summary>
    public async Task KeepExpiredAsync(StoreMetadata head)
    {
        if (head.Archive is not { } folder)
        {
            return;
        }

        var stored = await store.Redis.ReadAllAsync(store.Keys.Days);
        foreach (
            var date in stored.Select(day => Keys.DateOf(day.Name)!.Value).Where(date => date < head.Oldest).Order()
        )
        {
            var day = store.Calendar.Day(date);
            await ChangeAsync(folder, date, async (link, archived) =>
            {
                var value = (await store.Redis.ReadAsync(store.Keys[Keys.CellsName(link)], Keys.FieldOf(date)))[0];
                return LinkDay.Merge(
                    archived,
                    value.IsNull ? null : CellCodec.Decode(((ReadOnlyMemory<byte>)value).Span, day)
                );
            });
        }
    }

    /// <summary>Writes a date's file again, with each link as <paramref name="change"/> gives it.</summary>
    public async Task ChangeAsync(ArchiveFolder folder, LocalDate date, ArchiveChange change)
    {
        try
        {
            await using var held = folder.Exists ? await LockAsync(folder) : throw new IOException("it is not there");
            await KeepIncidentsAsync(folder, date);
            await WriteCellsAsync(folder, date, change);
        }
        catch (Exception error) when (error is (IOException and not ArchiveException) or UnauthorizedAccessException)
        {
            throw new ArchiveException(
                $"The archive {folder.Root} cannot be written, so no day is deleted: {error.Message.TrimEnd('.')}.",
                error
            );
        }
    }

    /// <summary>The files that are missing, or are not the ones that were written.</summary>
    public async Task<List<string>> FaultyFilesAsync(ArchiveFolder folder) =>
        [
            .. (await ChecksumsAsync())
                .OrderBy(day => day.Key)
                .Where(day =>
                    ChecksumOf(folder.CellsOf(day.Key)) is not { } found
                    || !day.Value.Contains(found, StringComparison.Ordinal)
                )
                .Select(day => folder.CellsOf(day.Key)),
        ];

    private static bool IsPresent(LocalDate date, StoreMetadata head) =>
        head.Oldest is { } oldest && date >= oldest.PlusDays(head.HistoryDays - 2);

    private static string? ChecksumOf(string path)
    {
        using var file = File.Exists(path) ? ArchiveFolder.Open(path) : null;
        return file is null ? null : ArchiveFolder.ChecksumOf(file);
    }

    private static IEnumerable<IncidentMessage> IncidentsIn(string path) =>
        (File.Exists(path) ? File.ReadAllLines(path) : []).Select(line =>
            MessageJson.TryRead(System.Text.Encoding.UTF8.GetBytes(line), MessageJson.Default.IncidentMessage)
            ?? throw new ArchiveException($"{path} is damaged. Put back a copy.")
        );

    // A `serve` and a `replay` may both be writing.
    private async Task<FileStream> LockAsync(ArchiveFolder folder)
    {
        for (var since = store.Time.GetTimestamp(); ; await Task.Delay(TimeSpan.FromMilliseconds(50), store.Time))
        {
            try
            {
                return new FileStream(folder.Lock, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
            }
            catch (IOException error) when (IsHeld(error) && store.Time.GetElapsedTime(since) < LongestLockWait)
            {
                // Tried again.
            }
        }

        // EWOULDBLOCK on Linux and on macOS, and Windows's sharing violation.
        static bool IsHeld(IOException error) => (error.HResult & 0xFFFF) is 11 or 35 or 32;
    }

    private async Task KeepIncidentsAsync(ArchiveFolder folder, LocalDate date)
    {
        var day = store.Calendar.Day(date);
        var incidents = (await store.Incidents.ReadAsync())
            .Where(incident => incident.Start < day.Last.End && incident.End > day.First.Start)
            .Select(incident => IncidentReports.ToMessage(incident, store.Network))
            .ToList();
        if (incidents is [])
        {
            return;
        }

        var all = incidents.UnionBy(IncidentsIn(folder.IncidentsOf(date)), incident => incident.IncidentId).ToList();
        await folder.ReplaceAsync(folder.IncidentsOf(date), async file =>
        {
            foreach (var incident in all)
            {
                await JsonSerializer.SerializeAsync(file, incident, MessageJson.Default.IncidentMessage);
                file.WriteByte((byte)'\n');
            }
        });
    }

    private async Task WriteCellsAsync(ArchiveFolder folder, LocalDate date, ArchiveChange change)
    {
        var register = new SortedDictionary<string, byte[]>(
            (await store.Redis.ReadAllAsync(store.Keys.Links)).ToDictionary(
                link => link.Name.ToString(),
                link => (byte[])link.Value!
            ),
            StringComparer.Ordinal
        );
        var metadata = new Dictionary<string, string>
        {
            [ArchivedDays.LinksKey] = await KeepLinksAsync(folder, register),
        };
        var path = folder.CellsOf(date);
        var before = ChecksumOf(path);
        await using var archived = new ArchivedDays(folder, store.Network, store.Calendar);
        if (before is not null)
        {
            await archived.OpenAsync(date, (await store.Redis.ReadAsync(store.Keys.Archived, Keys.FieldOf(date)))[0]);
        }

        // In the order in which readers ask for them, and then the links that the network no longer has.
        var links = (await store.Cells.ObservedLinksAsync())
            .Union(archived.Links)
            .OrderBy(link => link.Index)
            .Select(link => store.Network[link].Id)
            .Union(register.Keys.Where(id => store.Network.FindLink(id) is null))
            .Union(before is null ? [] : archived.LinksLeftOver(date));
        var checksum = "";
        await folder.ReplaceAsync(path, async file =>
        {
            await DayFileWriter.WriteAsync(file, GroupsAsync(), metadata);
            checksum = ArchiveFolder.ChecksumOf(file);
            if (before is not null)
            {
                await NoteAsync($"{checksum} {before}");
            }
        });
        await NoteAsync(checksum);

        Task NoteAsync(string checksums) =>
            store.Redis.WriteAsync(store.Keys.Archived, new HashEntry(Keys.FieldOf(date), checksums));

        async IAsyncEnumerable<IReadOnlyList<ArchivedLink>> GroupsAsync()
        {
            foreach (var ids in links.Chunk(GroupLinks))
            {
                var kept = before is null ? [] : await archived.ReadAsync(date, ids);
                var days = await Task.WhenAll(ids.Select(id => change(id, kept.GetValueOrDefault(id))));
                yield return
                [
                    .. ids.Zip(days)
                        .Where(link => link.Second is not null)
                        .Select(link => new ArchivedLink(link.First, MetresOf(link.First), link.Second!)),
                ];
            }
        }
    }

    private double? MetresOf(string id) =>
        store.Network.FindLink(id) is { } link ? store.Network[link].LengthMetres : null;

    // Which road each id stood for, so that a later network finds its history.
    private static async Task<string> KeepLinksAsync(ArchiveFolder folder, SortedDictionary<string, byte[]> register)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(register);
        var digest = Convert.ToHexStringLower(SHA256.HashData(json).AsSpan(0, 8));
        if (!File.Exists(folder.LinksOf(digest)))
        {
            await folder.ReplaceAsync(folder.LinksOf(digest), file => file.WriteAsync(json).AsTask());
        }

        return digest;
    }
}
