using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis;

/// <summary>A linear function of the samples that is nowhere above a risk.</summary>
internal readonly record struct RiskTangent(double[] Weights, double Constant);

/// <summary>A way to say how unreliable a route is.</summary>
public enum RiskMeasure
{
    /// <summary>The semi-standard deviation about the benchmark: the root of the mean squared lateness.</summary>
    Ssd,

    /// <summary>The chance of taking longer than the benchmark.</summary>
    Late,

    /// <summary>The expected time beyond the benchmark.</summary>
    Lateness,

    /// <summary>The time that is enough with the probability <see cref="Risk.Level"/>.</summary>
    Percentile,

    /// <summary>The standard deviation. Like the next two, it can favour a route that is never faster.</summary>
    Sd,

    /// <summary>The semi-standard deviation about the route's own mean.</summary>
    SsdMean,

    /// <summary>The semi-standard deviation about the route's own 15th percentile.</summary>
    SsdP15,
}

/// <summary>A measure of risk, and what it is measured against.</summary>
public sealed class Risk
{
    /// <summary>By default the semi-standard deviation about <see cref="Benchmark"/>.</summary>
    public RiskMeasure Measure { get; init; }

    /// <summary>The time beyond which a trip is late. By default the least mean of any route.</summary>
    public double? Benchmark { get; init; }

    /// <summary>For <see cref="RiskMeasure.Percentile"/>, from 0 to 1. By default 0.95.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>Whether a route that is slower in no sample is sure to be no riskier.</summary>
    internal bool IsMonotone => Measure <= RiskMeasure.Percentile;

    internal bool UsesBenchmark => Measure < RiskMeasure.Percentile;

    internal bool IsConvex =>
        Measure is RiskMeasure.Ssd or RiskMeasure.Lateness or RiskMeasure.Sd or RiskMeasure.SsdMean;

    /// <summary>The order of stochastic dominance whose set holds this measure's front.</summary>
    internal int DominanceOrder =>
        Measure switch
        {
            RiskMeasure.Late or RiskMeasure.Percentile => 1,
            RiskMeasure.Lateness => 2,
            _ => 3,
        };

    internal Risk OrAbout(double benchmark) =>
        new()
        {
            Measure = Measure,
            Benchmark = Benchmark ?? benchmark,
            Level = Level,
        };

    internal double Of(ReadOnlySpan<double> samples) =>
        Measure switch
        {
            RiskMeasure.Late => Samples.UpperPartialMoment(samples, Pareto.Slack(CentreOf(samples)), 0),
            RiskMeasure.Lateness => Samples.UpperPartialMoment(samples, CentreOf(samples), 1),
            RiskMeasure.Percentile => Samples.Percentile(samples, Level),
            RiskMeasure.Sd => Samples.Sd(samples),
            _ => Samples.Ssd(samples, CentreOf(samples)),
        };

    /// <summary>
    /// For a convex measure, the plane that touches it at these samples: any samples have a risk of at least
    /// weights · samples + constant.
    /// </summary>
    internal RiskTangent TangentAt(double[] samples)
    {
        var centre = CentreOf(samples);
        var risk = Of(samples);
        var weights = Array.ConvertAll(samples, sample =>
            risk <= Pareto.Tolerance * (1 + centre) || (sample <= centre && Measure != RiskMeasure.Sd)
                ? 0
                : (Measure == RiskMeasure.Lateness ? 1 : (sample - centre) / risk) / samples.Length
        );
        var total = weights.Sum();
        return UsesBenchmark
            ? new(weights, -centre * total)
            : new(Array.ConvertAll(weights, weight => weight - (total / samples.Length)), 0);
    }

    private double CentreOf(ReadOnlySpan<double> samples) =>
        UsesBenchmark ? Benchmark ?? throw new InvalidOperationException("The benchmark has not been settled.")
        : Measure == RiskMeasure.SsdP15 ? Samples.Percentile(samples, 0.15)
        : Samples.Mean(samples);
}
