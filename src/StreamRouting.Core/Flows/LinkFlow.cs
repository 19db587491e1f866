using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Flows;

/// <summary>One detector's count.</summary>
/// <param name="Time">When it read.</param>
/// <param name="PerHour">Vehicles an hour, over all lanes.</param>
/// <param name="Pace">Milliseconds a kilometre, or 0 where it gave no speed.</param>
internal readonly record struct FlowCount(Instant Time, double PerHour, int Pace);

/// <summary>What a link's counts have shown, in vehicles an hour.</summary>
/// <param name="Time">That of the latest count.</param>
/// <param name="Latest">The latest count.</param>
/// <param name="Recent">Their exponential mean over <see cref="RecentSeconds"/>.</param>
/// <param name="Mean">The same over <see cref="MeanSeconds"/>.</param>
/// <param name="Density">Vehicles a kilometre, averaged as <paramref name="Recent"/> is.</param>
/// <param name="LatestDensity">That of the latest count.</param>
/// <param name="Capacity">What it is taken to be able to carry.</param>
internal sealed record LinkFlow(
    Instant Time,
    double Latest,
    double Recent,
    double Mean,
    double Density,
    double LatestDensity,
    double Capacity
)
{
    public const double RecentSeconds = 90;
    public const double MeanSeconds = 600;

    // Well past the density at which a road carries most, its flow is the rate at which its queue discharges.
    private const double QueuedPerLaneKm = 50;
    private const double ForgetSeconds = 3600;

    // A link that keeps to this share of its free speed is not full, whatever its lanes suggest.
    private const double FlowingShare = 0.85;

    // One car at a red light makes a slow reading, but no queue.
    private const double RedSeconds = 30;

    private static readonly Duration Life = Duration.FromMinutes(15);

    /// <summary>Takes in a count. One that is no newer changes nothing, and a long silence starts afresh.</summary>
    public static LinkFlow After(LinkFlow? before, FlowCount count, Link link)
    {
        var nominal = LinkFlows.NominalCapacityOf(link);
        var hoursPerKm = count.Pace / 3_600_000.0;

        // Vehicles that were counted with no speed say nothing of the density.
        var density = count is { Pace: 0, PerHour: > 0 } ? before?.Density ?? 0 : count.PerHour * hoursPerKm;
        var isFirst = before?.IsCurrentAt(count.Time) != true;
        var last = isFirst
            ? new(count.Time, count.PerHour, count.PerHour, count.PerHour, density, density, nominal)
            : before!;
        var seconds = (count.Time - last.Time).TotalSeconds;
        if (seconds <= 0 && !isFirst)
        {
            return last;
        }

        var mean = Smoothing.Towards(last.Mean, count.PerHour, seconds, MeanSeconds);
        var learnt =
            density > QueuedPerLaneKm * LinkFlows.LanesOf(link)
                ? Smoothing.Towards(last.Capacity, count.PerHour, seconds, MeanSeconds)
                : Smoothing.Towards(last.Capacity, nominal, seconds, ForgetSeconds);
        var isFlowing = FlowingShare * link.FreeSpeed.Kph * hoursPerKm <= 1;
        return new(
            count.Time,
            count.PerHour,
            Smoothing.Towards(last.Recent, count.PerHour, seconds, RecentSeconds),
            mean,
            Smoothing.Towards(last.Density, density, seconds, RecentSeconds),
            density,
            link.Capacity > 0 ? nominal : Math.Max(learnt, isFlowing ? mean / FlowingShare : mean)
        );
    }

    /// <summary>
    /// The link's time in the last minutes, by Little's law; null where no vehicle was counted then. It is longer than
    /// the <paramref name="expected"/> seconds only as far as a queue explains that.
    /// </summary>
    public double? SecondsOn(Link link, double expected)
    {
        if (Recent <= 0 || Density <= 0)
        {
            return null;
        }

        // The mean density trails a queue that is growing or clearing, and the latest alone is noisy.
        var vehicles = (Density + LatestDensity) / 2 * link.LengthMetres / 1000;
        var most = link.FreeFlowSeconds + RedSeconds + (3600 * vehicles / Capacity);
        return Math.Clamp(3600 * vehicles / Recent, Math.Min(expected, link.FreeFlowSeconds), Math.Max(expected, most));
    }

    public bool IsCurrentAt(Instant now) => now - Time <= Life && Time - now <= Life;
}
