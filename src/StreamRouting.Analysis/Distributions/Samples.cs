using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace StreamRouting.Analysis.Distributions;

/// <summary>Measures of equally likely samples. Moments divide by the number of samples.</summary>
internal static class Samples
{
    /// <summary>
    /// A path's sample is the sum of its arcs' samples of the same moment, which keeps their correlation.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> sum)
    {
        Debug.Assert(x.Length == sum.Length && y.Length == sum.Length, "Samples are aligned.");
        var count = sum.Length / Vector<double>.Count;
        var xs = MemoryMarshal.Cast<double, Vector<double>>(x);
        var ys = MemoryMarshal.Cast<double, Vector<double>>(y);
        var sums = MemoryMarshal.Cast<double, Vector<double>>(sum);
        for (var at = 0; at < count; at++)
        {
            sums[at] = xs[at] + ys[at];
        }

        for (var at = count * Vector<double>.Count; at < sum.Length; at++)
        {
            sum[at] = x[at] + y[at];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Mean(ReadOnlySpan<double> samples)
    {
        var sums = Vector<double>.Zero;
        foreach (var block in MemoryMarshal.Cast<double, Vector<double>>(samples))
        {
            sums += block;
        }

        var sum = Vector.Sum(sums);
        foreach (var sample in Remainder(samples))
        {
            sum += sample;
        }

        return sum / samples.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> weights, ReadOnlySpan<double> samples)
    {
        var sums = Vector<double>.Zero;
        var blocks = MemoryMarshal.Cast<double, Vector<double>>(samples);
        var factors = MemoryMarshal.Cast<double, Vector<double>>(weights);
        for (var at = 0; at < blocks.Length; at++)
        {
            sums += factors[at] * blocks[at];
        }

        var sum = Vector.Sum(sums);
        for (var at = blocks.Length * Vector<double>.Count; at < samples.Length; at++)
        {
            sum += weights[at] * samples[at];
        }

        return sum;
    }

    public static double Sd(ReadOnlySpan<double> samples) => Math.Sqrt(Variance(samples));

    /// <summary>
    /// E[(T − b)₊^order] for order 0, 1 or 2: the chance of being late, the expected lateness, and the semi-variance.
    /// A sample equal to the benchmark is on time.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double UpperPartialMoment(ReadOnlySpan<double> samples, double benchmark, int order)
    {
        Debug.Assert(order is >= 0 and <= 2, "No measure uses a higher order.");
        var sums = Vector<double>.Zero;
        var from = new Vector<double>(benchmark);
        foreach (var block in MemoryMarshal.Cast<double, Vector<double>>(samples))
        {
            var late = block - from;
            sums +=
                Vector.GreaterThan<double>(block, from)
                & (
                    order == 0 ? Vector<double>.One
                    : order == 1 ? late
                    : late * late
                );
        }

        var sum = Vector.Sum(sums);
        foreach (var sample in Remainder(samples))
        {
            var late = sample - benchmark;
            sum +=
                late <= 0 ? 0
                : order == 0 ? 1
                : order == 1 ? late
                : late * late;
        }

        return sum / samples.Length;
    }

    /// <summary>The semi-standard deviation: like the standard deviation, but only lateness counts.</summary>
    public static double Ssd(ReadOnlySpan<double> samples, double benchmark) =>
        Math.Sqrt(UpperPartialMoment(samples, benchmark, 2));

    /// <summary>At a level from 0 to 1, interpolated, with each sample standing for the middle of its share.</summary>
    public static double Percentile(ReadOnlySpan<double> samples, double level)
    {
        var sorted = samples.ToArray();
        Array.Sort(sorted);
        return PercentileOfSorted(sorted, level);
    }

    public static double PercentileOfSorted(ReadOnlySpan<double> sorted, double level)
    {
        var place = Math.Clamp((level * sorted.Length) - 0.5, 0, sorted.Length - 1);
        var below = (int)place;
        return sorted[below] + ((place - below) * (sorted[Math.Min(below + 1, sorted.Length - 1)] - sorted[below]));
    }

    private static ReadOnlySpan<double> Remainder(ReadOnlySpan<double> samples) =>
        samples[^(samples.Length % Vector<double>.Count)..];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Variance(ReadOnlySpan<double> samples)
    {
        var mean = Mean(samples);
        var sum = 0.0;
        foreach (var sample in samples)
        {
            var off = sample - mean;
            sum += off * off;
        }

        return sum / samples.Length;
    }
}
