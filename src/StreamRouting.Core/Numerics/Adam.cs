using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamRouting.Core.Numerics;

/// <summary>
/// The optimiser of Kingma and Ba (2015), for weights whose count is a multiple of <see cref="Matrices.ColumnBlock"/>.
/// </summary>
internal sealed class Adam(float[] weights, float weightDecay = 0)
{
    private const float MeanMemory = 0.9f;
    private const float SquareMemory = 0.99f;

    // Keeps the averages of a unit that has gone silent out of the subnormal range, where arithmetic is slow.
    private const float Tiny = 1e-15f;

    private readonly float[] means = new float[weights.Length];
    private readonly float[] squares = new float[weights.Length];
    private int steps;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(ReadOnlySpan<float> gradient, float rate)
    {
        steps++;
        var corrected = rate * MathF.Sqrt(1 - MathF.Pow(SquareMemory, steps)) / (1 - MathF.Pow(MeanMemory, steps));
        var slopes = MemoryMarshal.Cast<float, Vector<float>>(gradient);
        Span<Vector<float>> mean = Vectors(means),
            square = Vectors(squares),
            weight = Vectors(weights);
        for (var at = 0; at < weight.Length; at++)
        {
            var slope = slopes[at] + new Vector<float>(Tiny);
            mean[at] = (MeanMemory * mean[at]) + ((1 - MeanMemory) * slope);
            square[at] = (SquareMemory * square[at]) + ((1 - SquareMemory) * slope * slope);
            var move = corrected * mean[at] / (Vector.SquareRoot(square[at]) + new Vector<float>(1e-6f));
            weight[at] = ((1 - (rate * weightDecay)) * weight[at]) - move;
        }
    }

    public static Span<Vector<float>> Vectors(Span<float> values) => MemoryMarshal.Cast<float, Vector<float>>(values);
}
