using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>Travel times on a clock that counts seconds from the start of some interval.</summary>
internal interface ILinkTimes
{
    /// <summary>When a vehicle that enters the link leaves it; infinity where the link is closed.</summary>
    double Exit(LinkId link, double enter);
}

internal static class LinkTraversal
{
    /// <summary>
    /// Moves at each interval's own speed, changing speed inside the link when the interval changes, so that entering later
    /// never means leaving sooner. The last of the link's times holds for ever.
    /// </summary>
    public static double Exit(ReadOnlySpan<float> seconds, double enter, double share = 1)
    {
        var clock = enter;
        var left = share;
        for (var at = (int)(enter / FiveMinutes.Seconds); at < seconds.Length - 1; at++)
        {
            var end = (at + 1.0) * FiveMinutes.Seconds;
            if (clock + (left * seconds[at]) is var exit && exit <= end)
            {
                return exit;
            }

            left -= (end - clock) / seconds[at];
            clock = end;
        }

        return clock + (left * seconds[^1]);
    }
}
