using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.History;

/// <summary>A judged reading, in the integers that cells add up, so that the order of adding cannot matter.</summary>
/// <param name="UnixMilliseconds">When it was read.</param>
/// <param name="Pace">Milliseconds a kilometre, or 0 where it gives no speed.</param>
/// <param name="Occupancy">Ten-thousandths, or <see cref="NoOccupancy"/>.</param>
/// <param name="Marks">What else detector health needs to know.</param>
internal readonly record struct Sample(
    long UnixMilliseconds,
    int Pace,
    short Occupancy = Sample.NoOccupancy,
    SampleMarks Marks = default
)
{
    /// <summary>The source under which all probe vehicles are pooled. No sensor has an empty id.</summary>
    public const string Probes = "";

    public const short NoOccupancy = -1;

    public const short FullOccupancy = 10_000;

    public Instant Time => Instant.FromUnixTimeMilliseconds(UnixMilliseconds);

    public FiveMinutes Interval => new((int)(UnixMilliseconds / (FiveMinutes.Seconds * 1000)));

    public static int PaceOf(Speed speed) => (int)Math.Round(3_600_000 / speed.Kph);
}

[Flags]
internal enum SampleMarks : byte
{
    None = 0,

    /// <summary>The detector counted no vehicle.</summary>
    NoFlow = 1,

    /// <summary>The reading was rejected for its values. It is kept only as evidence against the detector.</summary>
    Faulty = 2,
}
