using StreamRouting.Core;
using StreamRouting.Core.History;

namespace StreamRouting.Pipeline.Locating;

/// <summary>
/// Some readings of one source on one link, as columns. Sending many at once makes the second hop cheap in a backlog.
/// </summary>
internal sealed record LinkSpeedsMessage
{
    public const int MaxSamples = 1024;

    public required string LinkId { get; init; }

    /// <summary>Null for probe vehicles.</summary>
    public string? SensorId { get; init; }

    /// <summary>
    /// When the first of them arrived from the readings topic, in Unix milliseconds of the wall clock.
    /// </summary>
    public required long SentAt { get; init; }

    public required long[] Times { get; init; }

    public required int[] Paces { get; init; }

    public short[]? Occupancies { get; init; }

    public int[]? Marks { get; init; }

    /// <summary>The newest of them that had a flow.</summary>
    public CountMessage? Count { get; init; }

    public static LinkSpeedsMessage Of(string link, string source, Sample[] samples, long sentAt) =>
        new()
        {
            LinkId = link,
            SensorId = source == Sample.Probes ? null : source,
            SentAt = sentAt,
            Times = Array.ConvertAll(samples, sample => sample.UnixMilliseconds),
            Paces = Array.ConvertAll(samples, sample => sample.Pace),
            Occupancies = samples.Any(sample => sample.Occupancy >= 0)
                ? Array.ConvertAll(samples, sample => sample.Occupancy)
                : null,
            Marks = samples.Any(sample => sample.Marks != 0)
                ? Array.ConvertAll(samples, sample => (int)sample.Marks)
                : null,
        };

    /// <summary>
    /// The readings, or null if they are not ones that Locate could have sent. Anyone can write to a topic.
    /// </summary>
    public Sample[]? ToSamples(NodaTime.Instant wallClock)
    {
        var count = Times.Length;
        if (
            count is 0 or > MaxSamples
            || Paces.Length != count
            || (Occupancies?.Length ?? count) != count
            || (Marks?.Length ?? count) != count
            || SensorId is { Length: 0 or > UserText.MaxIdLength }
            || Marks?.Any(marks => marks is < 0 or > 3) == true
        )
        {
            return null;
        }

        var samples = new Sample[count];
        for (var at = 0; at < count; at++)
        {
            var sample = samples[at] = new(
                Times[at],
                Paces[at],
                Occupancies?[at] ?? Sample.NoOccupancy,
                (SampleMarks)(Marks?[at] ?? 0)
            );
            if (
                sample is not { UnixMilliseconds: > 0 and < 1L << 43, Pace: >= 0 }
                || sample.Occupancy is < Sample.NoOccupancy or > Sample.FullOccupancy
                || ReadingValidator.ValidateTime(sample.Time, wallClock) is not null
            )
            {
                return null;
            }
        }

        return samples;
    }
}
