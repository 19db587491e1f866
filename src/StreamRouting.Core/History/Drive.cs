using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.History;

/// <summary>What is kept of a driven trip. It names no vehicle, and its ends are trimmed.</summary>
/// <param name="Depart">When it began.</param>
/// <param name="Seconds">What it took, with the parts that were trimmed off.</param>
/// <param name="Links">Its links, at least one. Where the route is not known, the quickest at free flow.</param>
internal sealed record Drive(Instant Depart, double Seconds, LinkId[] Links)
{
    /// <summary>The fraction of the first link at which it begins.</summary>
    public double From { get; init; }

    /// <summary>The fraction of the last link at which it ends.</summary>
    public double To { get; init; } = 1;

    /// <summary>The share of the trip's free-flow time that is left after trimming.</summary>
    public double Share { get; init; } = 1;

    public bool RouteIsKnown { get; init; }

    public Instant End => Depart + Duration.FromSeconds(Seconds);

    public Instant Middle => Depart + Duration.FromSeconds(Seconds / 2);

    /// <summary>The share of one of its links that it drives.</summary>
    public double ShareOf(int index) => (index == Links.Length - 1 ? To : 1) - (index == 0 ? From : 0);

    /// <summary>A trip that is reported twice is one drive.</summary>
    public bool Equals(Drive? other) =>
        other is not null
        && Depart == other.Depart
        && Seconds == other.Seconds
        && Links.AsSpan().SequenceEqual(other.Links);

    public override int GetHashCode() => HashCode.Combine(Depart, Seconds, Links[0], Links[^1]);
}
