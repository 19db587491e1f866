using System.Numerics;
using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Numerics;

/// <summary>
/// A small feed-forward network with rectified hidden layers, and room for one batch of rows. The last unit of each
/// hidden layer is held at 1, and stands in for biases. Each thread needs its own, but they can share weights.
/// </summary>
internal sealed class Perceptron
{
    private readonly int[] widths;
    private readonly float[][] weights;
    private readonly float[][] values;
    private readonly float[][] errors;
    private readonly float[] scratch;

    /// <param name="widths">Of the inputs and of each layer: multiples of <see cref="Matrices.ColumnBlock"/>.</param>
    /// <param name="weights">For each layer, a row for each of its inputs.</param>
    /// <param name="rows">The size of a batch.</param>
    public Perceptron(int[] widths, float[][] weights, int rows)
    {
        this.widths = widths;
        this.weights = weights;
        values = [.. widths.Select(width => new float[rows * width])];
        errors = [.. widths.Select(width => new float[rows * width])];
        scratch = new float[weights.Max(layer => layer.Length)];
    }

    public Span<float> Inputs => values[0];

    public ReadOnlySpan<float> Outputs => values[^1];

    /// <summary>The slope of the loss at each output, to be filled before <see cref="Backward"/>.</summary>
    public Span<float> OutputErrors => errors[^1];

    /// <summary>
    /// He's initialisation, with a last layer of zeros so that learning starts from no correction at all.
    /// </summary>
    public static float[][] FirstWeights(int[] widths, Random random) =>
        [
            .. Enumerable
                .Range(0, widths.Length - 1)
                .Select(layer =>
                    Enumerable
                        .Range(0, widths[layer] * widths[layer + 1])
                        .Select(_ =>
                            layer == widths.Length - 2
                                ? 0
                                : ((2 * random.NextSingle()) - 1) * MathF.Sqrt(3f / widths[layer])
                        )
                        .ToArray()
                ),
        ];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward()
    {
        for (var layer = 1; layer < widths.Length; layer++)
        {
            Matrices.Multiply(values[layer - 1], weights[layer - 1], values[layer], widths[layer]);
            if (layer < widths.Length - 1)
            {
                foreach (ref var units in Adam.Vectors(values[layer]))
                {
                    units = Vector.MaxNative(units, Vector<float>.Zero);
                }

                SetLastUnit(values[layer], widths[layer], 1);
            }
        }
    }

    /// <summary>Writes the slope of the batch's summed loss at every weight.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Backward(float[][] gradients)
    {
        for (var layer = widths.Length - 2; layer >= 0; layer--)
        {
            Matrices.Multiply(
                values[layer],
                errors[layer + 1],
                gradients[layer],
                widths[layer + 1],
                transposeLeft: true
            );
            if (layer > 0)
            {
                Matrices.Multiply(errors[layer + 1], Transposed(layer), errors[layer], widths[layer]);
                Span<Vector<float>> error = Adam.Vectors(errors[layer]),
                    value = Adam.Vectors(values[layer]);
                for (var at = 0; at < error.Length; at++)
                {
                    error[at] &= Vector.GreaterThan<float>(value[at], Vector<float>.Zero);
                }

                SetLastUnit(errors[layer], widths[layer], 0);
            }
        }
    }

    private static void SetLastUnit(float[] rows, int width, float value)
    {
        for (var at = width - 1; at < rows.Length; at += width)
        {
            rows[at] = value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<float> Transposed(int layer)
    {
        var rows = widths[layer];
        var columns = widths[layer + 1];
        var matrix = weights[layer];
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
            {
                scratch[(column * rows) + row] = matrix[(row * columns) + column];
            }
        }

        return scratch.AsSpan(0, matrix.Length);
    }
}
