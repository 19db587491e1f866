using System.Runtime.CompilerServices;
using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// One small neural network for all links, which learns where the deviation decay errs, and by how much it is likely
/// to.
/// </summary>
/// <remarks>
/// Boosted trees are no more accurate, take about 9 s of processor time for each lead, and need a native library. On
/// the held-out days of Los Angeles's model for 2012-06-01, with the same 300,000 examples and inputs, the mean
/// absolute error of slowness at 15 and 40 minutes was 0.108 and 0.153 for deviation decay, 0.105 and 0.147 for least
/// squares, and 0.091 and 0.128 both for this network and for LightGBM (250 trees of 63 leaves for each lead, run
/// outside this repository).
/// </remarks>
internal sealed class ResidualModel(Standardiser inputs, float[][] weights)
{
    private const int BatchSize = 256;
    private const int Passes = 4;
    private const int LeastSteps = 300;
    private const float Rate = 0.004f;
    private const float WeightDecay = 0.05f;
    private const float MaxSlope = 0.4f;

    // The spread's error is in its own units, and would otherwise drown that of the mean in the layers that they share.
    private const float SpreadWeight = 0.03f;

    // Trust is gone this far outside the range of slowness, or of deviation, that was learnt from.
    private const float UnfamiliarBy = 0.25f;

    private static readonly int[] Widths = [Features.Count, 64, 64, 2 * Correction.Leads.Length];

    public static ResidualModel Train(TrainingSet examples, CancellationToken cancellation)
    {
        var random = new Random(1);
        var inputs = Standardiser.Of(examples.Inputs, Features.Count);
        var weights = Perceptron.FirstWeights(Widths, random);
        var perceptron = new Perceptron(Widths, weights, BatchSize);
        var optimisers = Array.ConvertAll(weights, layer => new Adam(layer, WeightDecay));
        var gradients = Array.ConvertAll(weights, layer => new float[layer.Length]);
        var order = Enumerable.Range(0, examples.Count).ToArray();
        var steps = Math.Max(LeastSteps, Passes * examples.Count / BatchSize);
        var batches = examples.Count / BatchSize;
        for (var step = 0; step < steps; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (step % batches == 0)
            {
                random.Shuffle(order);
            }

            var batch = order.AsSpan(step % batches * BatchSize, BatchSize);
            Present(examples, batch, inputs, perceptron);
            perceptron.Forward();
            Score(examples, batch, perceptron);
            perceptron.Backward(gradients);
            var rate = Rate * Math.Min(20f * (step + 1) / steps, 1 - ((float)step / steps));
            for (var layer = 0; layer < weights.Length; layer++)
            {
                optimisers[layer].Step(gradients[layer], rate);
            }
        }

        return new ResidualModel(inputs, weights);
    }

    public static ResidualModel Load(BinaryReader saved) =>
        new(Standardiser.Load(saved), [.. Widths.Skip(1).Select(_ => saved.ReadFloats())]);

    public void Save(BinaryWriter writer)
    {
        inputs.Save(writer);
        Array.ForEach(weights, writer.WriteFloats);
    }

    public Perceptron NewPerceptron() => new(Widths, weights, rows: 1);

    /// <summary>Good until <paramref name="perceptron"/> is used again.</summary>
    public Correction Correct(Perceptron perceptron, ReadOnlySpan<LinkSeries?> road, int at, bool blind)
    {
        var row = perceptron.Inputs;
        Features.Write(road, at, blind ? 0 : Features.Memory, row);

        // What the network has never seen it cannot judge. A history without jams must not teach that a jam is noise.
        var outside = Math.Max(Outside(row, Features.OwnSlowness), Outside(row, Features.OwnDeviation));
        inputs.Apply(row);
        perceptron.Forward();
        return new Correction(perceptron.Outputs, blind ? 1 : Math.Clamp(1 - (outside / UnfamiliarBy), 0, 1), blind);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Present(
        TrainingSet examples,
        ReadOnlySpan<int> batch,
        Standardiser inputs,
        Perceptron perceptron
    )
    {
        for (var row = 0; row < batch.Length; row++)
        {
            examples
                .Inputs.AsSpan(batch[row] * Features.Count, Features.Count)
                .CopyTo(perceptron.Inputs[(row * Features.Count)..]);
        }

        for (var row = 0; row < batch.Length; row++)
        {
            inputs.Apply(perceptron.Inputs.Slice(row * Features.Count, Features.Count));
        }
    }

    // The gamma deviance is least at the mean time, which is what adds up along a route. Its slope is capped, so that
    // one crash does not move every forecast. The spread is fitted by Laplace's likelihood, for the same reason.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Score(TrainingSet examples, ReadOnlySpan<int> batch, Perceptron perceptron)
    {
        var leads = Correction.Leads.Length;
        for (var row = 0; row < batch.Length; row++)
        {
            var outputs = perceptron.Outputs.Slice(2 * leads * row, 2 * leads);
            var errors = perceptron.OutputErrors.Slice(2 * leads * row, 2 * leads);
            errors.Clear();
            for (var lead = 0; lead < leads; lead++)
            {
                var miss = examples.Residuals[(batch[row] * leads) + lead] - (Correction.UnitSlowness * outputs[lead]);
                if (!float.IsNaN(miss))
                {
                    var excess = MathF.Exp(miss) - 1;

                    // Most trips are over within the hour, so the short leads count for more.
                    errors[lead] = -5f / (Correction.Leads[lead] + 2) * Math.Clamp(excess, -MaxSlope, MaxSlope);
                    errors[leads + lead] =
                        SpreadWeight
                        * Math.Max(
                            -8,
                            1 - (MathF.Sqrt(2) * Math.Abs(excess) / Correction.SpreadOf(outputs[leads + lead]))
                        );
                }
            }
        }
    }

    private float Outside(ReadOnlySpan<float> row, int feature)
    {
        var (least, most) = inputs.RangeOf(feature);
        return Math.Max(least - row[feature], row[feature] - most);
    }
}
