using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Kafka;

internal static class ConsumerLag
{
    /// <summary>Waits until the readings written before the call are stored, however many others follow them.</summary>
    public static async Task CaughtUpAsync(
        this Broker broker,
        Outages outages,
        Action<TimeSpan>? stalled,
        CancellationToken cancellation
    )
    {
        // Readings twice, since Locate writes a probe's fix to that topic again when it came under another key.
        foreach (
            var topic in broker.Inputs.SelectMany(topic =>
                Enumerable.Repeat(topic, topic == broker.Topics.Readings ? 2 : 1)
            )
        )
        {
            var ends = await outages.Kafka.RetryAsync(() => broker.EndsAsync(topic), cancellation);
            await broker.CommittedThroughAsync(topic, ends, outages, stalled, cancellation);
        }
    }

    /// <summary>
    /// Waits until a topic's workers have passed these offsets, telling <paramref name="stalled"/> for how long they
    /// have not moved.
    /// </summary>
    public static async Task CommittedThroughAsync(
        this Broker broker,
        string topic,
        long[] offsets,
        Outages outages,
        Action<TimeSpan>? stalled,
        CancellationToken cancellation,
        bool takenWillDo = false
    )
    {
        var before = 0L;
        var movedAt = broker.Time.GetTimestamp();
        bool AreTaken() =>
            offsets.Index().All(each => broker.Taken.GetValueOrDefault(new(topic, each.Index)) >= each.Item);
        while (
            !(takenWillDo && AreTaken())
            && await outages.Kafka.RetryAsync(() => broker.UnreadAsync(topic, offsets), cancellation)
                is > 0
                    and var unread
        )
        {
            if (unread != before)
            {
                before = unread;
                movedAt = broker.Time.GetTimestamp();
            }

            stalled?.Invoke(broker.Time.GetElapsedTime(movedAt));
            await Task.Delay(TimeSpan.FromMilliseconds(20), broker.Time, cancellation);
        }
    }
}
