using Confluent.Kafka;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Copies someone else's topic of readings to ours, in our form and under our keys.</summary>
internal sealed class TopicSourceWorker(WorkerContext context, TopicSource source)
    : TopicWorker(context, source.Topic),
        IDisposable
{
    private readonly SourceMapping mapping = new(source, context.Options);

    protected override IEnumerable<string> OutputTopics => [Context.Broker.Topics.Readings];

    protected override AutoOffsetReset Start =>
        source.Start == SourceStart.Latest ? AutoOffsetReset.Latest : AutoOffsetReset.Earliest;

    public void Dispose() => mapping.Dispose();

    protected override IRecordWriter WriterOver(Publisher publisher) =>
        new PacedPublisher(publisher, Context.Broker, Context.Broker.Topics.Readings, Context.Outages);

    protected override void Handle(List<ConsumedRecord> batch, CancellationToken cancellation)
    {
        // A record with no value only removes a key from a compacted topic.
        var records = batch.FindAll(record => record.Value is not []);
        var translated = Context
            .Outages.Registry.RetryAsync(() => TranslateAsync(records), cancellation)
            .GetAwaiter()
            .GetResult();
        foreach (var (record, (message, fault)) in records.Zip(translated))
        {
            var (reading, rejection) = message is null
                ? new(null, fault)
                : ReadingJson.Parse(message, Store.Network.TimeZone);
            if (reading is null)
            {
                // Under names of their own, a vehicle's fields cannot be told from the rest.
                var mayQuote = source is { Format: MessageFormat.Json, Fields: null or { VehicleId: null } };
                Reject(mayQuote ? record : record with { Value = [] }, rejection!, cancellation);
                continue;
            }

            var trace = Tracing.After("source", record.TraceParent, record.ArrivedAt);
            Output.Send(Context.Broker.Topics.Readings, ReadingJson.KeyOf(reading), message, trace, cancellation);
        }
    }

    private async Task<List<Validated<byte[]>>> TranslateAsync(List<ConsumedRecord> records)
    {
        var translated = new List<Validated<byte[]>>(records.Count);
        foreach (var record in records)
        {
            translated.Add(await mapping.TranslateAsync(record));
        }

        return translated;
    }
}
