using StreamRouting.Core.Forecasting.Learning;
using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// Turns the forecasts of a route's links into the distribution of its time, from trips rebuilt from detectors.
/// Quantile regression sets the centre and the width on each side, and the errors measured in those widths give the
/// shape, as in conformal prediction. Correlation between links is thus measured and not assumed.
/// </summary>
internal sealed class DetectorCalibration
{
    private const int LeastTrials = 1000;
    private const int Inputs = Matrices.ColumnBlock / 2;
    private const int Centre = 0;
    private const int Below = Inputs;
    private const int Above = 2 * Inputs;
    private const int Steps = 600;
    private const int BatchSize = 500;
    private const double Tail = 0.05;

    // Even a road that has never varied is not promised to the second, and an untried forecast is given far more room.
    private const double LeastWidth = 0.005;
    private const double LeastCautiousSpread = 0.15;

    // A single vehicle is far more often much slower than the median than much quicker.
    private const double ThinSkew = 0.15;

    private readonly Standardiser? inputs;
    private readonly float[] weights;
    private readonly ErrorDistribution shape;

    private DetectorCalibration(Standardiser? inputs, float[] weights, ErrorDistribution shape)
    {
        this.inputs = inputs;
        this.weights = weights;
        this.shape = shape;
    }

    /// <summary>For too little history: a log-normal time, as if all the links' errors went together.</summary>
    public static DetectorCalibration Cautious { get; } = new(null, [], ErrorDistribution.Normal);

    public bool IsFitted => inputs is not null;

    public static DetectorCalibration Fit(IReadOnlyList<HoldoutTrip> trials)
    {
        if (trials.Count < LeastTrials)
        {
            return Cautious;
        }

        var rows = new float[trials.Count * Inputs];
        for (var trial = 0; trial < trials.Count; trial++)
        {
            Describe(trials[trial].Forecast, rows.AsSpan(trial * Inputs, Inputs));
        }

        var inputs = Standardiser.Of(rows, Inputs);
        for (var at = 0; at < rows.Length; at += Inputs)
        {
            inputs.Apply(rows.AsSpan(at, Inputs));
        }

        var weights = Regress(rows, [.. trials.Select(trial => (float)(trial.Error / SpreadOf(trial.Forecast)))]);
        var unshaped = new DetectorCalibration(inputs, weights, ErrorDistribution.Normal);
        var errors = trials.Select(trial => unshaped.TimeOf(trial.Forecast).ErrorOf(trial.ActualSeconds));
        return new DetectorCalibration(inputs, weights, ErrorDistribution.Of(errors));
    }

    public static DetectorCalibration Load(BinaryReader saved) =>
        saved.ReadBoolean()
            ? new(Standardiser.Load(saved), saved.ReadFloats(), new ErrorDistribution(saved.ReadFloats()))
            : Cautious;

    public void Save(BinaryWriter writer)
    {
        writer.Write(IsFitted);
        if (inputs is not null)
        {
            inputs.Save(writer);
            writer.WriteFloats(weights);
            writer.WriteFloats(shape.Quantiles);
        }
    }

    /// <summary>
    /// No trial has driven a road that has no detector, so a trip mostly on such roads is not vouched for.
    /// </summary>
    public bool Covers(in RouteAccumulator trip) =>
        IsFitted && trip.ShareOn(Basis.FreeFlow) + trip.ShareOn(Basis.Simulated) + trip.ThinShare < 0.5;

    public TripTime TimeOf(in RouteAccumulator trip)
    {
        if (!Covers(trip))
        {
            var wide = Math.Max(LeastCautiousSpread, trip.SumOfSds / trip.Seconds);
            var skew = ThinSkew * trip.ThinShare;
            return new TripTime(0, wide * (1 - skew), wide * (1 + skew), ErrorDistribution.Normal).WithMean(
                trip.Seconds
            );
        }

        Span<float> row = stackalloc float[Inputs];
        Describe(trip, row);
        inputs!.Apply(row);
        var spread = SpreadOf(trip);
        return new TripTime(
            Math.Log(trip.Seconds) + (spread * Dot(weights, Centre, row)),
            Math.Max(LeastWidth, spread * MathF.Exp(Dot(weights, Below, row))),
            Math.Max(LeastWidth, spread * MathF.Exp(Dot(weights, Above, row))),
            shape
        );
    }

    /// <summary>
    /// The share of trials between the 5th and the 95th percentile; null if there are none, or nothing was learnt.
    /// </summary>
    public double? CoverageOf(IReadOnlyList<HoldoutTrip> trials) =>
        IsFitted && trials.Count > 0
            ? trials.Average(trial =>
                TimeOf(trial.Forecast).ChanceWithin(trial.ActualSeconds) is >= Tail and <= 1 - Tail ? 1.0 : 0
            )
            : null;

    private static double SpreadOf(in RouteAccumulator trip) => Math.Sqrt(trip.Variance) / trip.Seconds;

    private static void Describe(in RouteAccumulator trip, Span<float> row)
    {
        var spread = (float)Math.Log(SpreadOf(trip));
        row[0] = spread;
        row[1] = (float)Math.Log(trip.SumOfSds / Math.Sqrt(trip.Variance));
        row[2] = (float)Math.Log(trip.Seconds);
        row[3] = (float)Math.Log(trip.Seconds / trip.FreeFlowSeconds);
        row[4] = (float)trip.Freshness;
        row[5] = (float)trip.ShareOn(Basis.Live);
        row[6] = (spread + 3) * (spread + 3);
    }

    // Minimises the pinball losses of the median and of both tails, for errors in units of the forecast's own spread.
    private static float[] Regress(float[] rows, float[] errors)
    {
        var weights = new float[4 * Inputs];
        var gradient = new float[4 * Inputs];
        var optimiser = new Adam(weights);
        var random = new Random(1);
        for (var step = 0; step < Steps; step++)
        {
            Array.Clear(gradient);
            for (var drawn = 0; drawn < BatchSize; drawn++)
            {
                var trial = random.Next(errors.Length);
                var row = rows.AsSpan(trial * Inputs, Inputs);
                var error = errors[trial] - Dot(weights, Centre, row);
                var below = MathF.Exp(Dot(weights, Below, row));
                var above = MathF.Exp(Dot(weights, Above, row));
                for (var input = 0; input < Inputs; input++)
                {
                    gradient[Centre + input] -= row[input] * Math.Sign(error);
                    gradient[Below + input] += row[input] * (float)(Tail - (-error > below ? 1 : 0));
                    gradient[Above + input] += row[input] * (float)(Tail - (error > above ? 1 : 0));
                }
            }

            optimiser.Step(gradient, 0.02f * (1 - ((float)step / Steps)));
        }

        return weights;
    }

    private static float Dot(float[] weights, int from, ReadOnlySpan<float> row) =>
        Matrices.Dot(weights.AsSpan(from, Inputs), row);
}
