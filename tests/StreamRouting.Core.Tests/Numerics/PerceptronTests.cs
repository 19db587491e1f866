using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Tests.Numerics;

public class PerceptronTests
{
    private readonly Random random = new(1);

    [Theory]
    [InlineData(1, 5, 16, false)]
    [InlineData(19, 33, 48, false)]
    [InlineData(19, 33, 48, true)]
    public void A_product_is_that_of_the_plain_sums(int rows, int inner, int columns, bool transposed)
    {
        var left = Noise(rows * inner);
        var right = Noise(inner * columns);
        var product = new float[rows * columns];

        Matrices.Multiply(left, right, product, columns, transposed);

        Assert.All(product.Index(), cell =>
        {
            var (row, column) = Math.DivRem(cell.Index, columns);
            var sum = Enumerable
                .Range(0, inner)
                .Sum(k => left[transposed ? (k * rows) + row : (row * inner) + k] * right[(k * columns) + column]);
            Assert.Equal(sum, cell.Item, 1e-5);
        });
    }

    [Fact]
    public void The_gradient_is_the_slope_found_by_nudging_each_weight()
    {
        float[][] weights = [Noise(256), Noise(256), Noise(256)];
        var perceptron = new Perceptron([16, 16, 16, 16], weights, rows: 3);
        var gradients = Array.ConvertAll(weights, _ => new float[256]);
        Noise(48).CopyTo(perceptron.Inputs);
        perceptron.OutputErrors.Fill(1);
        perceptron.Forward();
        perceptron.Backward(gradients);

        Assert.All(Enumerable.Range(0, 3 * 256), at =>
            Assert.Equal((Loss(at, 1e-3f) - Loss(at, -1e-3f)) / 2e-3, gradients[at / 256][at % 256], 0.02)
        );

        double Loss(int at, float nudge)
        {
            var kept = weights[at / 256][at % 256];
            weights[at / 256][at % 256] += nudge;
            perceptron.Forward();
            weights[at / 256][at % 256] = kept;
            return perceptron.Outputs.ToArray().Sum();
        }
    }

    private float[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextSingle() - 0.5f)];
}
