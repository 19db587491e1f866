using NodaTime;
using StreamRouting.Core.Forecasting.Learning;

namespace StreamRouting.Pipeline.Storage;

/// <summary>The stored bytes of a roll-up. They are derived, so their form may change with any release.</summary>
internal static class RollupCodec
{
    /// <summary>Raise it whenever the bytes, or the meaning of any sum in them, change.</summary>
    public const int Version = 1;

    public static byte[] Encode(LinkRollup rollup, DateInterval span, string basis)
    {
        var writer = new VarintWriter();
        writer.Write(NumberOf(span.Start), NumberOf(span.End));
        writer.Write(basis);
        writer.Write(
            rollup.Weights.FirstPeriod,
            rollup.HasSlots ? 1 : 0,
            rollup.VaryingDays,
            ZigZag(rollup.Steadiness)
        );
        Span<long> unsigned = stackalloc long[LinkRollup.SlotSums];
        foreach (var (days, sums) in rollup.Days.Zip(rollup.Sums))
        {
            writer.Write(days);
            for (var at = 0; at < sums?.Length; at++)
            {
                unsigned[at] = ZigZag(sums[at]);
            }

            writer.Write(unsigned[..(sums?.Length ?? 0)]);
        }

        return writer.ToArray();
    }

    /// <summary>Null unless it was made from what <paramref name="basisOf"/> now gives for its dates.</summary>
    public static LinkRollup? Decode(ReadOnlySpan<byte> bytes, Func<DateInterval, string?> basisOf)
    {
        if (bytes.IsEmpty)
        {
            return null;
        }

        var reader = new VarintReader(bytes);
        var span = new DateInterval(DateOf(reader.Next()), DateOf(reader.Next()));
        if (reader.NextText() != basisOf(span))
        {
            return null;
        }

        var rollup = new LinkRollup(new DayWeights((int)reader.Next()), hasSlots: reader.Next() == 1)
        {
            Span = span,
            VaryingDays = (int)reader.Next(),
            Steadiness = (int)Signed(reader.Next()),
        };
        for (var part = 0; part < LinkRollup.PartCount; part++)
        {
            rollup.Days[part] = (int)reader.Next();
            if (rollup.Days[part] > 0)
            {
                var sums = new long[LinkRollup.HoldsSlots(part) ? LinkRollup.SlotSums : LinkRollup.KnotSums];
                for (var at = 0; at < sums.Length; at++)
                {
                    sums[at] = Signed(reader.Next());
                }

                rollup.Sums[part] = sums;
            }
        }

        return rollup;
    }

    private static long ZigZag(long number) => (number << 1) ^ (number >> 63);

    private static long Signed(long number) => (number >>> 1) ^ -(number & 1);

    private static int NumberOf(LocalDate date) => date.ToDateOnly().DayNumber;

    private static LocalDate DateOf(long number) => LocalDate.FromDateOnly(DateOnly.FromDayNumber((int)number));
}
