using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>Reads back from the rejected topic what a pipeline in other processes refused of a replay.</summary>
internal static class RejectionReader
{
    /// <summary>
    /// The rejections since <paramref name="from"/>, by reason. Another producer's in that time are among them.
    /// </summary>
    public static async Task<Dictionary<string, RejectionCount>> SinceAsync(Broker broker, long[] from)
    {
        var found = new Dictionary<string, RejectionCount>();
        var left = (await broker.EndsAsync(broker.Topics.Rejected)).Sum() - from.Sum();
        using var reader = left > 0 ? TopicReader.Following(broker, broker.Topics.Rejected, from) : null;
        while (left > 0 && reader!.Poll(TimeSpan.FromSeconds(3)) is { Count: > 0 } batch)
        {
            left -= batch.Count;
            foreach (
                var each in batch.Select(message =>
                    MessageJson.TryRead(message.Value, PipelineJson.Default.RejectedMessage)
                )
            )
            {
                if (each is { Reason: { } reason, Detail: { } detail })
                {
                    found[reason] = new(found.GetValueOrDefault(reason).Count + 1, new Rejection(reason, detail));
                }
            }
        }

        return found;
    }
}
