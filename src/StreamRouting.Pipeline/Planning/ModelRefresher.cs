using Microsoft.Extensions.Logging;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Incidents;
using StreamRouting.Pipeline.Monitoring;
using StreamRouting.Pipeline.Storage;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Pipeline.Planning;

/// <summary>
/// Has a model ready at all times, and replaces it in the background when the date or the history changes.
/// </summary>
internal sealed class ModelRefresher(WorkerContext context, ILogger log)
{
    // During a backfill the history changes all the time. Fitting waits for a pause, but not for ever.
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(1);

    private readonly TimeProvider time = context.Options.Time;
    private long changedAt;
    private long? outdatedAt;
    private DayModel? model;
    private Task<DayModel>? fitting;
    private string? wanted;

    public bool IsCurrent => fitting is null && outdatedAt is null;

    /// <summary>The fit that has been started and not yet taken up, if there is one.</summary>
    public Task? Fitting => fitting;

    /// <summary>The best model at hand. Only the first call waits for one.</summary>
    public DayModel For(
        LocalDate date,
        StoreMetadata head,
        IReadOnlyList<Incident> incidents,
        CancellationToken cancellation
    )
    {
        if (context.Store.Models.BasisOf(date, head, incidents) is var basis && basis != wanted)
        {
            wanted = basis;
            changedAt = time.GetTimestamp();
            outdatedAt ??= changedAt;
        }

        if (
            fitting is null
            && outdatedAt is { } since
            && (model is null || time.GetElapsedTime(changedAt) > Pause || time.GetElapsedTime(since) > LongestWait)
        )
        {
            outdatedAt = null;
            fitting = context.Outages.Redis.RetryAsync(
                () => context.Store.Models.GetAsync(date, head, incidents, cancellation),
                cancellation
            );
        }

        if (model is null || fitting is { IsCompleted: true })
        {
            model = fitting!.GetAwaiter().GetResult();
            fitting = null;
            var learntFor = Keys.FieldOf(model.Date);
            log.ModelReady(learntFor, model.HistoryDays);
            if (model.RecentCoverage is { } coverage)
            {
                context.Metrics.Coverage.Record(coverage);
            }
        }

        return model;
    }
}
