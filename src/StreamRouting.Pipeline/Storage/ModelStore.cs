using System.Text;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Incidents;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The forecast model of each date. It is a function of the days before, so any process may fit it and all get the
/// same; Redis only spares them the work.
/// </summary>
internal sealed class ModelStore(Store store, PipelineOptions options)
{
    private const string BasisField = "derived_from";
    private const string ModelField = "model";

    private static readonly TimeSpan KeptFor = TimeSpan.FromDays(7);

    // That of a metropolis takes over 100 MB.
    private static readonly TimeSpan LargeKeptFor = TimeSpan.FromDays(2);

    /// <summary>Changes whenever the model of <paramref name="date"/> would.</summary>
    public string BasisOf(LocalDate date, StoreMetadata head, IReadOnlyList<Incident> incidents)
    {
        var calendar = store.Calendar;
        var midnight = calendar.Day(date).First.Start;
        return Digest.Of([
            $"{store.Format.Fingerprint} {Keys.FieldOf(date)} {calendar.TypeOf(date)}{head.Prior}",
            .. HistoryStore
                .ArchivedBefore(date, head)
                .Select(
                    FormattableString (day) =>
                        $"{File.GetLastWriteTimeUtc(head.Archive!.CellsOf(day)).Ticks} {calendar.TypeOf(day)}"
                ),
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
        var today = store.Calendar.DateOf(head.Now());
        var archived = HistoryStore.ArchivedBefore(date, head);
        var inputs = new ModelInputs(
            store.Network,
            store.Calendar,
            new StoredDays(store.History, head, [.. archived, .. head.Days.Keys]),
            incidents,
            PipelineOptions.MaxHistoryDays
        )
        {
            Rollups = archived is [] ? new StoredRollups(store, head, incidents, renews: date == today) : null,
            Drives = new StoredDrives(store.Drives, [.. head.DriveDays.Keys]),
            Prior = await store.Prior.ReadAsync(head),
            Override = options.Forecaster,
        };

        // A model is a megabyte or more, so dates outside the window and the week after it share one key.
        var key = store.Keys.Model(date >= head.Oldest && date <= today.PlusWeeks(1) ? date : null);
        var kept = await store.Redis.ReadAsync(key, BasisField, ModelField);
        if (
            kept[0] == basis
            && await OnOwnThread(() => Load(inputs, date, kept[1], part => ReadPart(key, basis, part))) is { } loaded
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
            store.Redis.RunAsync(database => database.KeyDeleteAsync(store.Keys.Model(oldest.PlusDays(-back))))
        );

    // Fitting blocks on Redis and computes for seconds; on a pool thread it would hold up the replies that it waits
    // for.
    private static Task<T> OnOwnThread<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static string FieldOf(int part) => FormattableString.Invariant($"usual:{part}");

    private DayModel? Load(ModelInputs inputs, LocalDate date, ReadOnlyMemory<byte> saved, Func<int, byte[]?> readPart)
    {
        var model = DayModel.Load(inputs, date, saved.Span, readPart);

        // A server outlives the key, and must answer while Redis is away. A command reads the usual days that it is
        // likely to need here too, since pool threads that waited for Redis would hold up its replies.
        model?.Preload(everyKind: options.Serves);

        return model;
    }

    // Each part ends with its basis, since another model may be replacing this one a field at a time.
    private byte[]? ReadPart(RedisKey key, string basis, int part) =>
        (byte[]?)store.Redis.ReadAsync(key, FieldOf(part)).GetAwaiter().GetResult()[0] is { } bytes
        && bytes.AsSpan().EndsWith(Encoding.ASCII.GetBytes(basis))
            ? bytes
            : null;

    private async Task TryKeepAsync(RedisKey key, string basis, DayModel model)
    {
        try
        {
            var keptFor = KeptFor;
            foreach (var part in model.PartsSavedApart)
            {
                keptFor = LargeKeptFor;
                byte[] bytes = [.. model.SavePart(part), .. Encoding.ASCII.GetBytes(basis)];
                await store.Redis.WriteAsync(key, new HashEntry(FieldOf(part), bytes));
            }

            await store.Redis.WriteAsync(key, new(BasisField, basis), new(ModelField, model.Save()));
            await store.Redis.RunAsync(database => database.KeyExpireAsync(key, keptFor));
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

    private sealed class StoredDays(HistoryStore history, StoreMetadata head, IReadOnlyList<LocalDate> stored)
        : IRecordedDays
    {
        public IReadOnlyList<LocalDate> Dates => stored;

        public IEnumerable<LinkHistory> Read(IReadOnlyList<LocalDate> dates) =>
            history
                .ReadObservedAsync(dates, head)
                .ToBlockingEnumerable()
                .Select(link => new LinkHistory(link.Link, link.Days));
    }
}
