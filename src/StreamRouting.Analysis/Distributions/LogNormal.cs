using MathNet.Numerics.Distributions;

namespace StreamRouting.Analysis.Distributions;

/// <summary>The shape that a time is given where only a forecast's mean and spread are known.</summary>
internal readonly record struct LogNormal(double Mean, double Spread)
{
    /// <summary>The standard normal's values at the middles of so many equal shares, rising.</summary>
    public static double[] Scores(int count) =>
        [.. Enumerable.Range(0, count).Select(at => Normal.InvCDF(0, 1, (at + 0.5) / count))];

    /// <summary>The time whose logarithm lies so many sds above its mean.</summary>
    public double At(double score) => Mean * Math.Exp(Spread * (score - (Spread / 2)));

    /// <summary>A sample at each score. They lack the far tail, so they are scaled to keep the mean.</summary>
    public double[] SamplesAt(double[] scores)
    {
        var shape = Array.ConvertAll(scores, (this with { Mean = 1 }).At);
        var scale = Mean / Samples.Mean(shape);
        return Array.ConvertAll(shape, each => scale * each);
    }
}
