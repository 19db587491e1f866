using NodaTime.Extensions;
using StreamRouting.Core.History;
using StreamRouting.Pipeline.Aggregating;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>
/// Stores the detector readings of a replay by the workers' own steps, but with no broker between them. A private
/// broker would add nothing but its cost. One batch is stored while the next is read.
/// </summary>
internal sealed class BulkLoader(WorkerContext context)
{
    // Some 30 MB, and two days of 2,000 stations. Each batch writes every day that it touches again.
    private const int BatchReadings = 1_200_000;

    private readonly Store store = context.Store;
    private readonly Aggregator aggregator = new(context.Store);
    private Dictionary<string, RejectionCount> rejections = [];
    private Task storing = Task.CompletedTask;
    private Locator? locator;
    private int added;

    public void Add(DetectorReading reading, CancellationToken cancellation)
    {
        locator ??= new Locator(
            store.Network,
            store.Calendar,
            context.Outages.Redis.RetryAsync(store.Metadata.ReadAsync, cancellation).GetAwaiter().GetResult().Oldest,
            store.Time.GetCurrentInstant()
        );
        if (locator.Add(reading, sentAt: 0) is { } why)
        {
            Tally(rejections, why);
        }

        if (++added == BatchReadings)
        {
            BeginStoring(cancellation);
        }
    }

    /// <summary>Returns once all that was added is stored.</summary>
    public void Flush(CancellationToken cancellation)
    {
        BeginStoring(cancellation);
        storing.GetAwaiter().GetResult();
    }

    private static void Tally(Dictionary<string, RejectionCount> rejected, Rejection why) =>
        rejected[why.Reason] = new(rejected.GetValueOrDefault(why.Reason).Count + 1, why);

    private void BeginStoring(CancellationToken cancellation)
    {
        storing.GetAwaiter().GetResult();
        if (locator?.Located is { } batch)
        {
            var rejected = rejections;
            var accepted = added - rejected.Values.Sum(kind => kind.Count);
            storing = Task.Run(() => StoreAsync(batch, accepted, rejected, cancellation), cancellation);
            locator = null;
            rejections = [];
            added = 0;
        }
    }

    private async Task StoreAsync(
        LinkBatch batch,
        long accepted,
        Dictionary<string, RejectionCount> rejected,
        CancellationToken cancellation
    )
    {
        var redis = context.Outages.Redis;
        foreach (
            var link in await redis.RetryAsync(() => aggregator.StoreAsync(batch, keepsExpired: true), cancellation)
        )
        {
            foreach (var lost in link.Lost)
            {
                Tally(rejected, AggregateWorker.Describe(lost, link.State.LinkId, store.Network.TimeZone));
            }
        }

        var counts = new Dictionary<string, long> { [CountStore.Accepted] = accepted };
        foreach (var (reason, (count, example)) in rejected)
        {
            counts[reason] = count;
            context.Metrics.Reject(example, count);
        }

        await redis.RetryAsync(() => store.Counts.AddAsync(counts), cancellation);
    }
}
