using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.History;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// Turns one link's readings into cells. Adding the same readings again, in another order or in other batches, leaves
/// the same cells; that is what lets the pipeline repeat work after a crash.
/// </summary>
/// <param name="calendar">The network's local days.</param>
/// <param name="open">The windows left open before, least recently used first.</param>
/// <param name="stored">Finds a day that is already stored. It is asked only for the dates of added readings.</param>
internal sealed class CellAccumulator(
    TrafficCalendar calendar,
    IEnumerable<OpenWindow> open,
    Func<LocalDate, LinkDay?> stored
)
{
    /// <summary>Bounds what a source with a wandering clock can make us hold.</summary>
    public const int MaxOpenWindows = 4;

    private readonly List<OpenWindow> open = [.. open];
    private readonly Dictionary<LocalDate, LinkDay> written = [];
    private readonly List<LostReadings> lost = [];
    private LinkDay? recent;

    public IReadOnlyList<OpenWindow> Open => open;

    /// <summary>The days that got readings. The cells of open windows are in them too, provisionally.</summary>
    public IReadOnlyDictionary<LocalDate, LinkDay> Written => written;

    public IReadOnlyList<LostReadings> Lost => lost;

    public void Add(string source, IReadOnlyCollection<Sample> fresh)
    {
        var held = open.Where(window => window.Source == source).ToDictionary(window => window.Hour);
        var touched = fresh.Select(sample => sample.Interval).ToHashSet();
        foreach (var formed in EventTimeWindows.Form([.. held.Values.SelectMany(window => window.Samples)], fresh))
        {
            var before = held.GetValueOrDefault(formed.Hour);
            var window =
                before is not null && before.Samples.Length == formed.Samples.Count
                    ? before
                    : Write(source, formed, before, touched);
            if (formed.IsClosed)
            {
                Seal(window);
            }
            else if (!ReferenceEquals(window, before))
            {
                open.Add(window);
            }
        }

        // The newest window is spared, since it is the live one whatever is being backfilled.
        var surplus = open.Where(window => window.Source == source).ToList();
        surplus.Remove(surplus.MaxBy(window => window.Hour)!);
        surplus.SkipLast(MaxOpenWindows - 1).ToList().ForEach(Seal);
    }

    /// <summary>Closes every window, at the end of a recording.</summary>
    public void SealAll() => open.ToList().ForEach(Seal);

    private OpenWindow Write(
        string source,
        EventTimeWindows.Window formed,
        OpenWindow? before,
        HashSet<FiveMinutes> touched
    )
    {
        open.RemoveAll(window => ReferenceEquals(window, before));
        var beneath = before?.SealedCells ?? ImmutableDictionary<FiveMinutes, Cell>.Empty;
        var kept = ImmutableArray.CreateBuilder<Sample>(formed.Samples.Count);
        for (var rest = Distinct(source, formed.Samples); !rest.IsEmpty; )
        {
            var interval = rest[0].Interval;
            var samples = TakeInterval(source, ref rest);
            kept.AddRange(samples);
            if (!touched.Contains(interval))
            {
                continue;
            }

            var day = DayOf(interval);
            ref var cell = ref day.CellsOf(source)[interval - day.Day.First];
            if (cell.Readings > 0 && before?.Samples.Any(sample => sample.Interval == interval) != true)
            {
                beneath = beneath.SetItem(interval, cell);
            }

            cell = Backfill.Combine(beneath.GetValueOrDefault(interval), samples, out _);
        }

        return new OpenWindow(source, formed.Hour, kept.DrainToImmutable(), beneath);
    }

    private ReadOnlySpan<Sample> TakeInterval(string source, ref ReadOnlySpan<Sample> rest)
    {
        var count = 1;
        while (count < rest.Length && rest[count].Interval == rest[0].Interval)
        {
            count++;
        }

        var taken = rest[..Math.Min(count, Cell.MaxReadings)];
        if (count > taken.Length)
        {
            var detail = $"{count - taken.Length} readings are over the limit of {Cell.MaxReadings} in five minutes";
            lost.Add(new LostReadings(source, rest[0].Interval, new Rejection(Rejection.TooMany, detail)));
        }

        rest = rest[count..];
        return taken;
    }

    private void Seal(OpenWindow window)
    {
        open.RemoveAll(each => ReferenceEquals(each, window));
        foreach (var (interval, cell) in window.SealedCells)
        {
            Backfill.Combine(cell, [.. window.Samples.Where(sample => sample.Interval == interval)], out var unused);
            if (unused > 0)
            {
                var detail =
                    $"{unused} late readings may repeat some of the {cell.Readings} with which their interval "
                    + "was sealed";
                lost.Add(new LostReadings(window.Source, interval, new Rejection(Rejection.TooLate, detail)));
            }
        }
    }

    private LinkDay DayOf(FiveMinutes interval)
    {
        if (recent?.Day.Contains(interval) != true)
        {
            var day = calendar.DayOf(interval);
            recent = written[day.Date] = written.GetValueOrDefault(day.Date) ?? stored(day.Date) ?? new LinkDay(day);
        }

        return recent;
    }

    // A sensor reads once at any moment: of two readings that disagree the slower stands, whichever came first.
    // Probes are many vehicles, so only identical readings are one.
    private static ReadOnlySpan<Sample> Distinct(string source, IList<Sample> samples)
    {
        var sorted = samples.ToArray().AsSpan();
        sorted.Sort(
            static (a, b) =>
                (a.UnixMilliseconds, b.Pace, b.Occupancy, (int)a.Marks).CompareTo(
                    (b.UnixMilliseconds, a.Pace, a.Occupancy, (int)b.Marks)
                )
        );
        var count = 1;
        foreach (var sample in sorted[1..])
        {
            if (
                source == Sample.Probes
                    ? sample != sorted[count - 1]
                    : sample.UnixMilliseconds != sorted[count - 1].UnixMilliseconds
            )
            {
                sorted[count++] = sample;
            }
        }

        return sorted[..count];
    }
}
