using NodaTime;

namespace StreamRouting.Core.Matching;

/// <summary>What map matching assumes of its fixes, and how much it may hold.</summary>
internal sealed record ProbeLimits
{
    /// <summary>Beyond this many vehicles, the one that has been silent longest is finished and forgotten.</summary>
    public int MaxVehicles { get; init; } = 50_000;

    /// <summary>The standard deviation of a fix, east and north.</summary>
    public double NoiseMetres { get; init; } = 15;

    /// <summary>A fix further than this from every link is off the network.</summary>
    public double SearchMetres { get; init; } = 60;

    /// <summary>After a longer silence the way that a vehicle took is a guess, so its trail begins again.</summary>
    public Duration MaxGap { get; init; } = Duration.FromMinutes(5);

    /// <summary>
    /// How long a step waits for later fixes to confirm it. Fixes may come out of order within this time.
    /// </summary>
    public Duration Lag { get; init; } = Duration.FromSeconds(90);

    /// <summary>Fixes closer in time than this add more noise than news.</summary>
    public Duration MinSpacing { get; init; } = Duration.FromSeconds(5);

    /// <summary>
    /// A vehicle that stays within <see cref="MovedMetres"/> for this long is parked, and not in a queue.
    /// </summary>
    public Duration ParkedAfter { get; init; } = Duration.FromMinutes(3);

    /// <summary>
    /// A vehicle that never falls silent is begun afresh after this long, which bounds its trail, and what must be read
    /// again after a crash.
    /// </summary>
    public Duration LongestTrail { get; init; } = Duration.FromMinutes(60);

    /// <summary>Further than noise can carry a vehicle that stands still.</summary>
    public double MovedMetres => NoiseMetres * 20 / 3;
}
