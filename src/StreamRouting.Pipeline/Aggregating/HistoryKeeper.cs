using System.Diagnostics;
using System.Text;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>
/// Rolls the window on: deletes expired days, and goes round this aggregator's links refreshing their kept PMFs. It finds
/// its work by looking at the store, so a crash leaves nothing half done for long.
/// </summary>
internal sealed class HistoryKeeper(WorkerContext context, AggregateWorker aggregator) : Worker(context)
{
    // 100 links a second: a metropolis is gone round in about the time that one interval lasts.
    private const int LinksPerTurn = 25;

    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan RestBetweenRounds = TimeSpan.FromSeconds(15);

    /// <summary>Does at once what the worker does by turns, for commands that are about to exit.</summary>
    public static async Task CatchUpAsync(Store store)
    {
        var head = await ExpireAsync(store);
        var incidents = await store.Incidents.ReadAsync();
        foreach (var links in store.Network.LinkIds.Chunk(LinksPerTurn))
        {
            await store.Pmfs.RefreshAsync(links, head, incidents);
        }
    }

    protected override void Run(CancellationToken cancellation)
    {
        var (due, rested) = (new Queue<LinkId[]>(), Stopwatch.StartNew());
        MarkReady();
        while (!cancellation.WaitHandle.WaitOne(Turn))
        {
            var held = aggregator.Partitions;
            if (due.Count == 0 && rested.Elapsed > RestBetweenRounds)
            {
                due = new Queue<LinkId[]>(Store.Network.LinkIds.Where(link => held.Contains(PartitionOf(link))).Chunk(LinksPerTurn));
                rested.Restart();
            }

            var head = WithRedis(() => held.Contains(0) ? ExpireAsync(Store) : Store.Head.ReadAsync(), cancellation);
            if (held.Contains(0) && head is { HasExpiredDays: true, Oldest: { } oldest } && Keys.FieldOf(oldest) is var date)
            {
                Logger.Expired(date);
            }

            if (due.TryDequeue(out var links))
            {
                WithRedis(async () => await Store.Pmfs.RefreshAsync(links, head, await Store.Incidents.ReadAsync()), cancellation);
                rested.Restart();
            }
        }
    }

    private static async Task<StoreHead> ExpireAsync(Store store)
    {
        var head = await store.Head.ReadAsync();
        if (head is { HasExpiredDays: true, Oldest: { } oldest })
        {
            await store.Incidents.ExpireAsync(store.Calendar.Day(oldest).First.Start);
            await store.Models.ExpireAsync(oldest);
            await store.Cells.ExpireAsync(oldest);
        }

        return head;
    }

    private int PartitionOf(LinkId link) =>
        Context.Broker.PartitionOf(Context.Broker.Topics.LinkSpeeds, Encoding.UTF8.GetBytes(Store.Network[link].Id));
}
