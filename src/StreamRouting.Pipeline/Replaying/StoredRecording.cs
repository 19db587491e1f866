using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>The days of a store and its archive, in memory for a backtest.</summary>
internal static class StoredRecording
{
    /// <summary>A link's day takes 9 kB, so this is some 9 GB.</summary>
    public const int MaxLinkDays = 1_000_000;

    /// <summary>Reads the days to test on, and as many before them as are learnt from.</summary>
    public static async Task<Recording> ReadAsync(
        Store store,
        LocalDate first,
        LocalDate? last,
        int historyDays,
        CancellationToken cancellation
    )
    {
        var head = await store.Metadata.ReadAsync();
        var stored = (await store.Archive.DatesAsync(head))
            .Union(head.Days.Keys)
            .Union(head.DriveDays.Keys)
            .Order()
            .ToList();
        if (!stored.Exists(date => date >= first && !(date > last)))
        {
            throw new BadInputException(
                stored is []
                    ? "The store holds no readings to test on."
                    : $"No test day has readings: they run from {Keys.FieldOf(stored[0])} to "
                        + $"{Keys.FieldOf(stored[^1])}."
            );
        }

        // History ends at the newest day before the first test, and a late trip runs on into the day after the last.
        var newest = stored.LastOrDefault(date => date < first, first);
        var dates = stored.FindAll(date => date > newest.PlusDays(-historyDays) && !(date.PlusDays(-1) > last));
        if ((long)dates.Count * (await store.Cells.ObservedLinksAsync()).Count > MaxLinkDays)
        {
            throw new BadInputException(
                $"{dates.Count:N0} days of this network are over the limit of {MaxLinkDays:N0} link-days for a "
                    + $"backtest. Narrow it with --test-to or --history-days."
            );
        }

        var days = new RecordedDays(store.Network, store.Calendar, store.Time);
        await foreach (var link in store.History.ReadObservedAsync(dates, head).WithCancellation(cancellation))
        {
            days.Add(new LinkHistory(link.Link, link.Days));
        }

        var drives = new List<Drive>();
        foreach (var date in dates.Intersect(head.DriveDays.Keys))
        {
            drives.AddRange(await store.Drives.EndedOnAsync(date));
        }

        IEnumerable<Incident> incidents =
        [
            .. await store.Incidents.ReadAsync(),
            .. store.Archive.IncidentsOn(dates, head),
        ];
        return new Recording(days.Seal(), new RecordedDrives(store.Calendar, drives))
        {
            Incidents = [.. incidents.DistinctBy(incident => (incident.Id, incident.Start))],
        };
    }
}
