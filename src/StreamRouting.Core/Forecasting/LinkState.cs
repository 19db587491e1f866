using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>What the forecast needs of a link's recent past.</summary>
/// <param name="Link">The link.</param>
/// <param name="Newest">The interval of the last of the times.</param>
/// <param name="Seconds">Its travel times, oldest first, with NaN for gaps.</param>
internal sealed record LinkState(LinkId Link, FiveMinutes Newest, ImmutableArray<float> Seconds)
{
    public const int MaxIntervals = 36;

    /// <summary>The dates whose cells make the state on a date.</summary>
    public static LocalDate[] DatesFor(LocalDate today) => [today.PlusDays(-1), today];

    /// <summary>The past knows only the intervals that had ended. The present knows the open one too.</summary>
    public static FiveMinutes KnownAt(Instant time, Instant? lastReading) =>
        FiveMinutes.Containing(time) is var interval && lastReading >= interval.Start && lastReading <= time
            ? interval
            : interval - 1;

    /// <summary>
    /// The state from the last <see cref="MaxIntervals"/> intervals, or null where nothing healthy is among them.
    /// <paramref name="days"/> holds the day of <paramref name="knownThrough"/> and the one before, oldest first;
    /// either may be absent.
    /// </summary>
    public static LinkState? At(RoadNetwork network, LinkId link, IReadOnlyList<LinkDay> days, FiveMinutes knownThrough)
    {
        var oldest = knownThrough - (MaxIntervals - 1);
        Span<float> seconds = stackalloc float[MaxIntervals];
        seconds.Fill(float.NaN);
        var first = MaxIntervals;
        var last = -1;
        for (var index = 0; index < days.Count; index++)
        {
            var offset = oldest - days[index].Day.First;
            var from = Math.Max(0, -offset);
            var to = Math.Min(MaxIntervals, days[index].Day.Length - offset);
            if (from >= to || !days[index].HasSpeeds((from + offset)..(to + offset)))
            {
                continue;
            }

            var paces = LinkPaces.Of(days[index], index > 0 ? days[index - 1] : null, knownThrough);
            for (var at = from; at < to; at++)
            {
                if (paces[at + offset] > 0)
                {
                    seconds[at] = Rounded(paces[at + offset] * network[link].LengthMetres);
                    first = Math.Min(first, at);
                    last = at;
                }
            }
        }

        return last < 0 ? null : new LinkState(link, oldest + last, [.. seconds[first..(last + 1)]]);
    }

    // Few enough digits for a short message that reads back exactly.
    private static float Rounded(double seconds) => (float)Math.Max(0.001, Math.Round(seconds, seconds < 10 ? 3 : 2));
}
