using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// What a link usually does at some time, as slowness: the logarithm of its time over its free-flow time.
/// <paramref name="Level"/> is the mean slowness, and NaN where history says nothing. <paramref name="Spread"/> is such
/// that level + spread² / 2 is the slowness of the mean time, which makes it the standard deviation of a log-normal
/// time.
/// </summary>
internal readonly record struct HistoricalProfile(float Level, float Spread);

/// <summary>A link's usual slowness through one kind of day, at a knot every quarter of an hour.</summary>
internal sealed class DailyProfile
{
    public const int IntervalsPerKnot = 3;
    public const int Knots = LocalDay.UsualLength / IntervalsPerKnot;

    // Fixed point keeps a large network's history small, and saved bytes exact.
    private const float Unit = 1f / 4096;
    private const short Unknown = short.MinValue;

    private readonly short[] values = new short[2 * Knots];

    public DailyProfile(ReadOnlySpan<HistoricalProfile> knots, int days)
    {
        Days = days;
        for (var knot = 0; knot < Knots; knot++)
        {
            values[2 * knot] = float.IsNaN(knots[knot].Level) ? Unknown : Pack(knots[knot].Level);
            values[(2 * knot) + 1] = Pack(knots[knot].Spread);
        }
    }

    public DailyProfile(BinaryReader saved)
    {
        Days = saved.ReadInt32();
        saved.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    /// <summary>How many days it rests on.</summary>
    public int Days { get; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public HistoricalProfile At(int clock)
    {
        var (knot, part) = Math.DivRem(clock, IntervalsPerKnot);
        int before = 2 * knot,
            after = 2 * ((knot + 1) % Knots);
        before = values[before] == Unknown ? after : before;
        after = values[after] == Unknown ? before : after;
        var share = part * (1f / IntervalsPerKnot);
        return values[before] == Unknown
            ? new HistoricalProfile(float.NaN, 0)
            : new HistoricalProfile(
                Unit * float.Lerp(values[before], values[after], share),
                Unit * float.Lerp(values[before + 1], values[after + 1], share)
            );
    }

    public void Save(BinaryWriter writer)
    {
        writer.Write(Days);
        writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    private static short Pack(float value) =>
        (short)Math.Clamp(MathF.Round(value / Unit), -short.MaxValue, short.MaxValue);
}
