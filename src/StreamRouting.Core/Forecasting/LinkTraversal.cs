using System.Runtime.CompilerServices;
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
    /// Moves at each interval's own speed, changing speed inside the link when the interval changes, so that entering
    /// later never means leaving sooner. The last of the link's times holds for ever.
    /// </summary>
    /// <param name="seconds">The link's time in each interval.</param>
    /// <param name="enter">The clock at the start.</param>
    /// <param name="share">How much of the link is driven.</param>
    /// <param name="stride">How far apart the times lie.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Exit(ReadOnlySpan<float> seconds, double enter, double share = 1, int stride = 1)
    {
        var clock = enter;
        var last = (seconds.Length - 1) / stride;
        for (
            var at = double.ConvertToIntegerNative<int>(double.MinNative(enter / FiveMinutes.Seconds, last));
            at < last;
            at++
        )
        {
            var end = (at + 1.0) * FiveMinutes.Seconds;
            if (clock + (share * seconds[at * stride]) is var exit && exit <= end)
            {
                return exit;
            }

            share -= (end - clock) / seconds[at * stride];
            clock = end;
        }

        return clock + (share * seconds[^1]);
    }
}
