using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Archive;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>
/// Takes the detector readings of a replay that are older than the window straight to the archive, where the pipeline
/// would reject them. So years may be replayed in any order, and a file may be sorted by sensor.
/// </summary>
/// <param name="store">The store.</param>
/// <param name="head">How it stood when the replay began.</param>
/// <param name="drain">Returns once all that was sent to the pipeline is stored.</param>
internal sealed class ArchiveBackfill(Store store, StoreMetadata head, Action drain)
{
    // Some 200 MB. Each flush writes every date that it touches again.
    private const int MaxHeld = 8_000_000;

    private readonly ArchiveFolder folder = head.Archive!;
    private readonly SortedDictionary<LocalDate, Dictionary<string, List<Sample>>> held = [];
    private readonly List<LostReadings> lost = [];
    private int heldCount;
    private LocalDate? oldest = head.Oldest;
    private DateInterval? sent;
    private LocalDay day;

    /// <summary>The dates that a flush would write.</summary>
    public int HeldDates => held.Count;

    public IReadOnlyList<LostReadings> Lost => lost;

    /// <summary>False where the reading is for the pipeline, which it must then be sent to.</summary>
    public bool TryTake(Reading reading, Instant wallClock)
    {
        if (ReadingValidator.ValidateTime(reading.Time, wallClock) is not null)
        {
            return false;
        }

        var interval = FiveMinutes.Containing(reading.Time);
        day = day.Contains(interval) ? day : store.Calendar.DayOf(interval);
        if (!(day.Date < oldest) && sent?.Contains(day.Date) != true)
        {
            Widen();
        }

        if (
            !(day.Date < oldest)
            || reading is not DetectorReading detector
            || ReadingValidator.Validate(detector, store.Network, wallClock, out _).Sample is not { } sample
        )
        {
            return false;
        }

        var sensors = held.GetValueOrDefault(day.Date) ?? (held[day.Date] = []);
        (sensors.GetValueOrDefault(detector.SensorId) ?? (sensors[detector.SensorId] = [])).Add(sample);
        if (++heldCount == MaxHeld)
        {
            FlushAsync().GetAwaiter().GetResult();
        }

        return true;
    }

    public async Task FlushAsync()
    {
        var sensorsOn = store
            .Network.Sensors.SelectMany(
                sensor => sensor.Links,
                (sensor, link) => (Sensor: sensor.Id, Link: store.Network[link].Id)
            )
            .ToLookup(each => each.Link, each => each.Sensor);

        // What Redis still holds of these dates came first, and the rule for late readings needs it in the file.
        if (held.Count > 0 && await store.Metadata.ReadAsync() is { HasExpiredDays: true })
        {
            await Aggregating.RetentionWorker.ExpireAsync(store);
        }

        foreach (var (date, samples) in held)
        {
            await store.Archive.ChangeAsync(folder, date, (link, archived) => Task.Run(() =>
                {
                    var accumulator = new CellAccumulator(store.Calendar, [], _ => archived);
                    foreach (var sensor in sensorsOn[link].Where(samples.ContainsKey))
                    {
                        accumulator.Add(sensor, samples[sensor]);
                    }

                    accumulator.SealAll();
                    lock (lost)
                    {
                        lost.AddRange(accumulator.Lost);
                    }

                    return accumulator.Written.GetValueOrDefault(date) ?? archived;
                }));
        }

        held.Clear();
        heldCount = 0;
    }

    // Readings that are on their way together must fit one window, or the later could expire the earlier's date first.
    private void Widen()
    {
        sent = new(LocalDate.Min(day.Date, sent?.Start ?? day.Date), LocalDate.Max(day.Date, sent?.End ?? day.Date));
        if (sent.Length > head.HistoryDays)
        {
            drain();
            oldest = store.Metadata.ReadAsync().GetAwaiter().GetResult().Oldest;
            sent = day.Date < oldest ? null : new(day.Date, day.Date);
        }
    }
}
