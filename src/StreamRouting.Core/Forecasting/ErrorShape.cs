namespace StreamRouting.Core.Forecasting;

/// <summary>A distribution of standard errors, as its quantiles at fixed levels.</summary>
internal sealed class ErrorShape
{
    private static readonly double[] Levels =
        [0, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999, 1];

    private readonly (double Sum, double Squares) below;
    private readonly (double Sum, double Squares) above;

    public ErrorShape(double[] quantiles)
    {
        Quantiles = quantiles;
        const int Slices = 1000;
        for (var slice = 0; slice < Slices; slice++)
        {
            var error = Quantile((slice + 0.5) / Slices);
            ref var side = ref error < 0 ? ref below : ref above;
            side = (side.Sum + (error / Slices), side.Squares + (error * error / Slices));
        }
    }

    public static ErrorShape Normal { get; } = new(
    [
        -4, -3.0902, -2.5758, -2.3263, -1.96, -1.6449, -1.2816, -0.8416, -0.5244, -0.2533, 0,
        0.2533, 0.5244, 0.8416, 1.2816, 1.6449, 1.96, 2.3263, 2.5758, 3.0902, 4,
    ]);

    public double[] Quantiles { get; }

    /// <summary>The shape of a sample. Its ends continue the last slope, so that one wild error cannot stretch them.</summary>
    public static ErrorShape Of(IEnumerable<double> errors)
    {
        var sorted = errors.Order().ToArray();
        var quantiles = Array.ConvertAll(Levels, level => sorted[(int)Math.Round(level * (sorted.Length - 1))]);
        quantiles[0] = (2 * quantiles[1]) - quantiles[2];
        quantiles[^1] = (2 * quantiles[^2]) - quantiles[^3];
        return new ErrorShape(quantiles);
    }

    public double Quantile(double probability) => Interpolate(Levels, Quantiles, probability);

    public double Probability(double error) => Interpolate(Quantiles, Levels, error);

    /// <summary>The standard deviation once each side is stretched.</summary>
    public double Sd(double belowScale, double aboveScale)
    {
        var mean = (belowScale * below.Sum) + (aboveScale * above.Sum);
        return Math.Sqrt(Math.Max(0, (belowScale * belowScale * below.Squares) + (aboveScale * aboveScale * above.Squares) - (mean * mean)));
    }

    private static double Interpolate(double[] from, double[] to, double value)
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
