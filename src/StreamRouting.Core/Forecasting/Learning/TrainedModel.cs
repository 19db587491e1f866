using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// What is learnt beyond the usual times. The newest days are kept from the residual model, to try it and to calibrate
/// on.
/// </summary>
/// <remarks>
/// It is trained afresh for each date, from a fixed seed. The newest quarter of the days is held out, and each day's
/// historical profiles come from the other days, so that no example has seen its own answer. About 1,200 links are
/// studied, along random routes, so a large network costs no more to train on.
/// </remarks>
/// <param name="ResidualModel">Null where there was too little to learn from, or where it did no better than the
/// deviation decay.</param>
/// <param name="Calibration">Turns a route's forecast into a distribution.</param>
/// <param name="RecentCoverage">The share of the newest day's trials inside the interval that the days before it
/// gave.</param>
internal sealed record TrainedModel(
    ResidualModel? ResidualModel,
    DetectorCalibration Calibration,
    double? RecentCoverage
)
{
    /// <summary>The most days that are sampled, newest first.</summary>
    public const int MaxDays = 35;

    public const int LeastDays = 4;

    private const int MaxHeldOutDays = 7;

    public static TrainedModel None { get; } = new(null, DetectorCalibration.Cautious, null);

    public static TrainedModel From(
        RoadNetwork network,
        RoadNeighbours neighbours,
        HoldoutRoutes routes,
        IReadOnlyList<TrainingDay> days,
        CancellationToken cancellation
    )
    {
        if (days.Count < LeastDays || routes.Routes.Count == 0)
        {
            return None;
        }

        var heldOut = days.TakeLast(Math.Clamp(days.Count / 4, 2, MaxHeldOutDays)).ToList();
        var (plain, residual) = Together(
            () => Try(null),
            () =>
                TrainingSet.Draw(network, neighbours, [.. days.SkipLast(heldOut.Count)], routes.Links) is { } examples
                    ? ResidualModel.Train(examples, cancellation)
                    : null
        );
        var learnt = residual is null ? null : Try(residual);
        (residual, var trials) =
            learnt is not null && TotalError(learnt) < TotalError(plain) ? (residual, learnt) : (null, plain);
        var (earlier, calibration) = Together(
            () => DetectorCalibration.Fit([.. trials.SkipLast(1).SelectMany(day => day)]),
            () => DetectorCalibration.Fit([.. trials.SelectMany(day => day)])
        );
        return new TrainedModel(residual, calibration, earlier.CoverageOf(trials[^1]));

        List<List<HoldoutTrip>> Try(ResidualModel? candidate) =>
            [
                .. heldOut
                    .AsParallel()
                    .AsOrdered()
                    .WithCancellation(cancellation)
                    .Select(day =>
                        HoldoutEvaluation.Run(network, new Predictor(network, neighbours, candidate), routes, day)
                    ),
            ];
    }

    public static TrainedModel Load(BinaryReader saved) =>
        new(
            saved.ReadBoolean() ? ResidualModel.Load(saved) : null,
            DetectorCalibration.Load(saved),
            saved.ReadDouble() is >= 0 and var coverage ? coverage : null
        );

    public void Save(BinaryWriter writer)
    {
        writer.Write(ResidualModel is not null);
        ResidualModel?.Save(writer);
        Calibration.Save(writer);
        writer.Write(RecentCoverage ?? -1);
    }

    private static (TAside, TMain) Together<TAside, TMain>(Func<TAside> aside, Func<TMain> main)
    {
        var started = Task.Run(aside);
        var result = main();
        return (started.GetAwaiter().GetResult(), result);
    }

    private static double TotalError(List<List<HoldoutTrip>> days) =>
        days.Sum(day => day.Sum(trial => Math.Abs(trial.Error)));
}
