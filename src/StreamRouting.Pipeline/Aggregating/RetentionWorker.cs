using System.Text;
using StreamRouting.Core.Networks;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>
/// Rolls the window on: deletes expired days, and goes round this aggregator's links refreshing their kept PMFs. It
/// finds its work by looking at the store, so a crash leaves nothing half done for long.
/// </summary>
internal sealed class RetentionWorker(WorkerContext context, AggregateWorker aggregator) : Worker(context)
{
    // 100 links a second: a metropolis is gone round in about the time that one interval lasts.
    private const int LinksPerTurn = 25;

    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan RestBetweenRounds = TimeSpan.FromSeconds(15);

    private static readonly TimeSpan RestAfterArchiveFault = TimeSpan.FromMinutes(1);

    private long? archiveFailedAt;
    private Queue<LinkId[]> due = [];
    private long restingSince = context.Options.Time.GetTimestamp();

    /// <summary>Does at once what the worker does by turns, for commands that are about to exit.</summary>
    public static async Task CatchUpAsync(Store store)
    {
        var head = await ExpireAsync(store);
        var incidents = await store.Incidents.ReadAsync();
        foreach (var links in (await store.Cells.ObservedLinksAsync()).Chunk(LinksPerTurn))
        {
            await store.Pmfs.RefreshAsync(links, head, incidents);
        }
    }

    /// <summary>One turn: expires days if this is the process that does, and refreshes the next few links.</summary>
    public void Step(CancellationToken cancellation)
    {
        var held = aggregator.Partitions;
        // A replay refreshes every link once, at its end.
        if (!Context.Options.IsReplay && due.Count == 0 && Time.GetElapsedTime(restingSince) > RestBetweenRounds)
        {
            due = new Queue<LinkId[]>(
                WithRedis(Store.Cells.ObservedLinksAsync, cancellation)
                    .Where(link => held.Contains(PartitionOf(link)))
                    .Chunk(LinksPerTurn)
            );
            restingSince = Time.GetTimestamp();
        }

        var head = WithRedis(() => held.Contains(0) ? TryExpireAsync() : Store.Metadata.ReadAsync(), cancellation);

        if (due.TryDequeue(out var links))
        {
            WithRedis(
                async () => await Store.Pmfs.RefreshAsync(links, head, await Store.Incidents.ReadAsync()),
                cancellation
            );
            restingSince = Time.GetTimestamp();
        }
    }

    protected override void Run(CancellationToken cancellation)
    {
        MarkReady();
        while (true)
        {
            Sleep(Turn, cancellation);
            Step(cancellation);
        }
    }

    /// <summary>Archives the days before the window, if there is an archive, and deletes them.</summary>
    public static async Task<StoreMetadata> ExpireAsync(Store store)
    {
        var head = await store.Metadata.ReadAsync();
        if (head is { HasExpiredDays: true, Oldest: { } oldest })
        {
            await store.Archive.KeepExpiredAsync(head);
            await store.Incidents.ExpireAsync(store.Calendar.Day(oldest).First.Start);
            await store.Models.ExpireAsync(oldest);
            await store.Scores.ExpireAsync(oldest);
            await store.Drives.ExpireAsync(oldest);
            await store.Cells.ExpireAsync(oldest);
        }

        return head;
    }

    // Serving goes on without the archive, and the days stay in Redis until it is back.
    private async Task<StoreMetadata> TryExpireAsync()
    {
        try
        {
            if (archiveFailedAt is not { } failedAt || Time.GetElapsedTime(failedAt) > RestAfterArchiveFault)
            {
                var head = await ExpireAsync(Store);
                if (head is { HasExpiredDays: true, Oldest: { } oldest } && Keys.FieldOf(oldest) is var date)
                {
                    Logger.Expired(date);
                }

                return head;
            }
        }
        catch (ArchiveException error) when (!Context.Options.IsReplay)
        {
            archiveFailedAt = Time.GetTimestamp();
            Logger.ArchiveFailed(error.Message);
        }

        return await Store.Metadata.ReadAsync();
    }

    private int PartitionOf(LinkId link) =>
        Context.Broker.PartitionOf(Context.Broker.Topics.LinkSpeeds, Encoding.UTF8.GetBytes(Store.Network[link].Id));
}
