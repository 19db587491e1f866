using System.Collections.Concurrent;
using NodaTime;
using StreamRouting.Cli.Shell;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Replaying;

/// <summary>
/// Gathers the stored days that expire during a replay. Disposing it warns of them, however the replay ended.
/// </summary>
internal sealed class DeletedDays : IDisposable
{
    private readonly ConcurrentDictionary<LocalDate, LocalDate> oldestWhenDeleted = [];
    private readonly Store store;
    private readonly StoreMetadata before;

    private DeletedDays(Store store, StoreMetadata before)
    {
        this.store = store;
        this.before = before;
        store.Cells.Expired += Add;
    }

    /// <summary>The folder that they went to, if any.</summary>
    public string? Archive { get; set; }

    public static async Task<DeletedDays> WatchAsync(Store store) => new(store, await store.Metadata.ReadAsync());

    /// <summary>Adds those that a <c>serve</c> on the same store was first to delete.</summary>
    public async Task CatchUpAsync()
    {
        if ((await store.Metadata.ReadAsync()).Oldest is { } oldest)
        {
            Add([.. before.Days.Keys.Where(date => date < oldest)], oldest);
        }
    }

    public void Dispose()
    {
        store.Cells.Expired -= Add;
        if (oldestWhenDeleted.Count is var count && count > 0 && Archive is not null)
        {
            Output.Note($"Moved {count:N0} {(count == 1 ? "day" : "days")} to the archive {Archive}.");
        }
        else if (count > 0)
        {
            Output.Warn(
                $"Deleted {count:N0} stored {(count == 1 ? "day" : "days")} before "
                    + $"{oldestWhenDeleted.Values.Max():uuuu-MM-dd}, "
                    + "where the history window now begins. --history-days sets its length, and --archive keeps them."
            );
        }
    }

    private void Add(IReadOnlyList<LocalDate> dates, LocalDate oldest)
    {
        foreach (var date in dates)
        {
            oldestWhenDeleted[date] = oldest;
        }
    }
}
