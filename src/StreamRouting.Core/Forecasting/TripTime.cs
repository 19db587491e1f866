namespace StreamRouting.Core.Forecasting;

/// <summary>
/// The distribution of a trip's time. Its logarithm is <paramref name="Centre"/> plus a standard error, which is
/// stretched by <paramref name="Below"/> where it is negative and by <paramref name="Above"/> where it is positive.
/// </summary>
internal readonly record struct TripTime(double Centre, double Below, double Above, ErrorDistribution Shape)
{
    public double Quantile(double probability) => SecondsAt(Shape.Quantile(probability));

    public double ChanceWithin(double seconds) => seconds > 0 ? Shape.Probability(ErrorOf(seconds)) : 0;

    public double ErrorOf(double seconds) =>
        Math.Log(seconds) - Centre is var error && error < 0 ? error / Below : error / Above;

    public (double Mean, double Sd) Moments()
    {
        var (mean, sd) = Shape.Moments(Below, Above);
        return (Math.Exp(Centre) * mean, Math.Exp(Centre) * sd);
    }

    public TripTime WithMean(double seconds) => this with { Centre = Centre + Math.Log(seconds / Moments().Mean) };

    private double SecondsAt(double error) => Math.Exp(Centre + (error * (error < 0 ? Below : Above)));
}
