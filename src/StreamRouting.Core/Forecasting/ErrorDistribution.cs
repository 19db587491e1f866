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

    private readonly Sums below;
    private readonly Sums above;

    public ErrorDistribution(float[] quantiles)
    {
        Quantiles = quantiles;
        const int Slices = 1000;
        for (var slice = 0; slice < Slices; slice++)
        {
            var error = Quantile((slice + 0.5) / Slices);
            ref var side = ref error < 0 ? ref below : ref above;
            side = new(side.Sum + (error / Slices), side.Squares + (error * error / Slices));
        }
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

    /// <summary>The standard deviation once each side is stretched.</summary>
    public double Sd(double belowScale, double aboveScale)
    {
        var mean = (belowScale * below.Sum) + (aboveScale * above.Sum);
        return Math.Sqrt(
            Math.Max(
                0,
                (belowScale * belowScale * below.Squares) + (aboveScale * aboveScale * above.Squares) - (mean * mean)
            )
        );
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

    private readonly record struct Sums(double Sum, double Squares);
}
