using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Confluent.Kafka;

namespace StreamRouting.Client;

/// <summary>
/// Sends readings, incidents, trips and requests for destinations to a deployment. It may be shared between threads.
/// Each task ends when Kafka has the message; for throughput, start many and await them together.
/// </summary>
/// <param name="kafka">The bootstrap servers, and any SASL and TLS settings.</param>
/// <param name="prefix">The deployment's <c>--prefix</c>.</param>
public sealed class TrafficPublisher(ClientConfig kafka, string prefix = Topics.DefaultPrefix) : IDisposable
{
    private readonly IProducer<string, byte[]> producer = ProducerFor(kafka, new Topics(prefix).Trips);

    /// <summary>Publishes to a Kafka that needs no login.</summary>
    public TrafficPublisher(string bootstrapServers, string prefix = Topics.DefaultPrefix)
        : this(new ClientConfig { BootstrapServers = bootstrapServers }, prefix) { }

    /// <summary>The deployment's topics; by default those of the prefix.</summary>
    public Topics Topics { get; init; } = new(prefix);

    /// <summary>Sends what a detector saw.</summary>
    public Task PublishReadingAsync(DetectorMessage reading, CancellationToken cancellationToken = default) =>
        SendAsync(Topics.Readings, reading.SensorId, reading, MessageJson.Default.DetectorMessage, cancellationToken);

    /// <summary>Sends where a probe vehicle was.</summary>
    public Task PublishProbeAsync(ProbeMessage fix, CancellationToken cancellationToken = default) =>
        SendAsync(Topics.Readings, fix.VehicleId, fix, MessageJson.Default.ProbeMessage, cancellationToken);

    /// <summary>Sends a trip that someone has driven, for the forecast to learn from.</summary>
    public Task PublishFinishedTripAsync(FinishedTripMessage trip, CancellationToken cancellationToken = default) =>
        SendAsync(Topics.Readings, trip.Key, trip, MessageJson.Default.FinishedTripMessage, cancellationToken);

    /// <summary>Reports, revises or cancels an incident.</summary>
    public Task PublishIncidentAsync(IncidentMessage incident, CancellationToken cancellationToken = default) =>
        SendAsync(
            Topics.Incidents,
            incident.IncidentId,
            incident,
            MessageJson.Default.IncidentMessage,
            cancellationToken
        );

    /// <summary>Asks for guidance towards a node.</summary>
    public Task RegisterDestinationAsync(
        DestinationMessage destination,
        CancellationToken cancellationToken = default
    ) =>
        SendAsync(
            Topics.Destinations,
            destination.Node,
            destination,
            MessageJson.Default.DestinationMessage,
            cancellationToken
        );

    /// <summary>Opens, moves, redirects or cancels a trip. A <see cref="TripSubscriber"/> gets its updates.</summary>
    public Task PublishTripAsync(TripMessage trip, CancellationToken cancellationToken = default) =>
        SendAsync(Topics.Trips, trip.TripId, trip, MessageJson.Default.TripMessage, cancellationToken);

    /// <summary>Waits up to ten seconds for messages that are still on their way, and disconnects.</summary>
    public void Dispose()
    {
        producer.Flush(TimeSpan.FromSeconds(10));
        producer.Dispose();
    }

    private static IProducer<string, byte[]> ProducerFor(ClientConfig kafka, string trips)
    {
        Dictionary<string, string> defaults = new() { ["message.timeout.ms"] = "30000", ["compression.type"] = "gzip" };
        var builder = new ProducerBuilder<string, byte[]>(
            defaults.Where(setting => kafka.Get(setting.Key) is null).Concat(kafka)
        );

        // It only saves a hop: a planner passes on a trip's message that comes in another partition.
        builder.SetPartitioner(trips, (_, count, key, _) => MessageKey.PartitionOf(key, count));
        return builder.SetLogHandler((_, _) => { }).Build();
    }

    private Task<DeliveryResult<string, byte[]>> SendAsync<T>(
        string topic,
        string key,
        T message,
        JsonTypeInfo<T> type,
        CancellationToken cancellation
    ) =>
        producer.ProduceAsync(
            topic,
            new() { Key = key, Value = JsonSerializer.SerializeToUtf8Bytes(message, type) },
            cancellation
        );
}
