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
