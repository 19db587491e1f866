using System.Collections.Frozen;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>
/// A class of vehicle: where it may go, what it pays, and how much time it would give to pay or drive less. Plans are
/// kept by the object, so make one for a class and use it throughout.
/// </summary>
internal sealed class Vehicle
{
    public const double MaxWeight = 10_000;

    /// <summary>Goes anywhere, and counts only time.</summary>
    public static Vehicle Any { get; } = new();

    /// <summary>The seconds that one unit of toll is worth.</summary>
    public double SecondsPerToll { get; init; }

    /// <summary>The seconds that a kilometre is worth, beyond the time that it takes.</summary>
    public double SecondsPerKm { get; init; }

    public FrozenSet<LinkId> Banned { get; init; } = [];

    /// <summary>Where this class pays something other than the network's toll.</summary>
    public FrozenDictionary<LinkId, double> Tolls { get; init; } = FrozenDictionary<LinkId, double>.Empty;

    /// <summary>Seconds that count against a link, and are no part of the trip's time.</summary>
    public Func<LinkId, double>? Penalty { get; init; }

    public bool HasWeights => SecondsPerToll + SecondsPerKm > 0 || Penalty is not null;

    /// <summary>The same vehicle with a further penalty.</summary>
    public Vehicle Delayed(Func<LinkId, double> more) =>
        new()
        {
            SecondsPerToll = SecondsPerToll,
            SecondsPerKm = SecondsPerKm,
            Banned = Banned,
            Tolls = Tolls,
            Penalty = Penalty is { } own ? link => own(link) + more(link) : more,
        };

    /// <summary>The same vehicle with more bans.</summary>
    public Vehicle Banning(IEnumerable<LinkId> links) =>
        new()
        {
            SecondsPerToll = SecondsPerToll,
            SecondsPerKm = SecondsPerKm,
            Banned = Banned.Concat(links).ToFrozenSet(),
            Tolls = Tolls,
            Penalty = Penalty,
        };

    public double TollOf(RoadNetwork network, LinkId link) =>
        Tolls.TryGetValue(link, out var toll) ? toll : network[link].Toll;

    /// <summary>A toll is paid on entering its link, so a trip that starts on the link does not pay it.</summary>
    public double TollOf(RoadNetwork network, LinkSpan span) =>
        span is { From: 0, To: > 0 } ? TollOf(network, span.Link) : 0;

    /// <summary>What some links cost besides their time, in seconds.</summary>
    public double SurchargeOf(RoadNetwork network, ReadOnlySpan<LinkSpan> spans)
    {
        var seconds = 0.0;
        foreach (var span in HasWeights ? spans : [])
        {
            seconds += (SecondsPerToll * TollOf(network, span)) + (SecondsPerKm * span.MetresIn(network) / 1000);
            seconds += span.Share * (Penalty?.Invoke(span.Link) ?? 0);
        }

        return seconds;
    }
}
