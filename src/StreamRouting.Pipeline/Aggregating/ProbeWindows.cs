using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Aggregating;

/// <summary>
/// One link's open hours of paces from probes. A sensor's own clock closes its windows, but probes have no common
/// clock: one vehicle or partition may be days ahead of another. So an hour stays open until nothing has been added to
/// it for <see cref="KeptIdle"/>, and the cells do not depend on the order in which paces arrive.
/// </summary>
/// <param name="calendar">The network's local days.</param>
/// <param name="writtenAt">For each open hour, when it was last added to.</param>
/// <param name="days">The link's stored days, to which new ones are added.</param>
/// <param name="wallClock">The real time.</param>
internal sealed class ProbeWindows(
    TrafficCalendar calendar,
    Dictionary<int, Instant> writtenAt,
    Dictionary<LocalDate, LinkDay> days,
    Instant wallClock
)
{
    public static readonly Duration KeptIdle = Duration.FromHours(1);

    private readonly Dictionary<int, OpenWindow> changed = [];

    public IReadOnlyDictionary<int, Instant> WrittenAt => writtenAt;

    public IEnumerable<OpenWindow> Changed => changed.Values;

    public HashSet<LocalDate> WrittenDates { get; } = [];

    public List<LostReadings> Lost { get; } = [];

    public List<int> Idle => [.. writtenAt.Keys.Where(hour => wallClock - writtenAt[hour] > KeptIdle)];

    /// <summary>Holds a window open from now on.</summary>
    public void Keep(OpenWindow window)
    {
        changed[window.Hour] = window;
        writtenAt[window.Hour] = wallClock;
    }

    /// <summary>Adds paces, given the stored windows of their hours.</summary>
    public void Add(IEnumerable<Sample> paces, IReadOnlyDictionary<int, OpenWindow> stored)
    {
        foreach (var hour in paces.GroupBy(EventTimeWindows.HourOf))
        {
            var accumulator = Over(hour.Key, stored);
            accumulator.Add(Sample.Probes, [.. hour]);
            Keep(accumulator.Open.Single());
            Lost.AddRange(accumulator.Lost);
            foreach (var (date, day) in accumulator.Written)
            {
                days[date] = day;
                WrittenDates.Add(date);
            }
        }
    }

    /// <summary>Closes some hours, given their stored windows.</summary>
    public void Seal(IEnumerable<int> hours, IReadOnlyDictionary<int, OpenWindow> stored)
    {
        foreach (var hour in hours)
        {
            var accumulator = Over(hour, stored);
            accumulator.SealAll();
            Lost.AddRange(accumulator.Lost);
            changed.Remove(hour);
            writtenAt.Remove(hour);
        }
    }

    private CellAccumulator Over(int hour, IReadOnlyDictionary<int, OpenWindow> stored) =>
        new(
            calendar,
            (changed.GetValueOrDefault(hour) ?? stored.GetValueOrDefault(hour)) is { } window ? [window] : [],
            days.GetValueOrDefault
        );
}
