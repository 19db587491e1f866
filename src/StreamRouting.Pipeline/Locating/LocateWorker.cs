using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Pipeline.Hosting;
using StreamRouting.Pipeline.Kafka;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Checks each reading, and sends it on under every link that it speaks for.</summary>
internal sealed class LocateWorker(WorkerContext context) : TopicWorker(context, context.Broker.Topics.Readings)
{
    private PacedPublisher? linkSpeeds;

    protected override void Handle(List<Received> batch, CancellationToken cancellation)
    {
        var oldest = WithRedis(Store.Head.ReadAsync, cancellation).Oldest;
        var locator = new Locator(Store.Network, Store.Calendar, oldest, SystemClock.Instance.GetCurrentInstant());
        var accepted = 0;
        foreach (var message in batch)
        {
            var (reading, rejection) = ReadingJson.Parse(message.Value, Store.Network.TimeZone);
            rejection ??= reading switch
            {
                DetectorReading detected => locator.Add(detected, message.SentAt),
                _ => new Rejection(Rejection.OffNetwork, "no link is near"),
            };
            if (rejection is null)
            {
                accepted++;
            }
            else
            {
                Reject(message, rejection, cancellation);
            }
        }

        Accept(accepted);
        linkSpeeds ??= new PacedPublisher(Publisher, Context.Broker, Context.Broker.Topics.LinkSpeeds, Context.Outages);
        foreach (var message in locator.Messages)
        {
            linkSpeeds.Send(message.LinkId, message, PipelineJson.Default.LinkSpeedsMessage, cancellation);
        }
    }
}
