using System.Diagnostics;

namespace StreamRouting.Analysis.Distributions;

/// <summary>A distribution on finitely many values: times, costs or capacities. It never changes.</summary>
internal sealed class Pmf
{
    /// <summary>Sums of probabilities are trusted this far.</summary>
    public const double Tolerance = 1e-9;

    private readonly double[] values;
    private readonly double[] probabilities;

    private Pmf(double[] values, double[] probabilities)
    {
        this.values = values;
        this.probabilities = probabilities;
        for (var at = 0; at < values.Length; at++)
        {
            Mean += probabilities[at] * values[at];
        }

        for (var at = 0; at < values.Length; at++)
        {
            Variance += probabilities[at] * (values[at] - Mean) * (values[at] - Mean);
        }
    }

    /// <summary>Distinct, and rising.</summary>
    public ReadOnlySpan<double> Values => values;

    /// <summary>Of each value: positive, and adding up to 1.</summary>
    public ReadOnlySpan<double> Probabilities => probabilities;

    public int Count => values.Length;

    public double Min => values[0];

    public double Max => values[^1];

    public double Mean { get; }

    public double Variance { get; }

    public double Sd => Math.Sqrt(Variance);

    public IEnumerable<(double Value, double Probability)> Outcomes => values.Zip(probabilities);

    public static Pmf Certain(double value) => new([value], [1]);

    /// <summary>Merges equal values, drops those of no weight, and scales the weights to add up to 1.</summary>
    public static Pmf Of(params IEnumerable<(double Value, double Weight)> outcomes)
    {
        var given = outcomes.Where(outcome => outcome.Weight > 0).ToArray();
        return Merged(
            Array.ConvertAll(given, outcome => outcome.Value),
            Array.ConvertAll(given, outcome => outcome.Weight)
        );
    }

    /// <summary>Each sample is as likely as any other.</summary>
    public static Pmf OfSamples(ReadOnlySpan<double> samples)
    {
        var weights = new double[samples.Length];
        Array.Fill(weights, 1);
        return Merged(samples.ToArray(), weights);
    }

    /// <summary>The probability of this value or less.</summary>
    public double AtMost(double value)
    {
        var sum = 0.0;
        for (var at = 0; at < values.Length && values[at] <= value; at++)
        {
            sum += probabilities[at];
        }

        return value >= Max ? 1 : sum;
    }

    /// <summary>The probability of this value or more.</summary>
    public double AtLeast(double value)
    {
        var sum = 0.0;
        for (var at = values.Length - 1; at >= 0 && values[at] >= value; at--)
        {
            sum += probabilities[at];
        }

        return value <= Min ? 1 : sum;
    }

    /// <summary>The least value at which the distribution function reaches a level from 0 to 1.</summary>
    public double Quantile(double level)
    {
        var at = 0;
        var sum = probabilities[0];
        while (sum < level - Tolerance && at < values.Length - 1)
        {
            sum += probabilities[++at];
        }

        return values[at];
    }

    private static Pmf Merged(double[] values, double[] weights)
    {
        Debug.Assert(Array.TrueForAll(values, double.IsFinite), "Values are checked where they enter.");
        if (values.Length == 0)
        {
            throw new ArgumentException("A distribution needs an outcome of some weight.", nameof(values));
        }

        Array.Sort(values, weights);
        var count = 0;
        var total = weights.Sum();
        for (var at = 0; at < values.Length; at++)
        {
            if (count > 0 && values[count - 1] == values[at])
            {
                weights[count - 1] += weights[at];
            }
            else
            {
                values[count] = values[at];
                weights[count] = weights[at];
                count++;
            }
        }

        return new Pmf(values[..count], Array.ConvertAll(weights[..count], weight => weight / total));
    }
}
