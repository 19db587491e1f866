using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Pipeline.Storage;

/// <summary>An open store: a Redis that the user runs, or the embedded one of a data folder.</summary>
internal sealed class StoreSession : IAsyncDisposable
{
    private readonly DataFolder? folder;
    private readonly TimeSpan timeToSave;

    public StoreSession(RedisAddress address, RoadNetwork network, TrafficCalendar calendar, PipelineOptions options) =>
        Store = new Store(new RedisConnection(address), network, calendar, options);

    public StoreSession(DataFolder folder, RoadNetwork network, TrafficCalendar calendar, PipelineOptions options)
    {
        this.folder = folder;
        timeToSave = options.Serves ? TimeSpan.FromSeconds(1.5) : TimeSpan.FromMinutes(5);
        var redis = new EmbeddedConnection(folder);
        Store = new Store(redis, network, calendar, options);
    }

    public Store Store { get; }

    public async ValueTask DisposeAsync()
    {
        // Everything is in the log already. A checkpoint only makes the next start quick, so it may fail or be cut
        // short.
        if (folder?.Server is { NeedsCheckpoint: true })
        {
            await (
                (Task)Store.Redis.RunAsync(redis => redis.ExecuteAsync("SAVE")).WaitAsync(timeToSave, Store.Time)
            ).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await Store.Redis.DisposeAsync();
        folder?.Dispose();
    }
}
