using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Health;

/// <summary>One source's cells for a day and the day before, as one run that stops at what is known.</summary>
internal readonly struct SourceRecord
{
    private const int DaytimeFrom = 5 * 12;
    private const int DaytimeTo = 22 * 12;

    private readonly Cell[] before;
    private readonly Cell[] today;

    public SourceRecord(string source, LinkDay day, LinkDay? previous, FiveMinutes knownThrough)
    {
        before =
            previous is not null && previous.Day.Last + 1 == day.Day.First
                ? previous.Sources.GetValueOrDefault(source, [])
                : [];
        today = day.Sources.GetValueOrDefault(source, []);
        Count = before.Length + Math.Clamp(knownThrough - day.Day.First + 1, 0, today.Length);
    }

    public int Count { get; }

    /// <summary>Where the later day begins.</summary>
    public int DayStart => before.Length;

    public ref readonly Cell this[int index] =>
        ref index < before.Length ? ref before[index] : ref today[index - before.Length];

    /// <summary>From 05:00 to 22:00. It counts back from midnight, because clocks change in the small hours.</summary>
    public bool IsDaytime(int index)
    {
        var midnight = index < before.Length ? before.Length : before.Length + today.Length;
        return LocalDay.UsualLength - (midnight - index) is >= DaytimeFrom and < DaytimeTo;
    }
}
