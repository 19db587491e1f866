using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// The logarithm of a factor on each link's time, for each half hour of a working day and of any other.
/// </summary>
internal sealed class LinkFactors
{
    public const int SlotsPerDay = 48;
    public const int Slots = 2 * SlotsPerDay;

    private const int IntervalsPerSlot = 6;

    // Fixed point halves the size, and keeps saved bytes exact.
    private const float Unit = 1f / 4096;

    private readonly short[] values;

    /// <param name="logarithms">By link, then by slot.</param>
    public LinkFactors(float[] logarithms) =>
        values = Array.ConvertAll(logarithms, value =>
            (short)Math.Clamp(MathF.Round(value / Unit), -short.MaxValue, short.MaxValue)
        );

    public LinkFactors(BinaryReader saved, int linkCount)
    {
        values = new short[linkCount * Slots];
        saved.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
    }

    public static int SlotOf(TimeOfWeek moment) => FirstSlotOf(moment) + (moment.Clock / IntervalsPerSlot);

    public static TimeOfWeek MiddleOfSlot(TimeOfWeek moment) =>
        moment with
        {
            Clock = moment.Clock - (moment.Clock % IntervalsPerSlot) + (IntervalsPerSlot / 2),
        };

    /// <summary>A slot's value holds at its middle, and runs straight to the next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(int link, TimeOfWeek moment)
    {
        var day = (link * Slots) + FirstSlotOf(moment);
        var (slot, part) = Math.DivRem(moment.Clock + (IntervalsPerSlot / 2), IntervalsPerSlot);
        return Unit
            * float.Lerp(
                values[day + ((slot + SlotsPerDay - 1) % SlotsPerDay)],
                values[day + (slot % SlotsPerDay)],
                (part + 0.5f) / IntervalsPerSlot
            );
    }

    public void Save(BinaryWriter writer) => writer.Write(MemoryMarshal.AsBytes(values.AsSpan()));

    private static int FirstSlotOf(TimeOfWeek moment) => moment.Kind < DayKind.Saturday ? 0 : SlotsPerDay;
}
