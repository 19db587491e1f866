using System.Collections.Immutable;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// A link's simulated times over a stretch of the local day, which is given in minutes from midnight.
/// </summary>
internal sealed record PriorSlot(int From, int To, ImmutableArray<PooledTime> Times);

/// <summary>Usual times that a traffic model gave. They stand in for history wherever it says nothing.</summary>
internal sealed class SimulatedPrior(RoadNetwork network)
{
    /// <summary>A model is doubted as much as this many days of readings.</summary>
    public const int WorthDays = 2;

    private const int KnotMinutes = 5 * DailyProfile.IntervalsPerKnot;
    private const int DayMinutes = KnotMinutes * DailyProfile.Knots;

    private readonly DailyProfile?[] days = new DailyProfile?[network.Links.Length * TimeOfWeek.KindCount];

    /// <summary>By <see cref="DayKind"/>, with null for a kind that was not simulated.</summary>
    public ReadOnlySpan<DailyProfile?> Of(int link) => days.AsSpan(link * TimeOfWeek.KindCount, TimeOfWeek.KindCount);

    /// <summary>Different links may be set at once.</summary>
    public void Set(LinkId link, DayType type, IEnumerable<PriorSlot> slots)
    {
        var knots = new (double Weight, double Slowness, double Time)[DailyProfile.Knots];
        foreach (var slot in slots)
        {
            var count = slot.Times.Sum(time => time.Count);
            var free = network[link].FreeFlowSeconds;
            var slowness = slot.Times.Sum(time => time.Count * Math.Log(time.Seconds / free)) / count;
            var mean = slot.Times.Sum(time => time.Count * time.Seconds / free) / count;
            for (var minute = slot.From; minute < slot.To; minute++)
            {
                ref var knot = ref knots[(minute + (KnotMinutes / 2)) % DayMinutes / KnotMinutes];
                knot = (knot.Weight + 1, knot.Slowness + slowness, knot.Time + mean);
            }
        }

        var day = new DailyProfile(
            Array.ConvertAll(knots, knot => UsualOf(knot.Slowness / knot.Weight, knot.Time / knot.Weight)),
            WorthDays
        );
        var (first, kinds) =
            type == DayType.Weekday ? (DayKind.Monday, 5) : (DayKind.Saturday + (byte)(type - DayType.Saturday), 1);
        days.AsSpan((link.Index * TimeOfWeek.KindCount) + (int)first, kinds).Fill(day);
    }

    private static HistoricalProfile UsualOf(double slowness, double mean) =>
        new((float)slowness, double.IsNaN(slowness) ? 0 : (float)Math.Sqrt(2 * Math.Max(0, Math.Log(mean) - slowness)));
}
