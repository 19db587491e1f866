using System.Text;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>
/// Stores requests for destinations. Its consumer group is also how planners share the work: a destination belongs to
/// the planner that holds the partition of its id.
/// </summary>
internal sealed class DestinationWorker(WorkerContext context)
    : TopicWorker(context, context.Broker.Topics.Destinations)
{
    private readonly RequestJson requests = new(context.Store.Network.TimeZone);

    public bool Holds(string destination) =>
        Partitions.Contains(
            Context.Broker.PartitionOf(Context.Broker.Topics.Destinations, Encoding.UTF8.GetBytes(destination))
        );

    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        foreach (var message in batch)
        {
            var (request, unreadable) = requests.Destination(message.Value);
            if (
                (
                    request is null
                        ? unreadable
                        : WithRedis(() => Store.Destinations.RegisterAsync(request), cancellation)
                ) is
                { } rejection
            )
            {
                Reject(message, rejection, cancellation);
            }
        }
    }
}
