using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>The cells and incidents of any date, from Redis and from the archive.</summary>
internal sealed class HistoryStore(Store store)
{
    public async Task<LinkHistory> ReadAsync(LinkId link, IReadOnlyList<LocalDate> dates, StoreMetadata head)
    {
        await using var archived = await store.Archive.OpenAsync(dates, head);
        var stored = await store.Cells.ReadAsync(link, InWindow(dates, head));
        return new(link, archived is null ? stored.Days : Merge(stored.Days, (await ReadAsync(archived, [link]))[0]));
    }

    /// <summary>Each link that may have cells, in order. Only a bounded number of links is in memory at once.</summary>
    public async IAsyncEnumerable<StoredLink> ReadObservedAsync(IReadOnlyList<LocalDate> dates, StoreMetadata head)
    {
        var recent = InWindow(dates, head);
        await using var archived = await store.Archive.OpenAsync(dates, head);
        if (archived is null)
        {
            await foreach (var link in store.Cells.ReadObservedAsync(recent))
            {
                yield return link;
            }

            yield break;
        }

        var observed = (await store.Cells.ObservedLinksAsync()).Union(archived.Links).OrderBy(link => link.Index);
        foreach (var links in observed.Chunk(ArchiveStore.GroupLinks))
        {
            var reading = Task.WhenAll(links.Select(link => store.Cells.ReadAsync(link, recent)));
            var old = await ReadAsync(archived, links);
            foreach (var (link, days) in (await reading).Zip(old))
            {
                yield return link with
                {
                    Days = Merge(link.Days, days),
                };
            }
        }
    }

    /// <summary>
    /// The archived dates that the model of a past date learns from: those that were in the window on that date.
    /// </summary>
    public static IReadOnlyList<LocalDate> ArchivedBefore(LocalDate date, StoreMetadata head) =>
        head is { Archive: { } folder, Oldest: { } oldest } && date < oldest.PlusDays(head.HistoryDays - 1)
            ?
            [
                .. folder
                    .Dates()
                    .Where(day => day < date && day > date.PlusDays(-head.HistoryDays) && day < oldest)
                    .Order(),
            ]
            : [];

    /// <summary>
    /// The stored incidents, and the archived ones of a date and of the days that its model learns from.
    /// </summary>
    public async Task<IReadOnlyList<Incident>> IncidentsAsync(LocalDate date, StoreMetadata head)
    {
        var stored = await store.Incidents.ReadAsync();
        var archived = store.Archive.IncidentsOn([date, .. ArchivedBefore(date, head)], head).ToList();

        // An id may have been used again, for an incident that began later.
        return archived is []
            ? stored
            :
            [
                .. stored
                    .UnionBy(archived, incident => (incident.Id, incident.Start))
                    .OrderBy(incident => incident.Id, StringComparer.Ordinal),
            ];
    }

    // Without an archive an expired day is gone, even in the moment before it is deleted.
    private static LocalDate[] InWindow(IReadOnlyList<LocalDate> dates, StoreMetadata head) =>
        [.. dates.Where(date => !(date < head.Oldest) || head is { Archive: not null, HasExpiredDays: true })];

    private static List<LinkDay> Merge(IReadOnlyList<LinkDay> stored, IEnumerable<LinkDay> archived) =>
        [
            .. archived
                .Concat(stored)
                .GroupBy(day => day.Day.Date)
                .OrderBy(day => day.Key)
                .Select(day => day.Aggregate((older, newer) => LinkDay.Merge(older, newer)!)),
        ];

    // Held as bytes until each link's turn, since years of cells take ten times as much.
    private async Task<List<IEnumerable<LinkDay>>> ReadAsync(ArchivedDays archived, LinkId[] links)
    {
        var ids = Array.ConvertAll(links, link => store.Network[link].Id);
        var days = archived
            .Dates.Select(date => (Day: store.Calendar.Day(date), Links: new Dictionary<string, byte[]>()))
            .ToList();
        await Parallel.ForEachAsync(days, async (day, _) =>
        {
            foreach (var (id, cells) in await archived.ReadAsync(day.Day.Date, ids))
            {
                day.Links[id] = CellCodec.Encode(cells);
            }
        });
        return
        [
            .. ids.Select(id =>
                days.Where(day => day.Links.ContainsKey(id)).Select(day => CellCodec.Decode(day.Links[id], day.Day))
            ),
        ];
    }
}
