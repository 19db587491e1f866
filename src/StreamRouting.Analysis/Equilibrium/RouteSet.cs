using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>Links in the order driven, and the vehicles an hour that drive them.</summary>
internal record struct PathWithFlow(int[] Links, double Flow)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly double Sum(double[] byLink)
    {
        var sum = 0.0;
        foreach (var link in Links)
        {
            sum += byLink[link];
        }

        return sum;
    }
}

/// <summary>The routes that one kind of driver takes between one pair of nodes.</summary>
internal sealed class RouteSet(UserClass driver)
{
    private PathWithFlow[] routes = [];
    private int count;

    public UserClass Driver => driver;

    /// <summary>What the routes' flows add up to, once there are any.</summary>
    public double Volume { get; private set; }

    public Span<PathWithFlow> Routes => routes.AsSpan(0, count);

    public void Add(PathWithFlow route)
    {
        if (count == routes.Length)
        {
            Array.Resize(ref routes, Math.Max(1, 2 * count));
        }

        routes[count++] = route;
    }

    public void Clear() => count = 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void DropUnused()
    {
        for (var at = count - 1; at >= 0; at--)
        {
            if (routes[at].Flow <= 0)
            {
                routes[at] = routes[--count];
            }
        }
    }

    /// <summary>Spreads a volume over the routes in their present proportions.</summary>
    public void Carry(double volume)
    {
        var total = 0.0;
        foreach (var route in Routes)
        {
            total += route.Flow;
        }

        Volume = volume;
        count = total > 0 && volume > 0 ? count : 0;
        foreach (ref var route in Routes)
        {
            route.Flow *= volume / total;
        }
    }
}
