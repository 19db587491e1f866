using Microsoft.Extensions.Logging;
using StreamRouting.Core;
using StreamRouting.Formats.Incidents;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Incidents;

/// <summary>
/// Polls the feeds of incidents, in the one process that holds the first partition of their topic. A poll that fails
/// changes nothing but the feed's status.
/// </summary>
internal sealed partial class IncidentFeedWorker(WorkerContext context, IncidentWorker incidents) : Worker(context)
{
    private static readonly TimeSpan Standby = TimeSpan.FromSeconds(1);

    /// <summary>Takes in one snapshot, or the failure to get one.</summary>
    public void Poll(string feed, Func<WorkZones> fetch, CancellationToken cancellation)
    {
        var last = WithRedis(Store.Feeds.ReadAsync, cancellation).Find(status => status.Feed == feed) ?? new(feed);
        FeedStatus next;
        try
        {
            var works = fetch();
            var publishedAt = works.PublishedAt?.ToDateTimeOffset();

            // A cache may serve an old copy. A date in the future must not shut out all that follow it.
            next =
                works.IsBroken ? last with { Error = "None of the feed's events can be read." }
                : publishedAt < last.PublishedAt && last.PublishedAt <= last.ReadAt
                    ? last with
                    {
                        Error = "The feed's snapshot is older than the one before.",
                    }
                : WithRedis(() => ApplyAsync(feed, works), cancellation) with { PublishedAt = publishedAt };
        }
        catch (Exception error) when (error is BadInputException or IOException or InvalidDataException)
        {
            next = last with { Error = UserText.Printable(error.Message, 400) };
        }

        if (next.Error != last.Error || last.ReadAt is null && next.Error is null)
        {
            var news = next.Error ?? $"{next.Incidents} incidents come of its {next.Events} events.";
            FeedStands(Logger, next.Error is null ? LogLevel.Information : LogLevel.Warning, feed, news);
        }

        WithRedis(() => Store.Feeds.WriteAsync(next), cancellation);
    }

    protected override void Run(CancellationToken cancellation)
    {
        MarkReady();
        var feeds = Context.Options.IncidentFeeds.Addresses;
        if (Context.Options.Serves)
        {
            AwaitTurn(cancellation);
            WithRedis(() => Store.Feeds.KeepOnlyAsync(feeds.Select(feed => feed.Name)), cancellation);
        }

        // A thread each, so that a feed which does not answer holds up no other.
        Task[] polls =
        [
            .. feeds.Select(feed =>
                Task.Factory.StartNew(
                    () => Follow(feed, cancellation),
                    cancellation,
                    TaskCreationOptions.LongRunning,
                    TaskScheduler.Default
                )
            ),
            Task.Delay(Timeout.InfiniteTimeSpan, Time, cancellation),
        ];
        polls[Task.WaitAny(polls, cancellation)].GetAwaiter().GetResult();
    }

    [LoggerMessage(EventId = 40, Message = "The incident feed {Feed}: {News}")]
    private static partial void FeedStands(ILogger log, LogLevel level, string feed, string news);

    private void AwaitTurn(CancellationToken cancellation)
    {
        while (!incidents.Partitions.Contains(0))
        {
            Sleep(Standby, cancellation);
        }
    }

    private void Follow(FeedAddress feed, CancellationToken cancellation)
    {
        while (true)
        {
            AwaitTurn(cancellation);
            Poll(feed.Name, () => IncidentFeed.Fetch(feed.Url, Store.Network, _ => { }, cancellation), cancellation);
            Sleep(TimeSpan.FromSeconds(Context.Options.IncidentFeeds.Seconds), cancellation);
        }
    }

    private async Task<FeedStatus> ApplyAsync(string feed, WorkZones works)
    {
        var now = (await Store.Metadata.ReadAsync()).Now();
        var snapshot = new FeedSnapshot(feed, works, Store.Network);
        var refusals = new List<string>();
        foreach (var report in snapshot.Reports)
        {
            if ((await Store.Incidents.ApplyAsync(report, now)).Rejection is { } why)
            {
                refusals.Add($"{UserText.Quote(report.IncidentId)}: {why.Detail}");
            }
        }

        await Store.Incidents.EndUnlistedAsync(snapshot.Listing, now);
        return new FeedStatus(feed, Time.GetUtcNow())
        {
            Events = works.Events,
            Incidents = works.Incidents.Count - refusals.Count,
            Error = refusals is [var first, ..] ? $"{refusals.Count} of its events are refused; first {first}." : null,
        };
    }
}
