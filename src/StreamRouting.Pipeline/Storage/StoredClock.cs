using System.Text.Json;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.History;

namespace StreamRouting.Pipeline.Storage;

/// <summary>An <see cref="EventClock"/> as JSON, with its times in Unix milliseconds.</summary>
internal sealed record StoredClock(
    long MovedAt,
    StoredClock.Voter[] Leaders,
    long? Majority = null,
    long? EventTime = null
)
{
    public static EventClock Read(RedisValue json)
    {
        if (
            json.IsNull
            || JsonSerializer.Deserialize(((ReadOnlyMemory<byte>)json).Span, PipelineJson.Default.StoredClock)
                is not { } stored
        )
        {
            return EventClock.Unstarted;
        }

        var clock = new EventClock(
            [
                .. stored.Leaders.Select(voter => new SourceClock(
                    voter.Source,
                    TimeOf(voter.Latest),
                    TimeOf(voter.HeardAt ?? stored.MovedAt),
                    voter.HasEnded == true
                )),
            ],
            stored.Majority is { } majority ? TimeOf(majority) : null,
            stored.EventTime is { } time ? TimeOf(time) : null,
            TimeOf(stored.MovedAt)
        );

        // Release 0.1.0 stored only the sources.
        return clock.EventTime is null ? clock.After(new Dictionary<string, Instant>(), clock.MovedAt) : clock;
    }

    public static RedisValue Write(EventClock clock) =>
        JsonSerializer.SerializeToUtf8Bytes(
            new StoredClock(
                clock.MovedAt.ToUnixTimeMilliseconds(),
                [
                    .. clock.Voters.Select(voter => new Voter(
                        voter.Source,
                        voter.Latest.ToUnixTimeMilliseconds(),
                        voter.HeardAt.ToUnixTimeMilliseconds(),
                        voter.HasEnded ? true : null
                    )),
                ],
                clock.Majority?.ToUnixTimeMilliseconds(),
                clock.EventTime?.ToUnixTimeMilliseconds()
            ),
            PipelineJson.Default.StoredClock
        );

    private static Instant TimeOf(long milliseconds) => Instant.FromUnixTimeMilliseconds(milliseconds);

    internal sealed record Voter(string Source, long Latest, long? HeardAt = null, bool? HasEnded = null);
}
