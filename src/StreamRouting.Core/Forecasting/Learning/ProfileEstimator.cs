using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting.Learning;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>One stored date, and how much it counts.</summary>
internal sealed record WeightedDate(LocalDay Day, TimeOfWeek[] Moments, float Weight)
{
    public DayKind Kind => Moments[0].Kind;
}

/// <summary>The healthy slowness of one link on the stored dates, from which its usual days are pooled.</summary>
internal sealed class ProfileEstimator
{
    private const int SameWeekdayWeight = 3;
    private const int WiderKnots = 4;

    private readonly IReadOnlyList<WeightedDate> dates;
    private readonly float[]?[] slowness;
    private readonly Pool[]?[] knots;

    public ProfileEstimator(Link link, LinkHistory history, IReadOnlyList<WeightedDate> dates, IncidentMask incidents)
    {
        this.dates = dates;
        slowness = new float[dates.Count][];
        for (int index = 0, date = 0; index < history.Days.Count; index++)
        {
            var day = history.Days[index];
            while (dates[date].Day.Date < day.Day.Date)
            {
                date++;
            }

            var paces = LinkPaces.Of(day, index > 0 ? history.Days[index - 1] : null, day.Day.Last);
            incidents.Apply(history.Link, day.Day, paces);

            slowness[date] = Array.Exists(paces, double.IsFinite) ? HistoryReader.SlownessOf(link, paces) : null;
        }

        // A detector that has been stuck for days no longer remembers varying, but its link's other days do.
        Varies = slowness.Any(day => Movement(day).Changes >= FaultTests.FourHours);
        NeverVaries = slowness.Any(day => day is not null) && slowness.All(day => day is null || IsFlat(day));
        slowness = [.. slowness.Select(day => Varies && IsFlat(day) ? null : day)];
        knots = [.. slowness.Select((day, date) => day is null ? null : Gather(day, dates[date].Moments))];
    }

    /// <summary>Whether it moves about as measured speeds do.</summary>
    public bool Varies { get; }

    public bool NeverVaries { get; }

    public float[]? SlownessOn(int date) => slowness[date];

    /// <summary>
    /// Pools the days of the same type, falling back first on a wider slot and then on similar days. Null where there
    /// are none. Learning leaves out the date that it is about to forecast.
    /// </summary>
    public DailyProfile? ProfileOn(DayKind kind, int withoutDate = -1)
    {
        Span<Pool> same = stackalloc Pool[DailyProfile.Knots];
        Span<Pool> similar = stackalloc Pool[DailyProfile.Knots];
        var sameDays = 0;
        var similarDays = 0;
        for (var date = 0; date < dates.Count; date++)
        {
            var other = dates[date].Kind;
            if (
                date == withoutDate
                || knots[date] is not { } day
                || (kind < DayKind.Saturday) != (other < DayKind.Saturday)
            )
            {
                continue;
            }

            var sameType = kind == other || kind < DayKind.Saturday;
            (sameDays, similarDays) = sameType ? (sameDays + 1, similarDays) : (sameDays, similarDays + 1);
            var pools = sameType ? same : similar;
            var weight = dates[date].Weight * (kind == other ? SameWeekdayWeight : 1);
            for (var knot = 0; knot < pools.Length; knot++)
            {
                pools[knot] = pools[knot].Plus(day[knot], weight);
            }
        }

        Span<HistoricalProfile> usual = stackalloc HistoricalProfile[DailyProfile.Knots];
        for (var knot = 0; knot < usual.Length; knot++)
        {
            usual[knot] = (Near(same, knot) is { Weight: > 0 } pool ? pool : Near(similar, knot)).Usual;
        }

        return sameDays + similarDays == 0 ? null : new DailyProfile(usual, sameDays > 0 ? sameDays : 1);
    }

    /// <summary>How many intervals were observed, and how many of them differed from the one before.</summary>
    private static (int Seen, int Changes) Movement(float[]? day)
    {
        var seen = 0;
        var changes = 0;
        var last = float.NaN;
        foreach (var value in day ?? [])
        {
            if (float.IsFinite(value))
            {
                (seen, changes, last) = (seen + 1, changes + (seen > 0 && value != last ? 1 : 0), value);
            }
        }

        return (seen, changes);
    }

    private static bool IsFlat(float[]? day) => Movement(day) is (>= FaultTests.FourHours, 0);

    private static Pool Near(ReadOnlySpan<Pool> pools, int knot)
    {
        var pool = pools[knot];
        for (var apart = 1; apart <= WiderKnots && pool.Weight == 0; apart++)
        {
            pool = pools[(knot + apart) % pools.Length].Plus(pools[(knot + pools.Length - apart) % pools.Length], 1);
        }

        return pool;
    }

    // Each interval is shared between the two knots around it.
    private static Pool[] Gather(float[] day, TimeOfWeek[] moments)
    {
        var pools = new Pool[DailyProfile.Knots];
        for (var at = 0; at < day.Length; at++)
        {
            if (float.IsFinite(day[at]))
            {
                var (knot, part) = Math.DivRem(moments[at].Clock, DailyProfile.IntervalsPerKnot);
                var seen = new Pool(1, day[at], MathF.Exp(day[at]));
                var next = (knot + 1) % pools.Length;
                pools[knot] = pools[knot].Plus(seen, DailyProfile.IntervalsPerKnot - part);
                pools[next] = pools[next].Plus(seen, part);
            }
        }

        return pools;
    }

    private readonly record struct Pool(float Weight, float Slowness, float Time)
    {
        public HistoricalProfile Usual =>
            Weight > 0
                ? new HistoricalProfile(
                    Slowness / Weight,
                    MathF.Sqrt(2 * MathF.Max(0, MathF.Log(Time / Weight) - (Slowness / Weight)))
                )
                : new HistoricalProfile(float.NaN, 0);

        public Pool Plus(Pool other, float times) =>
            new(Weight + (times * other.Weight), Slowness + (times * other.Slowness), Time + (times * other.Time));
    }
}
