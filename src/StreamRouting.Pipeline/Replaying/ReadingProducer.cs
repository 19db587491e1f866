using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.History;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Locating;
using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>
/// Writes readings to their topic as any other producer would, and no faster than the pipeline takes them.
/// </summary>
internal sealed class ReadingProducer : IDisposable
{
    // A recording that skips a weekend should not be silent for one.
    private static readonly Duration LongestGap = Duration.FromHours(1);

    private readonly Publisher publisher;
    private readonly PacedPublisher readings;
    private readonly Topics topics;
    private readonly TimeProvider wallClock;
    private long? startedAt;
    private Instant? reached;
    private Duration played;

    public ReadingProducer(Broker broker, PipelineOptions options, Outages outages, Action<TimeSpan>? stalled = null)
    {
        publisher = new Publisher(broker, options, outages, broker.Topics.Readings) { FailsOnRefusal = true };
        topics = broker.Topics;
        wallClock = options.Time;
        readings = new PacedPublisher(publisher, broker, broker.Topics.Readings, outages) { Stalled = stalled };
    }

    public void Send(Reading reading, CancellationToken cancellation)
    {
        var time = reading.Time.ToDateTimeOffset();
        if (reading is DetectorReading(var sensor, _, var speed, var flow, var occupancy))
        {
            var message = new DetectorMessage
            {
                SensorId = sensor,
                Time = time,
                SpeedKph = speed?.Kph,
                Flow = flow,
                Occupancy = occupancy,
            };
            readings.Send(topics.Readings, sensor, message, MessageJson.Default.DetectorMessage, cancellation);
        }
        else if (reading is ProbeFix(var vehicle, _, var (lon, lat), var heading, var own))
        {
            var message = new ProbeMessage
            {
                VehicleId = vehicle,
                Time = time,
                Lat = lat,
                Lon = lon,
                Heading = heading,
                SpeedKph = own?.Kph,
            };
            readings.Send(topics.Readings, vehicle, message, MessageJson.Default.ProbeMessage, cancellation);
        }
        else if (reading is FinishedTrip trip && FinishedTripJson.MessageOf(trip) is var message)
        {
            readings.Send(topics.Readings, message.Key, message, MessageJson.Default.FinishedTripMessage, cancellation);
        }
    }

    /// <summary>Passes a message on as it was written, so that Locate judges and counts it like any other.</summary>
    public void Forward(byte[] message, Reading? parsed, CancellationToken cancellation) =>
        Forward(message, parsed, null, cancellation);

    public void Forward(byte[] message, Reading? parsed, string? traceParent, CancellationToken cancellation) =>
        readings.Send(topics.Readings, ReadingJson.KeyOf(parsed), message, traceParent, cancellation);

    public void Send(FeedSnapshotMessage snapshot, CancellationToken cancellation) =>
        publisher.Send(
            topics.Incidents,
            snapshot.Feed,
            snapshot,
            MessageJson.Default.FeedSnapshotMessage,
            cancellation
        );

    public void Send(IncidentMessage incident, CancellationToken cancellation) =>
        publisher.Send(
            topics.Incidents,
            incident.IncidentId,
            incident,
            MessageJson.Default.IncidentMessage,
            cancellation
        );

    /// <summary>
    /// Waits until <paramref name="time"/> is due, when the recording plays at <paramref name="speed"/> times real
    /// time.
    /// </summary>
    public void WaitFor(Instant time, double speed, CancellationToken cancellation)
    {
        if (time <= reached)
        {
            return;
        }

        played += Duration.Min(LongestGap, time - (reached ?? time));
        reached = time;
        startedAt ??= wallClock.GetTimestamp();
        if ((played / speed).ToTimeSpan() - wallClock.GetElapsedTime(startedAt.Value) is { Ticks: > 0 } early)
        {
            publisher.Flush(cancellation);
            Task.Delay(early, wallClock, cancellation).GetAwaiter().GetResult();
        }
    }

    public void Flush(CancellationToken cancellation) => publisher.Flush(cancellation);

    public void Dispose() => publisher.Dispose();
}
