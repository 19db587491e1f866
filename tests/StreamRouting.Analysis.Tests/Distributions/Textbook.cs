using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Tests.Distributions;

/// <summary>What the worked cases and the oracles state, and no search needs.</summary>
internal static class Textbook
{
    public static double Skewness(double[] samples) =>
        Samples.Sd(samples) is > 0 and var sd
            ? samples.Average(each => Math.Pow((each - samples.Average()) / sd, 3))
            : 0;

    /// <summary>The sum of two independent times.</summary>
    public static Pmf Plus(this Pmf x, Pmf y) =>
        Pmf.Of(x.Outcomes.SelectMany(_ => y.Outcomes, (a, b) => (a.Value + b.Value, a.Probability * b.Probability)));

    public static bool Dominates(Pmf x, Pmf y, int order) =>
        StochasticDominance.Covers(x, y, order) && !StochasticDominance.Covers(y, x, order);
}
