using NodaTime;
using StreamRouting.Client;
using StreamRouting.Core.Drives;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Trips;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Trips;

/// <summary>What comes of a guided trip that has arrived.</summary>
internal sealed record TripOutcome(Drive? Drive, IReadOnlyList<(ScoreGroup Group, PromiseScore Score)> Scores);

/// <summary>Notes the promises made to a trip, and judges them when it arrives.</summary>
internal static class TripOutcomes
{
    /// <summary>The most promises of one trip that are scored.</summary>
    public const int MaxPromises = 24;

    // Updates follow each other within seconds, and are then much the same promise.
    private static readonly TimeSpan BetweenPromises = TimeSpan.FromMinutes(5);

    // An update that repeats while a traveller is silent is timed from where they were, and is no new promise.
    private static readonly TimeSpan FreshPosition = TimeSpan.FromSeconds(10);

    // A traveller who has come no further than this has not yet left.
    private const double LeftMetres = 30;

    // Arrival is known only to the nearest position, which would swamp the error of a shorter promise.
    private const double LeastSeconds = 60;

    public static TripPromises? After(StoredTrip trip, TripUpdateMessage update)
    {
        var before = trip.Request?.Record == false ? null : trip.Promises;
        var isInformed = before is null || update.PublishedAt - trip.HeardAt <= FreshPosition;
        if (
            trip.Request?.Record == false
            || update is not { ArrivalP05: { } early, ArrivalP50: { } median, ArrivalP95: { } late, Metres: { } metres }
        )
        {
            return before;
        }

        var promise = new Promise(
            update.AsOf,
            (early - update.AsOf).TotalSeconds,
            (median - update.AsOf).TotalSeconds,
            (late - update.AsOf).TotalSeconds
        );
        var isAtStart = before is { HasLeft: false } && Math.Abs(metres - before.First.Metres!.Value) < LeftMetres;
        if (before is null || before.First.To != update.To || (isAtStart && isInformed))
        {
            // The distance stays that of the start, or one who creeps would never have left.
            return new TripPromises(
                update with
                {
                    Metres = before?.First.To == update.To ? before!.First.Metres : metres,
                },
                [promise]
            );
        }

        var isDue =
            isInformed
            && update.AsOf - before.Made[^1].At >= BetweenPromises
            && before.Made.Count < MaxPromises
            && promise.P50 >= LeastSeconds;
        return before with
        {
            HasLeft = !isAtStart,
            WasRerouted = before.WasRerouted || update.Rerouted is not null,
            Made = isDue ? [.. before.Made, promise] : before.Made,
        };
    }

    /// <summary>Null for a trip too short to judge, or one that cannot have been driven in its time.</summary>
    public static TripOutcome? Of(TripPromises promises, DateTimeOffset arrival, RoadNetwork network)
    {
        var first = promises.Made[0];
        var seconds = (arrival - first.At).TotalSeconds;
        if (
            first.P50 < LeastSeconds
            || seconds is <= 0 or > FinishedTrip.MaxSeconds
            || TripUpdates.RouteOf(promises.First, network) is not { } route
        )
        {
            return null;
        }

        var (drive, rejection) = DriveTrimming.Trim(
            network,
            Instant.FromDateTimeOffset(first.At),
            seconds,
            route,
            routeIsKnown: !promises.WasRerouted
        );
        var scores =
            from promise in promises.Made
            where promise.At < arrival
            let made = Instant.FromDateTimeOffset(promise.At).InZone(network.TimeZone).LocalDateTime
            select (
                ScoreGroup.Of(made, promise.P50, promise == first ? PromiseStage.AtDeparture : PromiseStage.UnderWay),
                PromiseScore.Of(promise.P05, promise.P50, promise.P95, (arrival - promise.At).TotalSeconds)
            );
        return rejection?.Reason == Rejection.ImpossibleSpeed ? null : new TripOutcome(drive, [.. scores]);
    }
}
