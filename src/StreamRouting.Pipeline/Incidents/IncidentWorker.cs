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
            if (WithRedis(() => ApplyAsync(message.Value), cancellation) is { } rejection)
            {
                Reject(message, rejection, cancellation);
            }
        }
    }

    private async Task<Rejection?> ApplyAsync(byte[] json)
    {
        var now = (await Store.Metadata.ReadAsync()).Now();
        if (!IncidentJson.IsSnapshot(json))
        {
            var (report, unreadable) = IncidentJson.Parse(json, Store.Network);
            return report is null ? unreadable : (await Store.Incidents.ApplyAsync(report, now)).Rejection;
        }

        var (snapshot, fault) = RequestJson.In(Store.Network.TimeZone).FeedSnapshot(json);
        await (snapshot is null ? Task.CompletedTask : Store.Incidents.EndUnlistedAsync(snapshot, now));
        return fault;
    }
}
