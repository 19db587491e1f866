using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Alerts;

/// <summary>Why a jam is believed, and not put down to a sick detector or a parked probe.</summary>
internal enum Confirmation
{
    /// <summary>Two or more sources are slow.</summary>
    Sources,

    /// <summary>Several probe vehicles are slow.</summary>
    Probes,

    /// <summary>One detector is slow, and its occupancy has risen as it must in a queue.</summary>
    Occupancy,

    /// <summary>One detector with no occupancy is slow twice running, at different speeds.</summary>
    Persistence,
}

/// <summary>A jam in one interval.</summary>
/// <param name="Interval">The interval.</param>
/// <param name="Links">All of its links: any branches first, and then the queue.</param>
/// <param name="Queue">The run of links that loses most time, from its tail to its head.</param>
/// <param name="Seconds">The time along the queue.</param>
/// <param name="UsualSeconds">The usual time along it at that hour.</param>
internal sealed record Jam(
    FiveMinutes Interval,
    ImmutableArray<LinkId> Links,
    ImmutableArray<LinkId> Queue,
    double Seconds,
    double UsualSeconds
)
{
    public double DelaySeconds => Seconds - UsualSeconds;
}

/// <summary>A jam that is not usual for its place and hour, followed from its start.</summary>
/// <param name="Id">From its start, and the link at its head then.</param>
/// <param name="Start">That of the first interval in which it was seen.</param>
/// <param name="Confirmation">What raised it.</param>
/// <param name="Latest">As it was last seen.</param>
/// <param name="Worst">As it was when its delay was greatest.</param>
internal sealed record Alert(string Id, Instant Start, Confirmation Confirmation, Jam Latest, Jam Worst)
{
    /// <summary>Null while it is in force.</summary>
    public Instant? End { get; init; }
}
