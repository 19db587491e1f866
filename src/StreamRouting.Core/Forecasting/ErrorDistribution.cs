namespace StreamRouting.Core.Forecasting;

/// <summary>A distribution of standard errors, as its quantiles at fixed levels.</summary>
internal sealed class ErrorDistribution
{
    private static readonly float[] Levels =
    [
        0,
        .001f,
        .005f,
        .01f,
        .025f,
        .05f,
        .1f,
        .2f,
        .3f,
        .4f,
        .5f,
        .6f,
        .7f,
        .8f,
        .9f,
        .95f,
        .975f,
        .99f,
        .995f,
        .999f,
        1,
    ];

    // The levels and quantiles again, with one more where the error is 0, since the stretch changes there.
    private readonly (double Level, double Error)[] knots;

    public ErrorDistribution(float[] quantiles)
    {
        Quantiles = quantiles;
        (double, double)[] zero = quantiles[0] < 0 && quantiles[^1] > 0 ? [(Probability(0), 0)] : [];
        knots = [.. Levels.Zip(quantiles, (level, error) => ((double)level, (double)error)).Concat(zero).Order()];
    }

    public static ErrorDistribution Normal { get; } =
        new([
            -4,
            -3.0902f,
            -2.5758f,
            -2.3263f,
            -1.96f,
            -1.6449f,
            -1.2816f,
            -0.8416f,
            -0.5244f,
            -0.2533f,
            0,
            0.2533f,
            0.5244f,
            0.8416f,
            1.2816f,
            1.6449f,
            1.96f,
            2.3263f,
            2.5758f,
            3.0902f,
            4,
        ]);

    public float[] Quantiles { get; }

    /// <summary>
    /// The shape of a sample. Its ends continue the last slope, so that one wild error cannot stretch them.
    /// </summary>
    public static ErrorDistribution Of(IEnumerable<double> errors)
    {
        var sorted = errors.Order().ToArray();
        var quantiles = Array.ConvertAll(Levels, level => (float)sorted[(int)Math.Round(level * (sorted.Length - 1))]);
        quantiles[0] = (2 * quantiles[1]) - quantiles[2];
        quantiles[^1] = (2 * quantiles[^2]) - quantiles[^3];
        return new ErrorDistribution(quantiles);
    }

    public double Quantile(double probability) => Interpolate(Levels, Quantiles, probability);

    public double Probability(double error) => Interpolate(Quantiles, Levels, error);

    /// <summary>
    /// The mean and the standard deviation of e to the power of the error, once each side is stretched.
    /// </summary>
    public (double Mean, double Sd) Moments(double belowScale, double aboveScale)
    {
        var mean = 0.0;
        var squares = 0.0;
        var lastLevel = 0.0;
        var lastPower = 0.0;
        var lastValue = 1.0;
        foreach (var (level, error) in knots)
        {
            var power = error * (error < 0 ? belowScale : aboveScale);
            var value = Math.Exp(power);
            var average =
                Math.Abs(power - lastPower) > 1e-6
                    ? (value - lastValue) / (power - lastPower)
                    : (value + lastValue) / 2;
            mean += (level - lastLevel) * average;
            squares += (level - lastLevel) * average * (value + lastValue) / 2;
            lastLevel = level;
            lastPower = power;
            lastValue = value;
        }

        return (mean, Math.Sqrt(Math.Max(0, squares - (mean * mean))));
    }

    private static double Interpolate(float[] from, float[] to, double value)
    {
        var after = 0;
        while (after < from.Length && from[after] <= value)
        {
            after++;
        }

        return after == 0 ? to[0]
            : after == from.Length ? to[^1]
            : double.Lerp(to[after - 1], to[after], (value - from[after - 1]) / (from[after] - from[after - 1]));
    }
}
