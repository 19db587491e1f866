using StreamRouting.Core.Drives;
using StreamRouting.Core.History;
using StreamRouting.Core.Matching;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Locating;

/// <summary>The drives that come of one batch of readings.</summary>
/// <param name="store">Where they go.</param>
/// <param name="keepsDrives">False where the deployment is to keep none.</param>
internal sealed class DriveBatch(Store store, bool keepsDrives)
{
    private readonly TripResolver resolver = new(store.Network);
    private readonly List<(Drive Drive, ConsumedRecord? Message)> drives = [];

    public static Rejection Full { get; } =
        new(
            Rejection.SampleFull,
            $"{DriveStore.MaxPerInterval} drives that ended in the same five minutes are kept already"
        );

    public bool IsEmpty => drives.Count == 0;

    /// <summary>Places a trip, or says why not.</summary>
    public Rejection? Add(FinishedTrip trip, ConsumedRecord? message = null)
    {
        var (drive, rejection) = keepsDrives
            ? resolver.Resolve(trip)
            : new(null, new(Rejection.NotKept, "this deployment keeps no drives"));
        drives.AddRange(drive is null ? [] : [(drive, message)]);
        return rejection;
    }

    public void Add(MatchedTrail trail) =>
        drives.AddRange(
            keepsDrives ? TrailDrives.Of(store.Network, trail).Select(drive => (drive, (ConsumedRecord?)null)) : []
        );

    /// <summary>Stores the drives, and gives the messages of the finished trips for which there was no room.</summary>
    public async Task<List<ConsumedRecord>> StoreAsync(StoreMetadata head)
    {
        var left = await store.Drives.AddAsync(drives.ConvertAll(each => each.Drive));

        // Cells move the event clock. Where there are none, finished trips are all that tells the time.
        if (head.Days.Count == 0 && drives.Where(each => each.Message is not null).ToList() is [_, ..] reported)
        {
            await store.Metadata.AdvanceClockAsync(
                new Dictionary<string, NodaTime.Instant> { [Sample.Probes] = reported.Max(each => each.Drive.End) }
            );
        }

        List<ConsumedRecord> refused =
        [
            .. drives.Where(each => left.Contains(each.Drive)).Select(each => each.Message).OfType<ConsumedRecord>(),
        ];
        drives.Clear();
        return refused;
    }
}
