using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Reliability;

/// <summary>A link and its five-minute travel times, with NaN where there is none.</summary>
internal sealed record LinkTimes(Link Link, IReadOnlyList<DayTimes> Days);

/// <summary>Adds links' times interval by interval, which keeps the correlation between them.</summary>
internal static class TimesAlong
{
    /// <summary>
    /// A link that lacks an interval is taken to be as much slower than its median as the others are, and one that was
    /// never observed to have its free-flow time as its median. An interval counts if the links that have it make up
    /// half of the time of those that were ever observed.
    /// </summary>
    public static IReadOnlyList<DayTimes> Of(IReadOnlyList<LinkTimes> links)
    {
        if (links is [var only])
        {
            return only.Days;
        }

        var medians = links.Select(MedianOf).ToList();
        var observed = medians.Sum(median => median ?? 0);
        var whole = links.Zip(medians, (link, median) => median ?? link.Link.FreeFlowSeconds).Sum();
        var sums = new List<DayTimes>();
        var days = links.SelectMany((link, at) => link.Days.Select(day => (Times: day, Median: medians[at] ?? 0)));
        foreach (var day in days.GroupBy(each => each.Times.Day))
        {
            var seconds = new double[day.Key.Length];
            var usual = new double[day.Key.Length];
            foreach (var (times, median) in day)
            {
                for (var at = 0; at < seconds.Length; at++)
                {
                    if (double.IsFinite(times.Seconds[at]))
                    {
                        seconds[at] += times.Seconds[at];
                        usual[at] += median;
                    }
                }
            }

            sums.Add(
                new(
                    day.Key,
                    [
                        .. seconds.Zip(usual, (sum, part) =>
                            part > 0 && 2 * part >= observed ? sum * (whole / part) : double.NaN
                        ),
                    ]
                )
            );
        }

        return sums;
    }

    private static double? MedianOf(LinkTimes link)
    {
        var times = link.Days.SelectMany(day => day.Seconds).Where(double.IsFinite).ToList();
        times.Sort();
        return times is [] ? null : times[times.Count / 2];
    }
}
