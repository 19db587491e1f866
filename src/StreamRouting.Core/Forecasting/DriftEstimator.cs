using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Forecasting;

/// <summary>
/// How the drives of the last hours have strayed from the calibration, as on a day of rain: a shift in the logarithm of
/// their times, and the logarithm of a factor on their spread. The default is no drift.
/// </summary>
internal readonly record struct Drift(float Shift, float Widening)
{
    private const double FadeSeconds = 2 * 3600;

    /// <summary>What is left of it for a trip that begins so much later.</summary>
    public Drift After(Duration lead) =>
        (float)Math.Exp(-Math.Max(0, lead.TotalSeconds) / FadeSeconds) is var left
            ? new(left * Shift, left * Widening)
            : this;

    public TripTime Apply(TripTime time) =>
        this == default
            ? time
            : new(time.Centre + Shift, time.Below * MathF.Exp(Widening), time.Above * MathF.Exp(Widening), time.Shape);
}

/// <summary>Scores the drives that have just ended, each once, and gives the drift. For one thread.</summary>
internal sealed class DriftEstimator(DayModel model)
{
    /// <summary>The most drives that are scored for one estimate.</summary>
    public const int MaxDrives = 1000;

    // A drive counts less as it ages, and no drift counts as so many fresh drives.
    private const double FadeSeconds = 3600;
    private const double DrivesOfNoShift = 10;
    private const double DrivesOfNoWidening = 100;

    // A wild drive counts as one at this percentile or its mirror.
    private const double Tail = 0.025;

    // Steps this fine change no promise noticeably, and a drift that stays the same keeps the forecast that was made.
    private const double Step = 0.005;

    private Dictionary<Drive, Score> scores = [];

    /// <summary>Drives that ended longer ago than this have no say.</summary>
    public static Duration Window { get; } = Duration.FromMinutes(150);

    public DayModel Model => model;

    /// <param name="now">The event time. A drive that ends after it is not yet known.</param>
    /// <param name="states">By link index, as in <see cref="Conditions"/>.</param>
    /// <param name="drives">They include all that ended within <see cref="Window"/>.</param>
    public Drift At(Instant now, IReadOnlyList<LinkState?> states, IEnumerable<Drive> drives)
    {
        var first = FiveMinutes.Containing(now) - (LinkState.MaxIntervals - 1);
        var moments = TimeOfWeek.Run(model.Calendar, first, LinkState.MaxIntervals + DeviationDecay.MaxLead);
        var series = new Dictionary<int, LinkSeries>();
        var forecaster = new DriveForecaster(model, link =>
            series.GetValueOrDefault(link)
            ?? (
                series[link] = model.SeriesOf(
                    link,
                    first,
                    moments,
                    model.SlownessOf(link < states.Count ? states[link] : null, first)
                )
            )
        );

        // As in calibration, a drive is held against the route that we would have given, and not the one that it took.
        var router = new DriveRouter(model);
        scores = drives
            .Where(drive => drive.End <= now && drive.End > now - Window && drive.Depart > first.End)
            .Distinct()
            .OrderByDescending(drive => (drive.End, drive.Seconds, drive.Links[0].Index))
            .Take(MaxDrives)
            .ToDictionary(
                drive => drive,
                drive =>
                    scores.TryGetValue(drive, out var known)
                        ? known
                        : ScoreOf(
                            model.Calibration.TimeOf(forecaster.AtDeparture(router.Quickest(drive))),
                            drive.Seconds
                        )
            );

        double Shrunk(Func<Score, double> value, double prior)
        {
            var weighted = scores
                .Select(each => (Weight: Math.Exp((each.Key.End - now).TotalSeconds / FadeSeconds), Score: each.Value))
                .ToList();
            return weighted.Sum(each => each.Weight * value(each.Score)) / (prior + weighted.Sum(each => each.Weight));
        }

        var shift = Shrunk(score => score.Error - score.ExpectedError, DrivesOfNoShift);
        var widening = Math.Log(
            1 + Shrunk(score => (Math.Abs(score.Error - shift) / score.ExpectedSize) - 1, DrivesOfNoWidening)
        );
        return new Drift(
            (float)(Math.Round(shift / Step) * Step),
            (float)(Math.Round(widening / (4 * Step)) * 4 * Step)
        );
    }

    private static Score ScoreOf(TripTime time, double seconds)
    {
        const int Slices = 20;
        double ErrorAt(double probability) =>
            Math.Log(time.Quantile(Math.Clamp(probability, Tail, 1 - Tail))) - time.Centre;
        var expected = Enumerable.Range(0, Slices).Select(slice => ErrorAt((slice + 0.5) / Slices)).ToList();
        return new(ErrorAt(time.ChanceWithin(seconds)), expected.Average(), expected.Average(Math.Abs));
    }

    /// <summary>
    /// The error in the logarithm of a drive's time, and its mean and mean size if the calibration holds.
    /// </summary>
    private readonly record struct Score(double Error, double ExpectedError, double ExpectedSize);
}
