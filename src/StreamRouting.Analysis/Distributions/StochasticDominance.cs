using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Distributions;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// Stochastic dominance between times, where less is better. At order n the upper partial moment of order n − 1 must be
/// no greater about any benchmark, and at order 3 the mean must be no greater as well.
/// </summary>
internal static class StochasticDominance
{
    /// <summary>Whether <paramref name="x"/> dominates <paramref name="y"/> or has the same distribution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool Covers(Pmf x, Pmf y, int order)
    {
        // Every order implies these two, and they settle most comparisons.
        var close = Pmf.Tolerance / 10 * (1 + Math.Abs(y.Max));
        if (x.Mean > y.Mean + close || x.Max > y.Max + close)
        {
            return false;
        }

        // The benchmark falls through the values of both. These are x's moments about it, less y's.
        double chance = 0,
            lateness = 0,
            square = 0,
            benchmark = Math.Max(x.Max, y.Max);
        ReadOnlySpan<double> xs = x.Values,
            ys = y.Values;
        for (int i = xs.Length - 1, j = ys.Length - 1; i >= 0 || j >= 0; )
        {
            var isX = j < 0 || (i >= 0 && xs[i] >= ys[j]);
            var fall = benchmark - (isX ? xs[i] : ys[j]);
            var latenessBelow = lateness + (chance * fall);

            // Between two values the second moment is a parabola, which peaks where the first changes sign.
            var peak = lateness > 0 && latenessBelow < 0 ? square - (lateness * lateness / chance) : square;
            square = square + ((lateness + latenessBelow) * fall);
            lateness = latenessBelow;
            benchmark = isX ? xs[i] : ys[j];
            if (
                order == 1 ? chance > Pmf.Tolerance && fall > close
                : order == 2 ? lateness > close
                : Math.Max(peak, square) > 2 * close * (y.Max - benchmark + close)
            )
            {
                return false;
            }

            chance += isX ? x.Probabilities[i--] : -y.Probabilities[j--];
        }

        return true;
    }

    /// <summary>
    /// Whether the quantiles of <paramref name="x"/> are no greater than those of <paramref name="y"/>, up to a level.
    /// </summary>
    public static bool CoversUpTo(Pmf x, Pmf y, double level)
    {
        var sum = 0.0;
        return y.Outcomes.All(outcome =>
            Math.Min(level, sum += outcome.Probability) <= x.AtMost(outcome.Value) + Pmf.Tolerance
        );
    }
}
