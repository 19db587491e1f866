using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// Moves a pair's flow from its dearer routes to its cheapest, by Newton's method on the links where they differ.
/// </summary>
internal sealed class FlowShifter(LinkLoads loads)
{
    private const int MaxTrials = 40;

    private readonly long[] marks = new long[loads.Flows.Length];
    private readonly int[] losing = new int[loads.Flows.Length];
    private readonly int[] gaining = new int[loads.Flows.Length];
    private long mark;

    /// <summary>
    /// Gives what the pair's drivers paid over their cheapest route. Nothing moves if that is negligible.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Level(RouteSet set, double negligible)
    {
        var routes = set.Routes;
        var costs = loads.Costs(set.Driver);
        var best = 0;
        var least = routes[0].Sum(costs);
        var flow = routes[0].Flow;
        var excess = 0.0;
        for (var at = 1; at < routes.Length; flow += routes[at++].Flow)
        {
            var over = routes[at].Sum(costs) - least;
            excess += over < 0 ? -over * flow : over * routes[at].Flow;
            (best, least) = over < 0 ? (at, least + over) : (best, least);
        }

        for (var at = 0; at < routes.Length && excess > negligible; at++)
        {
            if (at != best && routes[at].Flow > 0)
            {
                var moved = Shift(routes[at], routes[best].Links, costs, loads.Slopes(set.Driver));
                routes[at].Flow -= moved;
                routes[best].Flow += moved;
            }
        }

        return excess;
    }

    // One step is nearly always enough. The bracket is for curves that Newton misjudges: flat at no flow, or concave.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Shift(PathWithFlow from, int[] to, double[] costs, double[] slopes)
    {
        var left = Except(from.Links, to, losing);
        var joined = Except(to, from.Links, gaining);
        var moved = 0.0;
        var low = 0.0;
        var high = double.PositiveInfinity;
        var first = 0.0;
        for (var trial = 0; trial < MaxTrials; trial++)
        {
            var saving = 0.0;
            var slope = 0.0;
            var size = 0.0;
            foreach (var link in left)
            {
                saving = saving + costs[link];
                slope = slope + slopes[link];
                size = size + costs[link];
            }

            foreach (var link in joined)
            {
                saving = saving - costs[link];
                slope = slope + slopes[link];
            }

            first = trial == 0 ? saving : first;
            if (first <= 0 || Math.Abs(saving) <= (first / 2) + (1e-15 * size) || (saving > 0 && moved == from.Flow))
            {
                break;
            }

            (low, high) = saving > 0 ? (moved, high) : (low, moved);
            var next = Math.Min(moved + (saving / slope), from.Flow);
            next = next > low && next < high ? next : (low + Math.Min(high, from.Flow)) / 2;
            Load(left, moved - next);
            Load(joined, next - moved);
            moved = next;
        }

        return moved;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Load(ReadOnlySpan<int> links, double change)
    {
        foreach (var link in links)
        {
            loads.Set(link, loads.Flows[link] + change);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<int> Except(int[] links, int[] others, int[] buffer)
    {
        var stamp = ++mark;
        var count = 0;
        foreach (var link in others)
        {
            marks[link] = stamp;
        }

        foreach (var link in links)
        {
            buffer[count] = link;
            count += marks[link] == stamp ? 0 : 1;
        }

        return buffer.AsSpan(0, count);
    }
}
