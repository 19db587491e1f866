using StreamRouting.Client;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Gateway.Alerts;

/// <summary>Gives subscribers the published alerts. However many they are, the store is read twice a second.</summary>
internal sealed class AlertRelay(Store store, GatewayOptions options)
{
    /// <summary>How many turns may pass in silence before a proxy should see that the stream lives.</summary>
    private const int QuietTurns = 30;

    private static readonly TimeSpan Turn = TimeSpan.FromMilliseconds(500);

    private readonly Lock gate = new();
    private Task<IReadOnlyList<AlertMessage>>? reading;
    private long readAt;
    private int subscribers;

    public async Task<IReadOnlyList<AlertMessage>> SubscribeAsync()
    {
        var alerts = await ReadAsync();
        if (Interlocked.Increment(ref subscribers) <= options.MaxSubscribers)
        {
            return alerts;
        }

        Unsubscribe();
        throw new UnavailableException($"The limit of {options.MaxSubscribers} subscribers to alerts is reached.");
    }

    public void Unsubscribe() => Interlocked.Decrement(ref subscribers);

    /// <summary>The alerts once they have changed, or the same ones after a quiet while.</summary>
    public async Task<IReadOnlyList<AlertMessage>> NextAsync(
        IReadOnlyList<AlertMessage> known,
        CancellationToken cancellation
    )
    {
        for (var turn = 0; turn < QuietTurns; turn++)
        {
            await Task.Delay(Turn, store.Time, cancellation);
            try
            {
                if (await ReadAsync() is var alerts && alerts != known)
                {
                    return alerts;
                }
            }
            catch (UnavailableException)
            {
                // Nothing is published while Redis is away.
            }
        }

        return known;
    }

    private Task<IReadOnlyList<AlertMessage>> ReadAsync()
    {
        lock (gate)
        {
            if (reading is null || (reading.IsCompleted && store.Time.GetElapsedTime(readAt) >= Turn))
            {
                reading = store.Alerts.ReadAsync();
                readAt = store.Time.GetTimestamp();
            }

            return reading;
        }
    }
}
