using System.Runtime.CompilerServices;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// Jointly log-normal link times with given sds and correlations. The same normal draws serve for any means, so that
/// the samples move smoothly when the means do.
/// </summary>
internal sealed class CorrelatedTimes
{
    private readonly double[] sds;
    private readonly Func<int, int, double> correlation;
    private readonly double[][] normals;

    public CorrelatedTimes(double[] sds, Func<int, int, double> correlation, int draws, int seed)
    {
        var random = new Random(seed);
        this.sds = sds;
        this.correlation = correlation;
        normals = Array.ConvertAll(sds, _ => Normal.Samples(random, 0, 1).Take(draws).ToArray());
    }

    /// <summary>By link and then draw.</summary>
    public double[][] Sample(double[] means, CancellationToken cancellation = default)
    {
        var spreads = means.Zip(sds, (mean, sd) => mean > 0 ? sd / mean : 0).ToArray();
        var sigmas = Array.ConvertAll(spreads, spread => Math.Sqrt(Math.Log(1 + (spread * spread))));

        // The correlation is that of the times, and their logarithms need a little more.
        double OfLogs(int i, int j) =>
            i == j ? 1
            : sigmas[i] * sigmas[j] == 0 ? 0
            : Math.Log(1 + (correlation(i, j) * spreads[i] * spreads[j])) / (sigmas[i] * sigmas[j]);
        var root = RootOf(Matrix<double>.Build.Dense(means.Length, means.Length, OfLogs));
        var times = new double[means.Length][];
        ParallelJobs.For(
            times.Length,
            inParallel: true,
            link => times[link] = Mix(root.Row(link).Normalize(2), means[link], sigmas[link]),
            cancellation
        );
        return times;
    }

    // "0.5 between neighbours" is seldom a possible correlation matrix. Dropping its negative eigenvalues gives the
    // nearest semi-definite one, and rows of unit length then restore each link's own variance. The symmetric root is
    // continuous.
    private static Matrix<double> RootOf(Matrix<double> correlations)
    {
        var eigen = correlations.Evd(Symmetricity.Symmetric);
        var roots = eigen.EigenValues.Real().Map(value => Math.Sqrt(Math.Max(0, value)));
        return eigen
            .EigenVectors.MapIndexed((_, column, value) => value * roots[column])
            .TransposeAndMultiply(eigen.EigenVectors);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Mix(Vector<double> weights, double mean, double sigma)
    {
        var times = new double[normals[0].Length];
        for (var other = 0; other < normals.Length && sigma > 0; other++)
        {
            var weight = weights[other];
            var draws = normals[other];
            for (var draw = 0; draw < times.Length; draw++)
            {
                times[draw] += weight * draws[draw];
            }
        }

        var shape = new Distributions.LogNormal(mean, sigma);
        for (var draw = 0; draw < times.Length; draw++)
        {
            times[draw] = shape.At(times[draw]);
        }

        return times;
    }
}
