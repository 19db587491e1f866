using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>A link's state, and the revision of the cells that it shows.</summary>
internal readonly record struct VersionedLinkState(LinkState? State, long Revision);

/// <summary>Works out from the store alone what was, or is, known at a moment.</summary>
internal static class StoredConditions
{
    /// <summary>The dates whose cells make a link's state.</summary>
    public static LocalDate[] DatesOfState(TrafficCalendar calendar, FiveMinutes known)
    {
        var today = calendar.DateOf(known.Start);
        return [today.PlusDays(-1), today];
    }

    /// <summary>The past knows only the intervals that had ended. The present knows the open one too.</summary>
    public static FiveMinutes KnownAt(Instant time, StoreHead head)
    {
        var (interval, latest) = (FiveMinutes.Containing(time), head.Clock.EventTime);
        return latest >= interval.Start && latest <= time ? interval : interval - 1;
    }

    /// <summary>Every link's state.</summary>
    public static async Task<List<VersionedLinkState>> LinkStatesAsync(
        this Store store, FiveMinutes known, StoreHead head) =>
        await store.Cells.ReadAllAsync([.. DatesOfState(store.Calendar, known).Where(date => !(date < head.Oldest))])
            .Select(link => new VersionedLinkState(LinkState.At(store.Network, link.Link, link.Days, known), link.Revision))
            .ToListAsync();
}
