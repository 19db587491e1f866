using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Locating;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>A link's latest travel times.</summary>
internal sealed record LinkStateMessage
{
    private const int MaxIntervals = 300;

    public required string LinkId { get; init; }

    /// <summary>
    /// The revision of the link's cells that it shows. A message with a lower one is out of date, whenever it arrives.
    /// </summary>
    public required long Revision { get; init; }

    /// <summary>
    /// When the reading that prompted it arrived from the readings topic, in Unix milliseconds of the wall clock.
    /// </summary>
    public required long SentAt { get; init; }

    /// <summary>
    /// The start of the last interval of <see cref="Seconds"/>; null where the link has no healthy recent data.
    /// </summary>
    public DateTimeOffset? Newest { get; init; }

    /// <summary>A time for each five minutes, oldest first; null where no healthy source reported.</summary>
    public required float?[] Seconds { get; init; }

    /// <summary>The newest count among the readings that prompted it.</summary>
    public CountMessage? Count { get; init; }

    public static LinkStateMessage Of(RoadNetwork network, LinkId link, LinkState? state, long revision, long sentAt) =>
        new()
        {
            LinkId = network[link].Id,
            Revision = revision,
            SentAt = sentAt,
            Newest = state?.Newest.Start.InLocal(network.TimeZone),
            Seconds = state is null
                ? []
                : [.. state.Seconds.Select(seconds => float.IsNaN(seconds) ? (float?)null : seconds)],
        };

    public bool IsValid(DateTimeOffset wallClock) =>
        Seconds.Length <= MaxIntervals
        && Seconds.All(seconds => seconds is null or (> 0 and < 1e8f))
        && Newest is null or { Year: >= 1990 and < 2200 }
        && Revision < wallClock.AddDays(1).ToUnixTimeMilliseconds();

    public LinkState? ToState(LinkId link) =>
        Newest is { } newest && Seconds.Length > 0
            ? new LinkState(
                link,
                FiveMinutes.Containing(Instant.FromDateTimeOffset(newest)),
                [.. Seconds.Select(each => each ?? float.NaN)]
            )
            : null;
}
