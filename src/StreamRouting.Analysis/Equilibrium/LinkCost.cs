using System.Runtime.CompilerServices;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// A link's BPR curve, in minutes: free flow + rise × (flow / capacity) ^ power, and a charge that is not time.
/// </summary>
internal readonly record struct LinkCost(double FreeFlow, double Rise, double Capacity, double Power, double Charge = 0)
{
    public const double UsualB = 0.15;
    public const double UsualPower = 4;

    /// <summary>Vehicles an hour.</summary>
    public const double LaneCapacity = 1700;

    // Below a power of 1 the slope at no flow is infinite, so it is read just beside.
    private const double LeastRatio = 1e-12;

    /// <summary>Its own, or else that of its lanes, or else that of one lane.</summary>
    public static double CapacityOf(Link link) =>
        link.Capacity is > 0 and var known ? known : LaneCapacity * Math.Max(1, link.Lanes ?? 1);

    /// <summary>In miles where speeds are in mph, and otherwise in kilometres.</summary>
    public static double LengthOf(Link link, SpeedUnit unit) =>
        link.LengthMetres / (unit == SpeedUnit.Mph ? Speed.MetresPerMile : 1000);

    /// <summary>
    /// A file's own curve, or else the usual one. A stated capacity of zero means that the link never congests.
    /// </summary>
    public static LinkCost Of(Link link, CostWeights weights, SpeedUnit unit)
    {
        var curve = link.VolumeDelay
            ?? new VolumeDelay(link.FreeFlowSeconds / 60, UsualB, UsualPower, LengthOf(link, unit));
        var rise = link.Capacity == 0 ? 0 : curve.FreeFlowMinutes * curve.B;
        var charge = (weights.Toll * link.Toll) + (weights.Distance * curve.Length);
        return new LinkCost(curve.FreeFlowMinutes, rise, CapacityOf(link), curve.Power, charge);
    }

    public double Time(double flow) => FreeFlow + Congestion(flow).Delay;

    public double Cost(double flow) => Time(flow) + Charge;

    /// <summary>The area under the cost from no flow: the link's term in Beckmann's objective.</summary>
    public double Integral(double flow) => flow * (FreeFlow + Charge + (Congestion(flow).Delay / (Power + 1)));

    /// <summary>The time over free flow, and its derivative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (double Delay, double Slope) Congestion(double flow)
    {
        if (Rise == 0 || Power == 0)
        {
            return (Rise, 0);
        }

        var ratio = flow / Capacity;
        var lower =
            Power == 4 ? ratio * ratio * ratio
            : Power == 2 ? ratio
            : Power == 1 ? 1
            : Math.Pow(Math.Max(ratio, LeastRatio), Power - 1);
        return (Rise * lower * ratio, Rise * lower * Power / Capacity);
    }
}
