using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>The travel times of a link in one slot of one type of day, quickest first.</summary>
internal sealed record SlotPmf(DayType DayType, LocalTime Slot, ImmutableArray<PooledTime> Times)
{
    public int Samples => Times.Sum(time => time.Count);
}

/// <summary>
/// The mean of some five-minute travel times that lie within 4 % of each other, and how many they are.
/// </summary>
internal readonly record struct PooledTime(double Seconds, int Count);

/// <summary>Pools a link's days into a PMF for each day type and slot, with no smoothing or weighting.</summary>
internal sealed class SlotPmfs(TrafficCalendar calendar, int slotMinutes)
{
    private static readonly double BinsPerLogUnit = 1 / Math.Log(1.04);

    private readonly Dictionary<BinKey, Bin> bins = [];

    /// <summary>Pools the healthy cells that no incident touched, in order of day type and slot.</summary>
    public static IReadOnlyList<SlotPmf> Pool(
        RoadNetwork network,
        TrafficCalendar calendar,
        int slotMinutes,
        LinkHistory history,
        IReadOnlyList<Incident> incidents
    )
    {
        var pool = new SlotPmfs(calendar, slotMinutes);
        foreach (var (day, seconds) in UsableTimes.Of(network, history, incidents))
        {
            pool.Add(day, seconds);
        }

        return pool.ToList();
    }

    /// <summary>Any travel times, pooled as those of one slot are.</summary>
    public static ImmutableArray<PooledTime> Pool(IEnumerable<double> seconds) =>
        TimesOf(seconds.GroupBy(BinOf).OrderBy(bin => bin.Key).Select(bin => new Bin(bin.Sum(), bin.Count())));

    private static int BinOf(double seconds) => (int)Math.Floor(Math.Log(seconds) * BinsPerLogUnit);

    // A bin stands for the mean of its members, not for its middle, so the PMF's mean is that of the data.
    private static ImmutableArray<PooledTime> TimesOf(IEnumerable<Bin> bins) =>
        [
            .. bins.GroupBy(bin => Rounded(bin.Sum / bin.Count), bin => bin.Count)
                .Select(time => new PooledTime(time.Key, time.Sum())),
        ];

    private void Add(LocalDay day, ReadOnlySpan<double> seconds)
    {
        var type = calendar.TypeOf(day.Date);
        for (var at = 0; at < seconds.Length; at++)
        {
            if (seconds[at] > 0)
            {
                var clock = day.Length == LocalDay.UsualLength ? at : calendar.ClockIndex(day.First + at);
                var bin = new BinKey(type, clock * 5 / slotMinutes, BinOf(seconds[at]));
                var (sum, count) = bins.GetValueOrDefault(bin);
                bins[bin] = new(sum + seconds[at], count + 1);
            }
        }
    }

    private List<SlotPmf> ToList() =>
        [
            .. bins.OrderBy(bin => (bin.Key.Type, bin.Key.Slot, bin.Key.Index))
                .GroupBy(bin => (bin.Key.Type, bin.Key.Slot))
                .Select(slot => new SlotPmf(
                    slot.Key.Type,
                    LocalTime.FromMinutesSinceMidnight(slot.Key.Slot * slotMinutes),
                    TimesOf(slot.Select(bin => bin.Value))
                )),
        ];

    private static double Rounded(double seconds) =>
        Math.Round(seconds, Math.Clamp(3 - (int)Math.Floor(Math.Log10(seconds)), 0, 9));

    private readonly record struct BinKey(DayType Type, int Slot, int Index);

    private readonly record struct Bin(double Sum, int Count);
}
