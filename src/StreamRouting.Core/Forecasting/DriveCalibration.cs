using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Forecasting;

/// <summary>A drive that the model had not seen: what was forecast, what it took, and how much it counts.</summary>
internal readonly record struct DriveTrial(RouteAccumulator Forecast, double Seconds, float Weight = 1)
{
    public double Error => Math.Log(Seconds / Forecast.Seconds);
}

/// <summary>
/// The distribution of a trip's time, from how real drives went. Regression on the trip's length, turns, congestion and
/// evidence sets the median and the width on each side, and the errors measured in those widths give the shape. Each is
/// shrunk towards a plain log-normal, so a few drives move it little and many decide it.
/// </summary>
internal sealed class DriveCalibration(Standardiser inputs, float[] weights, ErrorDistribution shape)
{
    public const int LeastTrials = 30;

    private const int Inputs = 12;
    private const int Centre = 0;
    private const int Both = Inputs;
    private const int Skew = 2 * Inputs;
    private const int Steps = 60;

    // The width before any drive, and the prior standard deviations of the weights, for inputs of unit spread.
    private const float PriorWidth = 0.2f;
    private const float CentreSd = 0.03f;
    private const float WidthSd = 0.1f;
    private const float SkewSd = 0.04f;
    private const float ConstantSd = 0.7f;

    // The normal shape counts as this many trials.
    private const float TrialsOfPrior = 100;

    // Rounds off the absolute error, in the logarithm of the time.
    private const float Smoothing = 0.02f;

    private const double LeastWidth = 0.01;
    private const double MostExtraWidth = 2;

    /// <summary>Null with too few trials.</summary>
    public static DriveCalibration? Fit(IReadOnlyList<DriveTrial> trials)
    {
        if (trials.Count < LeastTrials)
        {
            return null;
        }

        var rows = new float[trials.Count * Inputs];
        foreach (var (at, trial) in trials.Index())
        {
            Describe(trial.Forecast, rows.AsSpan(at * Inputs, Inputs));
        }

        var inputs = Standardiser.Of(rows, Inputs);
        for (var at = 0; at < rows.Length; at += Inputs)
        {
            inputs.Apply(rows.AsSpan(at, Inputs));
        }

        var weights = Regress(rows, trials);
        var unshaped = new DriveCalibration(inputs, weights, ErrorDistribution.Normal);
        var measured = ErrorDistribution.Of(
            trials.Select(trial => unshaped.TimeOf(trial.Forecast).ErrorOf(trial.Seconds))
        );

        // Errors in the trials that were fitted to are a little small, as in Student's t.
        var trust = trials.Count / (trials.Count + TrialsOfPrior);
        var stretch = 1 + (4f / trials.Count);
        var quantiles = ErrorDistribution.Normal.Quantiles.Zip(measured.Quantiles, (normal, seen) =>
            stretch * float.Lerp(normal, seen, trust)
        );
        return new DriveCalibration(inputs, weights, new ErrorDistribution([.. quantiles]));
    }

    public static DriveCalibration Load(BinaryReader saved) =>
        new(Standardiser.Load(saved), saved.ReadFloats(), new ErrorDistribution(saved.ReadFloats()));

    public void Save(BinaryWriter writer)
    {
        inputs.Save(writer);
        writer.WriteFloats(weights);
        writer.WriteFloats(shape.Quantiles);
    }

    public TripTime TimeOf(in RouteAccumulator trip)
    {
        Span<float> row = stackalloc float[Inputs];
        Describe(trip, row);

        // A trip shorter than any that was tried hangs still more on one signal.
        var shortfall = Math.Clamp(Math.Exp((inputs.RangeOf(0).Least - row[0]) / 4), 1, MostExtraWidth);
        inputs.Apply(row);
        var width = shortfall * PriorWidth * Math.Exp(Dot(weights, Both, row));
        var skew = Math.Exp(Dot(weights, Skew, row));
        return new TripTime(
            Math.Log(trip.Seconds) + Dot(weights, Centre, row),
            Math.Max(LeastWidth, width / skew),
            Math.Max(LeastWidth, width * skew),
            shape
        );
    }

    private static void Describe(in RouteAccumulator trip, Span<float> row)
    {
        row[0] = (float)Math.Log(trip.Seconds);
        row[1] = (row[0] - 6) * (row[0] - 6);
        row[2] = (float)Math.Log((1 + trip.Metres) / trip.Seconds);
        row[3] = (float)Math.Log(trip.Seconds / trip.FreeFlowSeconds);
        row[4] = (float)Math.Log(trip.SumOfSds / trip.Seconds);
        row[5] = (float)(trip.ShareOn(Basis.FreeFlow) + trip.ShareOn(Basis.Simulated));
        row[6] = (float)(60 * trip.Turns / (60 + trip.Seconds));
        row[7] = (float)trip.Freshness;
        row[8] = (float)trip.ShareOn(Basis.Live);
        row[9] = (float)trip.ThinShare;
    }

    // First the median, by absolute errors. Then the two widths, by the likelihood of a Laplace law on each side, which
    // a wild trip moves far less than a normal law's.
    private static float[] Regress(float[] rows, IReadOnlyList<DriveTrial> trials)
    {
        float[] sds =
        [
            .. new[] { CentreSd, WidthSd, SkewSd }.SelectMany(sd =>
                Enumerable.Repeat(sd, Inputs - 1).Append(sd == SkewSd ? WidthSd : ConstantSd)
            ),
        ];
        var errors = trials.Select(trial => (float)trial.Error).ToArray();
        var meanAbsolute = MathF.Sqrt(2 / MathF.PI);
        var weights = new float[sds.Length];

        double Loss(float[] point, float[] gradient)
        {
            var total = 0.0;
            for (var at = 0; at < point.Length; at++)
            {
                gradient[at] = point[at] / (sds[at] * sds[at]);
                total += point[at] * gradient[at] / 2;
            }

            for (var trial = 0; trial < errors.Length; trial++)
            {
                var row = rows.AsSpan(trial * Inputs, Inputs);
                var error = errors[trial] - Dot(point, Centre, row);
                var side = errors[trial] < Dot(weights, Centre, row) ? -1 : 1;
                var logWidth = Dot(point, Both, row) + (side * Dot(point, Skew, row));
                var scale = meanAbsolute * PriorWidth * MathF.Exp(logWidth);
                var size = float.Hypot(error, Smoothing);
                var weight = trials[trial].Weight;
                total += weight * (logWidth + (size / scale));
                for (var input = 0; input < Inputs; input++)
                {
                    gradient[Centre + input] -= weight * row[input] * error / size / scale;
                    gradient[Both + input] += weight * row[input] * (1 - (size / scale));
                    gradient[Skew + input] += weight * row[input] * side * (1 - (size / scale));
                }
            }

            return total;
        }

        foreach (var free in new[] { Centre..Skew, Both.. })
        {
            var inverse = new float[weights.Length];
            inverse.AsSpan(free).Fill(1f / errors.Length);
            float[] point = [.. weights];
            LimitedMemoryBfgs.Minimise(Loss, point, inverse, Steps);
            weights = point;
        }

        return weights;
    }

    private static float Dot(float[] weights, int from, ReadOnlySpan<float> row) =>
        Matrices.Dot(weights.AsSpan(from, Inputs), row);
}
