using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// Selfish drivers weigh their own cost. Guided ones also weigh the delay that they cause to everyone else.
/// </summary>
internal enum UserClass
{
    Selfish,
    Guided,
}

/// <summary>
/// A hard limit on a link's flow, as the term of an augmented Lagrangian: a wait that grows with the flow over the
/// limit. A limit of zero closes the link.
/// </summary>
internal readonly record struct LinkMeter(double Limit, double Toll = 0, double Stiffness = 0)
{
    public double Wait(double flow) =>
        Limit == 0 ? double.PositiveInfinity : Math.Max(0, Toll + (Stiffness * (flow - Limit)));
}

/// <summary>
/// The flow on each link, with what it costs each kind of driver and how fast that rises. All are kept in step.
/// </summary>
internal sealed class LinkLoads
{
    private readonly LinkCost[] links;
    private readonly LinkMeter?[] meters;
    private readonly double[][] costs;
    private readonly double[][] slopes;

    public LinkLoads(AssignmentProblem problem)
    {
        var arcs = problem.Roads.Graph.ArcCount;
        links = problem.Links;
        meters = new LinkMeter?[problem.Links.Length];
        Flows = new double[problem.Links.Length];
        costs = [new double[arcs], new double[arcs]];
        slopes = [new double[arcs], new double[arcs]];
    }

    public double[] Flows { get; }

    /// <summary>By arc of the turn graph.</summary>
    public double[] Costs(UserClass driver) => costs[(int)driver];

    public double[] Slopes(UserClass driver) => slopes[(int)driver];

    public LinkMeter? MeterOn(int link) => meters[link];

    public void SetMeter(int link, LinkMeter? meter)
    {
        meters[link] = meter;
        Set(link, Flows[link]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Set(int link, double flow)
    {
        ref readonly var curve = ref links[link];
        var (delay, slope) = curve.Congestion(Flows[link] = flow > 0 ? flow : 0);
        if (meters[link] is { } meter && meter.Wait(flow) is > 0 and var wait)
        {
            delay = delay + wait;
            slope = slope + meter.Stiffness;
        }

        // On a BPR curve, flow × slope is power × delay. A power of zero is a fixed delay, which nobody causes.
        var free = curve.FreeFlow + curve.Charge;
        var marginal = curve.Power + 1;
        costs[0][link] = free + delay;
        slopes[0][link] = slope;
        costs[1][link] = free + (marginal * delay);
        slopes[1][link] = marginal * slope;
    }
}
