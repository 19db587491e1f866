using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The forecast model of each date. It is a function of the days before, so any process may fit it and all get the
/// same; Redis only spares them the work.
/// </summary>
internal sealed class ModelStore(
    RedisConnection redis,
    Keys keys,
    CellStore cells,
    DriveStore drives,
    PriorStore prior,
    RoadNetwork network,
    TrafficCalendar calendar,
    string fingerprint,
    IForecastOverride? forecaster
)
{
    private const string BasisField = "derived_from";
    private const string ModelField = "model";

    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(7);

    /// <summary>Changes whenever the model of <paramref name="date"/> would.</summary>
    public string BasisOf(LocalDate date, StoreMetadata head, IReadOnlyList<Incident> incidents)
    {
        var midnight = calendar.Day(date).First.Start;
        return Digest.Of([
            $"{fingerprint} {Keys.FieldOf(date)} {calendar.TypeOf(date)}{head.Prior}",
            .. head
                .Days.Concat(head.DriveDays)
                .Where(day => day.Key < date)
                .Select(FormattableString (day) => $"{day.Value} {calendar.TypeOf(day.Key)}"),
            .. incidents
                .Where(incident => incident.Start < midnight)
                .Select(
                    FormattableString (incident) =>
                        $"{incident.Start} {Instant.Min(incident.End, midnight)} {string.Join(',', incident.Links)}"
                ),
        ]);
    }

    public async Task<DayModel> GetAsync(
        LocalDate date,
        StoreMetadata head,
        IReadOnlyList<Incident> incidents,
        CancellationToken cancellation
    )
    {
        var basis = BasisOf(date, head, incidents);
        var inputs = new ModelInputs(
            network,
            calendar,
            new StoredDays(cells, [.. head.Days.Keys]),
            incidents,
            PipelineOptions.MaxHistoryDays
        )
        {
            Drives = new StoredDrives(drives, [.. head.DriveDays.Keys]),
            Prior = await prior.ReadAsync(head),
            Override = forecaster,
        };

        // A model is about a megabyte, so dates outside the window and the week after it share one key.
        var isNear = date >= head.Oldest && date <= calendar.DateOf(head.Now()).PlusWeeks(1);
        var key = keys.Model(isNear ? date : null);
        var kept = await redis.ReadAsync(key, BasisField, ModelField);
        if (
            kept[0] == basis
            && await OnOwnThread(() => DayModel.Load(inputs, date, ((ReadOnlyMemory<byte>)kept[1]).Span)) is { } loaded
        )
        {
            return loaded;
        }

        var model = await OnOwnThread(() => DayModel.Fit(inputs, date, cancellation));
        if (model.HistoryDays > 0)
        {
            await TryKeepAsync(key, basis, model);
        }

        return model;
    }

    /// <summary>
    /// Deletes the models of the month before the window. After a longer jump, the others lapse by themselves.
    /// </summary>
    public Task ExpireAsync(LocalDate oldest) =>
        RedisConnection.EachAsync(Enumerable.Range(1, 31), back =>
            redis.RunAsync(database => database.KeyDeleteAsync(keys.Model(oldest.PlusDays(-back))))
        );

    // Fitting blocks on Redis and computes for seconds; on a pool thread it would hold up the replies that it waits
    // for.
    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private async Task TryKeepAsync(StackExchange.Redis.RedisKey key, string basis, DayModel model)
    {
        try
        {
            await redis.WriteAsync(key, new(BasisField, basis), new(ModelField, model.Save()));
            await redis.RunAsync(database => database.KeyExpireAsync(key, KeptFor));
        }
        catch (UnavailableException)
        {
            // A replica or a full server can still be asked for routes. The next asker fits the model again.
        }
    }

    private sealed class StoredDrives(DriveStore drives, IReadOnlyList<LocalDate> stored) : IRecordedDrives
    {
        public IReadOnlyList<LocalDate> Dates => stored;

        public IReadOnlyList<Drive> EndedOn(LocalDate date) => drives.EndedOnAsync(date).GetAwaiter().GetResult();
    }

    private sealed class StoredDays(CellStore cells, IReadOnlyList<LocalDate> stored) : IRecordedDays
    {
        public IReadOnlyList<LocalDate> Dates => stored;

        public IEnumerable<LinkHistory> Read(IReadOnlyList<LocalDate> dates) =>
            cells.ReadObservedAsync(dates).ToBlockingEnumerable().Select(link => new LinkHistory(link.Link, link.Days));
    }
}
