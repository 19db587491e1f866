using StreamRouting.Pipeline.Embedded;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The way to a data folder's Garnet, on which a write ends only once it is synced to the log. Garnet can wait for that
/// itself, but then does so after every command of every script. Here all the writes that are in flight share one wait.
/// </summary>
internal sealed class EmbeddedConnection(DataFolder folder)
    : RedisConnection(RedisAddress.OfEmbedded(folder.Address), () => folder.Server?.Failure)
{
    private readonly Lock gate = new();
    private Task last = Task.CompletedTask;
    private bool isLastWaiting;

    // A commit that has been sent may have begun before the caller's write, so only one that is still to come will do.
    public override Task SyncAsync()
    {
        lock (gate)
        {
            if (!isLastWaiting)
            {
                isLastWaiting = true;
                last = CommitAfterAsync(last);
            }

            return last;
        }
    }

    private async Task CommitAfterAsync(Task previous)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        lock (gate)
        {
            isLastWaiting = false;
        }

        await AskAsync(redis => redis.ExecuteAsync("COMMITAOF"));
        if (folder.Server?.Failure is { } failure)
        {
            throw new IOException(failure);
        }
    }
}
