using System.Globalization;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.History;

namespace StreamRouting.Pipeline.Storage;

/// <summary>What each sensor's clock said when it last reported, by which the wrong ones are named.</summary>
internal sealed class SensorClockStore(RedisConnection redis, Keys keys)
{
    public Task WriteAsync(IReadOnlyDictionary<string, Instant> heard, Instant wallClock) =>
        redis.WriteAsync(
            keys.Clocks,
            [
                .. heard.Select(each => new HashEntry(
                    each.Key,
                    FormattableString.Invariant($"{each.Value.ToUnixTimeSeconds()} {wallClock.ToUnixTimeSeconds()}")
                )),
            ]
        );

    /// <summary>
    /// How far ahead each wrong clock is; negative for behind. One that is behind can be told from a sensor that has
    /// stopped only by reporting along with the rest.
    /// </summary>
    public async Task<Dictionary<string, Duration>> WrongAsync(StoreMetadata head)
    {
        var wrong = new Dictionary<string, Duration>();
        if (head.Clock.EventTime is not { } time)
        {
            return wrong;
        }

        foreach (var entry in await redis.ReadAllAsync(keys.Clocks))
        {
            var times = Array.ConvertAll(entry.Value.ToString().Split(' '), seconds =>
                Instant.FromUnixTimeSeconds(long.Parse(seconds, CultureInfo.InvariantCulture))
            );
            var (offset, silence) = (times[0] - time, head.Clock.MovedAt - times[1]);
            if (offset > EventClock.Tolerance || (silence < EventClock.Tolerance && -offset > 2 * EventClock.Tolerance))
            {
                wrong[entry.Name.ToString()] = offset;
            }
        }

        return wrong;
    }
}
