using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Formats.Readings;

/// <summary>When there are readings and when there are none, in whatever order they come.</summary>
internal sealed class TimeCoverage
{
    private const int MaxStepSeconds = 86_400;

    private readonly HashSet<FiveMinutes> heard = [];
    private readonly long[] steps = new long[MaxStepSeconds + 1];

    public Instant? First { get; private set; }

    public Instant? Last { get; private set; }

    /// <summary>The commonest time between two readings of one source.</summary>
    public int? UsualStepSeconds => steps.Max() is > 0 and var most ? Array.IndexOf(steps, most) : null;

    /// <summary>
    /// The stretches, longer than that step, in which nothing at all was heard. Their ends are whole five minutes.
    /// </summary>
    public List<Interval> Gaps()
    {
        var order = heard.OrderBy(interval => interval.Index).ToList();
        var shortest = Math.Max(FiveMinutes.Seconds, UsualStepSeconds ?? 0);
        return
        [
            .. order
                .Zip(order.Skip(1), (before, after) => new Interval(before.End, after.Start))
                .Where(gap => gap.Duration.TotalSeconds >= shortest),
        ];
    }

    /// <param name="time">A reading's time.</param>
    /// <param name="previous">That of the one before it from the same source.</param>
    public void Add(Instant time, Instant? previous)
    {
        First = Instant.Min(First ?? time, time);
        Last = Instant.Max(Last ?? time, time);
        heard.Add(FiveMinutes.Containing(time));
        if (
            previous is { } before
            && Math.Round(Math.Abs((time - before).TotalSeconds)) is >= 1 and <= MaxStepSeconds and var step
        )
        {
            steps[(int)step]++;
        }
    }
}
