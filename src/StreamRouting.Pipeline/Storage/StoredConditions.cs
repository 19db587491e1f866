using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>A link's state, and the revision of the cells that it shows.</summary>
internal readonly record struct VersionedLinkState(LinkState? State, long Revision);

/// <summary>Works out from the store alone what was, or is, known at a moment.</summary>
internal static class StoredConditions
{
    /// <summary>Every link's state.</summary>
    public static async Task<VersionedLinkState[]> LinkStatesAsync(
        this Store store,
        FiveMinutes known,
        StoreMetadata head
    )
    {
        var states = new VersionedLinkState[store.Network.Links.Length];
        var dates = LinkState.DatesFor(store.Calendar.DateOf(known.Start));
        await foreach (var link in store.History.ReadObservedAsync(dates, head))
        {
            states[link.Link.Index] = new(LinkState.At(store.Network, link.Link, link.Days, known), link.Revision);
        }

        return states;
    }
}
