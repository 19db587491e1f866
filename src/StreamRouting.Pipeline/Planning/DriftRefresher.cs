using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>Keeps the drift current in the background, so that a closure never waits for drives to be scored.</summary>
internal sealed class DriftRefresher(WorkerContext context)
{
    private static readonly TimeSpan LeastPause = TimeSpan.FromSeconds(10);

    private DriftEstimator? estimator;
    private Task<Drift>? estimating;
    private Drift drift;
    private (FiveMinutes Interval, string? Revision) estimatedFor;
    private long estimatedAt;

    public bool IsCurrent => estimating is null;

    public Drift For(Conditions conditions, StoreMetadata head, CancellationToken cancellation)
    {
        if (estimating is { IsCompleted: true })
        {
            drift = estimating.GetAwaiter().GetResult();
            estimating = null;
            context.Metrics.Drift.Record(Math.Exp(drift.Shift) - 1);
        }

        var time = context.Options.Time;
        var wanted = (
            Interval: FiveMinutes.Containing(conditions.Now),
            Revision: head.DriveDays.GetValueOrDefault(conditions.Model.Calendar.DateOf(conditions.Now))
        );
        if (conditions.Model.Calibration.Drives is null && wanted.Revision is null)
        {
            return drift = default;
        }

        if (
            estimating is null
            && (
                estimator?.Model != conditions.Model
                || wanted.Interval != estimatedFor.Interval
                || (wanted != estimatedFor && time.GetElapsedTime(estimatedAt) > LeastPause)
            )
        )
        {
            var current = estimator = estimator?.Model == conditions.Model ? estimator : new(conditions.Model);
            (estimatedFor, estimatedAt) = (wanted, time.GetTimestamp());
            estimating = context.Outages.Redis.RetryAsync(
                () => context.Store.Drives.DriftAsync(current, conditions),
                cancellation
            );
        }

        return drift;
    }
}
