using System.Numerics;

namespace StreamRouting.Core.Numerics;

/// <summary>
/// Clamps each input to the range in which it was learnt, and scales it to a mean of 0 and a spread of 1. A model
/// behind it is never asked to extrapolate. An input that never varied becomes 0, and the last one is always 1.
/// </summary>
internal sealed class Standardiser(float[] least, float[] most, float[] means, float[] scales)
{
    private const int MaxRowsRead = 10_000;
    private const double ShareClamped = 0.0005;

    public static Standardiser Of(float[] rows, int width)
    {
        var least = new float[width];
        var most = new float[width];
        var means = new float[width];
        var scales = new float[width];
        var count = rows.Length / width;
        var column = new float[Math.Min(count, MaxRowsRead)];
        for (var input = 0; input < width; input++)
        {
            for (var row = 0; row < column.Length; row++)
            {
                column[row] = rows[((long)row * count / column.Length * width) + input];
            }

            Array.Sort(column);
            var clamped = (int)(column.Length * ShareClamped);
            least[input] = column[clamped];
            most[input] = column[^(clamped + 1)];
            var mean = means[input] = column.Average();
            var sd = MathF.Sqrt(column.Average(value => (value - mean) * (value - mean)));
            scales[input] = sd > 1e-3f ? 1 / sd : 0;
        }

        return new Standardiser(least, most, means, scales);
    }

    public static Standardiser Load(BinaryReader saved) =>
        new(saved.ReadFloats(), saved.ReadFloats(), saved.ReadFloats(), saved.ReadFloats());

    public (float Least, float Most) RangeOf(int input) => (least[input], most[input]);

    public void Apply(Span<float> row)
    {
        var at = 0;
        for (; at + Vector<float>.Count <= row.Length; at += Vector<float>.Count)
        {
            var clamped = Vector.ClampNative(
                new Vector<float>(row[at..]),
                new Vector<float>(least, at),
                new Vector<float>(most, at)
            );
            ((clamped - new Vector<float>(means, at)) * new Vector<float>(scales, at)).CopyTo(row[at..]);
        }

        for (; at < row.Length; at++)
        {
            row[at] = (Math.Clamp(row[at], least[at], most[at]) - means[at]) * scales[at];
        }

        row[^1] = 1;
    }

    public void Save(BinaryWriter writer) => Array.ForEach([least, most, means, scales], writer.WriteFloats);
}
