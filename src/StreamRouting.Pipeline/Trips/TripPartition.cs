using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Trips;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Trips;

/// <summary>The trips of one partition as they are stored, and what of them is not yet stored and sent.</summary>
internal sealed class TripPartition
{
    private readonly Dictionary<string, StoredTrip> trips = [];

    public IReadOnlyDictionary<string, StoredTrip> Trips => trips;

    public int OpenCount { get; private set; }

    /// <summary>Null for a trip that is forgotten.</summary>
    public Dictionary<string, StoredTrip?> Unstored { get; } = [];

    public List<TripUpdateMessage> Unsent { get; } = [];

    /// <summary>The trips that have arrived and are not yet judged.</summary>
    public List<(TripPromises Promises, DateTimeOffset At)> Arrivals { get; } = [];

    /// <summary>Replaces a trip, or with null forgets it.</summary>
    public void Put(string id, StoredTrip? trip)
    {
        OpenCount -= trips.Remove(id, out var before) && before.Request is not null ? 1 : 0;
        Unstored[id] = trip;
        if (trip is not null)
        {
            trips[id] = trip;
            OpenCount += trip.Request is null ? 0 : 1;
        }
    }

    /// <summary>Of a trip that has ended, only its last update is kept, and that names no place.</summary>
    public void Tell(TripUpdateMessage update)
    {
        var id = update.TripId;
        if (
            update.Status == TripStatus.Arrived.WireName()
            && trips[id] is { Promises: { } promises, Request.Record: not false }
        )
        {
            Arrivals.Add((promises, update.AsOf));
        }

        Put(
            id,
            update.IsFinal
                ? new StoredTrip(null, update, update.PublishedAt)
                : trips[id] with
                {
                    Update = update,
                    Promises = TripOutcomes.After(trips[id], update),
                }
        );
        Unsent.Add(update);
    }
}
