using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Monitoring;

namespace StreamRouting.Pipeline.Locating;

/// <summary>Places one batch of readings on their links.</summary>
/// <param name="network">The roads and sensors.</param>
/// <param name="calendar">The network's local days.</param>
/// <param name="oldest">The first date of the history window, once there is one.</param>
/// <param name="wallClock">The real time, by which a clock in the future is known.</param>
internal sealed class Locator(RoadNetwork network, TrafficCalendar calendar, LocalDate? oldest, Instant wallClock)
{
    private readonly LinkBatch located = new();
    private readonly Dictionary<string, CountMessage> counts = [];
    private readonly Dictionary<string, string?> traces = [];
    private readonly Instant windowStart = oldest is { } date ? calendar.Day(date).First.Start : Instant.MinValue;

    public LinkBatch Located => located;

    public IEnumerable<LinkSpeedsMessage> Messages =>
        located.Sources.SelectMany(
            source => source.Samples.Chunk(LinkSpeedsMessage.MaxSamples),
            (source, samples) =>
                LinkSpeedsMessage.Of(network[source.Link].Id, source.Source, samples, source.SentAt) with
                {
                    Count = counts.GetValueOrDefault(source.Source),
                }
        );

    /// <summary>The trace context of a reading behind a link's messages, if any had one.</summary>
    public string? TraceOf(string link) => traces.GetValueOrDefault(link);

    /// <summary>Places a reading, or says why not.</summary>
    public Rejection? Add(DetectorReading reading, long sentAt, string? traceParent = null)
    {
        var validated = ReadingValidator.Validate(reading, network, wallClock, out var sensor);
        if (sensor is null || validated.Sample is not { } sample)
        {
            return validated.Rejection;
        }

        if (ValidateAge(reading.Time) is { } tooOld)
        {
            return tooOld;
        }

        foreach (var link in sensor.Links)
        {
            Place(link, sensor.Id, sample, sentAt, traceParent);
        }

        if (
            reading.Flow is { } flow
            && validated.Rejection is null
            && !(counts.GetValueOrDefault(sensor.Id)?.Time >= sample.UnixMilliseconds)
        )
        {
            counts[sensor.Id] = new CountMessage(sample.UnixMilliseconds, flow, sample.Pace);
        }

        return validated.Rejection;
    }

    /// <summary>Places a pace that was measured from a vehicle's fixes.</summary>
    public void AddPace(LinkId link, Sample pace, long sentAt, string? traceParent = null) =>
        Place(link, Sample.Probes, pace, sentAt, traceParent);

    public Rejection? ValidateTime(Instant time) => ReadingValidator.ValidateTime(time, wallClock) ?? ValidateAge(time);

    private void Place(LinkId link, string source, Sample sample, long sentAt, string? traceParent)
    {
        located.Add(link, source, sentAt, sample);
        if (traceParent is not null && network[link].Id is var id)
        {
            traces[id] = Tracing.Either(TraceOf(id), traceParent);
        }
    }

    private Rejection? ValidateAge(Instant time) =>
        time < windowStart
            ? new(
                Rejection.TooOld,
                $"{IsoTime.Format(time, calendar.Zone)} is before the history window, which begins on "
                    + $"{oldest:uuuu-MM-dd}"
            )
            : null;
}
