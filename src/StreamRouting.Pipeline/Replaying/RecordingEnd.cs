using StreamRouting.Core.History;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>Finishes what a pipeline would finish by itself, had it more time or more readings.</summary>
internal static class RecordingEnd
{
    /// <summary>
    /// Seals the open windows and refreshes the PMFs. It gives the late readings that sealing left unused.
    /// </summary>
    public static async Task<IReadOnlyList<Rejection>> SettleAsync(Store store)
    {
        // The open windows of a store that is being served may be those of its live feed.
        var head = await store.Metadata.ReadAsync();
        var sealedLinks =
            head.ServedSince is not null && head.Clock.IsLive ? [] : await new Aggregator(store).SealAllAsync(head);
        await store.Metadata.EndReplayAsync();
        await RetentionWorker.CatchUpAsync(store);
        return
        [
            .. sealedLinks.SelectMany(
                link => link.Lost,
                (link, lost) => AggregateWorker.Describe(lost, link.State.LinkId, store.Network.TimeZone)
            ),
        ];
    }
}
