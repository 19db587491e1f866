using StreamRouting.Core.History;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Incidents;

/// <summary>
/// Stores the incidents that arrive on their topic. Planners take them from Redis, where they outlast the topic.
/// </summary>
internal sealed class IncidentWorker(WorkerContext context) : TopicWorker(context, context.Broker.Topics.Incidents)
{
    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        foreach (var message in batch)
        {
            var (report, unreadable) = IncidentJson.Parse(message.Value, Store.Network);
            if ((report is null ? unreadable : WithRedis(() => ApplyAsync(report), cancellation)) is { } rejection)
            {
                Reject(message, rejection, cancellation);
            }
        }
    }

    private async Task<Rejection?> ApplyAsync(Client.IncidentMessage report) =>
        (await Store.Incidents.ApplyAsync(report, (await Store.Metadata.ReadAsync()).Now())).Rejection;
}
