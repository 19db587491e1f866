using NodaTime;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// All that a model needs of some days of one link, in a size that does not grow with them. Its sums are whole numbers,
/// so they are the same however the days were added and taken out.
/// </summary>
/// <param name="weights">What its days were weighed by.</param>
/// <param name="hasSlots">Whether it keeps the sums that only a thin link needs.</param>
internal sealed class LinkRollup(DayWeights weights, bool hasSlots)
{
    /// <summary>What stands for 1 in a sum of slowness or of time over free flow.</summary>
    public const float Unit = 1 << 20;

    /// <summary>The weight, the slowness and the time, at each knot of a <see cref="DailyProfile"/>.</summary>
    public const int KnotSums = 3 * DailyProfile.Knots;

    /// <summary>The weight and the time in each fold and slot; then the cells, their times and their squares.</summary>
    public const int SlotSums = (2 * Folds.Count * LinkFactors.Slots) + 3;

    /// <summary>A part for each kind of day and one for the slots; and the same again for flat days.</summary>
    public const int PartCount = 2 * PartsOfSet;

    private const int PartsOfSet = TimeOfWeek.KindCount + 1;
    private const int SlotPart = TimeOfWeek.KindCount;

    // These keep the sums of 400 days within 63 bits.
    private const float MostSlowness = 16;
    private const float MostTime = 256;

    // A vehicle that takes longer than this, as slowness, has stopped for some reason of its own.
    private const float MostVehicleSlowness = 3.2f;

    public DayWeights Weights { get; private set; } = weights;

    public bool HasSlots => hasSlots;

    /// <summary>The dates that it was kept for, if it was read from a store.</summary>
    public DateInterval? Span { get; init; }

    /// <summary>The sums of each part; null for one that has no days.</summary>
    public long[]?[] Sums { get; } = new long[PartCount][];

    /// <summary>The days in each part.</summary>
    public int[] Days { get; } = new int[PartCount];

    public int VaryingDays { get; set; }

    /// <summary>The sum of <see cref="ObservedDay.Steadiness"/>.</summary>
    public int Steadiness { get; set; }

    /// <summary>Whether only single vehicles have timed the link.</summary>
    public bool IsThin => Steadiness <= 0;

    public bool Varies => VaryingDays > 0;

    public bool NeverVaries => !Days.AsSpan(0, PartsOfSet).ContainsAnyExcept(0) && Days.AsSpan().ContainsAnyExcept(0);

    public static bool HoldsSlots(int part) => part % PartsOfSet == SlotPart;

    /// <summary>Changes to weights that begin no later than any day that it holds.</summary>
    public void Reweigh(DayWeights other)
    {
        var shift = other.FirstPeriod - Weights.FirstPeriod;
        Weights = other;
        for (var part = 0; part < PartCount && shift != 0; part++)
        {
            var sums = Sums[part] ?? [];
            for (var at = 0; at < sums.Length - (HoldsSlots(part) ? 3 : 0); at++)
            {
                sums[at] = shift > 0 ? sums[at] >> shift : sums[at] << -shift;
            }
        }
    }

    /// <summary>Adds a day with a sign of 1, and takes it out with -1.</summary>
    public void Add(ObservedDay day, int sign, Folds folds)
    {
        Steadiness += sign * day.Steadiness;
        VaryingDays += day.Varies ? sign : 0;
        if (day.Slowness is { } slowness)
        {
            var set = day.IsFlat ? PartsOfSet : 0;
            AddToKnots(Part(set + (int)day.Date.Kind, sign), slowness, day.Date, sign);
            if (hasSlots)
            {
                AddToSlots(Part(set + SlotPart, sign), slowness, day.Date, sign, folds);
            }
        }
    }

    /// <summary>
    /// The sums for one kind of day. A detector that has been stuck for days no longer remembers varying, but its
    /// link's other days do, and then its flat days are left out.
    /// </summary>
    public DaySums Of(DayKind kind, bool withFlatDays) => Of((int)kind, withFlatDays);

    /// <summary>As <see cref="SlotSums"/> lays them out; empty if there are none.</summary>
    public long[] Slots() => Of(SlotPart, withFlatDays: !Varies).Sums;

    // Each interval is shared between the two knots around it.
    private static void AddToKnots(long[] sums, float[] day, WeightedDate date, int sign)
    {
        var weight = sign * date.Weight;
        for (var at = 0; at < day.Length; at++)
        {
            if (float.IsFinite(day[at]))
            {
                var (knot, part) = Math.DivRem(date.Moments[at].Clock, DailyProfile.IntervalsPerKnot);
                var slowness = Fixed(Math.Clamp(day[at], -MostSlowness, MostSlowness));
                var time = Fixed(Math.Min(MathF.Exp(day[at]), MostTime));
                AddAt(knot, weight * (DailyProfile.IntervalsPerKnot - part), slowness, time);
                AddAt((knot + 1) % DailyProfile.Knots, weight * part, slowness, time);
            }
        }

        void AddAt(int knot, long share, long slowness, long time)
        {
            sums[3 * knot] += share;
            sums[(3 * knot) + 1] += share * slowness;
            sums[(3 * knot) + 2] += share * time;
        }
    }

    private static void AddToSlots(long[] sums, float[] day, WeightedDate date, int sign, Folds folds)
    {
        for (var at = 0; at < day.Length; at++)
        {
            if (float.IsFinite(day[at]))
            {
                var moment = date.Moments[at];
                var time = MathF.Exp(Math.Min(day[at], MostVehicleSlowness));
                var bin = (folds.Of(date.Day.Date, moment.Clock) * LinkFactors.Slots) + LinkFactors.SlotOf(moment);
                sums[2 * bin] += sign * date.Weight;
                sums[(2 * bin) + 1] += sign * date.Weight * Fixed(time);
                sums[^3] += sign;
                sums[^2] += sign * Fixed(time);
                sums[^1] += sign * Fixed(time * time);
            }
        }
    }

    private static long Fixed(float value) => (long)MathF.Round(value * Unit);

    private long[] Part(int part, int addedDays)
    {
        var sums = Sums[part] ?? new long[HoldsSlots(part) ? SlotSums : KnotSums];
        Days[part] += addedDays;
        Sums[part] = Days[part] == 0 ? null : sums;
        return sums;
    }

    private DaySums Of(int part, bool withFlatDays) =>
        (Sums[part], withFlatDays ? Sums[PartsOfSet + part] : null) switch
        {
            (var usual, null) => new(Days[part], usual ?? []),
            (null, var flat) => new(Days[PartsOfSet + part], flat),
            var (usual, flat) => new(Days[part] + Days[PartsOfSet + part], [.. usual.Zip(flat, (a, b) => a + b)]),
        };
}

/// <summary>The sums of some days; empty if there are none.</summary>
internal readonly record struct DaySums(int Days, long[] Sums);
