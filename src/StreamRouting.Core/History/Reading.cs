using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.History;

/// <summary>What a file or a message says that a detector or a vehicle saw, not yet judged.</summary>
internal abstract record Reading(Instant Time);

/// <param name="SensorId">The detector.</param>
/// <param name="Time">When it read, or the start of the interval that it reports.</param>
/// <param name="Speed">Null where it gave only flow or occupancy.</param>
/// <param name="Flow">Vehicles an hour.</param>
/// <param name="Occupancy">The share of the time that it was covered, 0 to 1.</param>
internal sealed record DetectorReading(
    string SensorId,
    Instant Time,
    Speed? Speed,
    double? Flow = null,
    double? Occupancy = null
) : Reading(Time);

/// <param name="VehicleId">The vehicle. It must not be stored, logged or passed on.</param>
/// <param name="Time">When it was there.</param>
/// <param name="Position">Where it was.</param>
/// <param name="Heading">Degrees clockwise from north.</param>
/// <param name="Speed">Its own measure of its speed.</param>
internal sealed record ProbeFix(
    string VehicleId,
    Instant Time,
    GeoPoint Position,
    double? Heading = null,
    Speed? Speed = null
) : Reading(Time);

/// <summary>One end of a finished trip: a node's id or name, or else a point.</summary>
internal readonly record struct TripPlace(string? Node, GeoPoint? Point = null);

/// <summary>A trip that someone drove. It is known once it has ended, so that is its time.</summary>
/// <param name="From">Where it began. It must not be stored, logged or passed on.</param>
/// <param name="To">Where it ended. The same holds.</param>
/// <param name="Depart">When it began.</param>
/// <param name="Seconds">What it took.</param>
/// <param name="Links">The ids of the links that it took, where those are known.</param>
internal sealed record FinishedTrip(
    TripPlace From,
    TripPlace To,
    Instant Depart,
    double Seconds,
    IReadOnlyList<string>? Links = null
) : Reading(EndOf(Depart, Seconds))
{
    public const double MaxSeconds = 6 * 3600;
    public const int MaxLinks = 5000;

    /// <summary>What can be told against it without a network.</summary>
    public Rejection? Fault =>
        Seconds is not (> 0 and <= MaxSeconds)
            ? new(
                Rejection.ImpossibleValue,
                FormattableString.Invariant(
                    $"a trip must take more than 0 and at most {MaxSeconds} seconds, not {Seconds:G6}"
                )
            )
        : Links?.Count > MaxLinks ? new(Rejection.TooLarge, $"a trip may list at most {MaxLinks} links")
        : null;

    // A trip that is about to be rejected must still have a time, even at the end of the calendar.
    private static Instant EndOf(Instant depart, double seconds) =>
        seconds is > 0 and <= MaxSeconds && (Instant.MaxValue - depart).TotalSeconds > MaxSeconds
            ? depart + Duration.FromSeconds(seconds)
            : depart;
}
