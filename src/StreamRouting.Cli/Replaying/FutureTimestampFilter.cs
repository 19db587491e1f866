using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Cli.Replaying;

/// <summary>
/// Holds back a moment so late that all the rest of a replay would expire, until a second moment near it shows that the
/// recording goes on from there. A mistyped date in a wide file moves every sensor's clock at once, so the pipeline
/// believes it.
/// </summary>
/// <param name="calendar">The network's local days.</param>
/// <param name="historyDays">The dates that the window keeps.</param>
/// <param name="pass">Given each item that is believed.</param>
internal sealed class FutureTimestampFilter<T>(TrafficCalendar calendar, int historyDays, Action<T> pass)
{
    private readonly SortedList<Instant, List<T>> held = [];

    // The end of the latest date that is believed, and the first moment whose window would leave that date out.
    private Instant dayEnd = Instant.MinValue;
    private Instant tooFar = Instant.MinValue;

    /// <summary>For a live feed, whose first readings should not wait for its next.</summary>
    public bool TrustsFirst { get; init; }

    public bool HoldsAny => held.Count > 0;

    private bool HasBegun => tooFar != Instant.MinValue;

    public void Add(Instant time, T item)
    {
        if (time < tooFar || (TrustsFirst && !HasBegun) || (!held.ContainsKey(time) && IsCorroborated(time)))
        {
            Accept(time);
            pass(item);
        }
        else
        {
            held.TryAdd(time, []);
            held[time].Add(item);
        }
    }

    /// <summary>
    /// Gives the items that nothing has borne out. The earliest moment of all is ahead of nothing, and so passes.
    /// </summary>
    public IEnumerable<T> End()
    {
        if (!HasBegun && held.Count > 0)
        {
            Accept(held.Keys[0]);
        }

        return held.Values.SelectMany(items => items);
    }

    private bool IsCorroborated(Instant time) =>
        held.Keys.Any(other => Instant.Max(time, other) < DayStart(Instant.Min(time, other), historyDays));

    private void Accept(Instant time)
    {
        MoveOnTo(time);
        while (held.Count > 0 && held.Keys[0] is var first && first < tooFar)
        {
            var items = held.Values[0];
            held.RemoveAt(0);
            items.ForEach(pass);
            MoveOnTo(first);
        }
    }

    private void MoveOnTo(Instant time)
    {
        if (time >= dayEnd)
        {
            dayEnd = DayStart(time, 1);
            tooFar = DayStart(time, historyDays);
        }
    }

    private Instant DayStart(Instant time, int daysLater) =>
        calendar.Day(calendar.DateOf(time).PlusDays(daysLater)).First.Start;
}
