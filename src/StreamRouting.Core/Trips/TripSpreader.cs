using StreamRouting.Core.Flows;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Trips;

/// <summary>Chooses among one trip's routes with the delay that the other open trips will cause on each.</summary>
/// <param name="loads">The other trips.</param>
/// <param name="margin">By what share the route taken may cost more than the best.</param>
internal sealed class TripSpreader(TripLoads loads, double margin)
{
    private const int MostDetours = 2;

    public bool IsCrowded(RouteAdvice route) => margin > 0 && Array.Exists(TripLoads.EntriesOf(route), loads.IsCrowded);

    /// <summary>The best route, and a few that go round its crowded links.</summary>
    /// <param name="best">On the forecast from the readings.</param>
    /// <param name="search">It finds a route on which some links cost so many seconds more.</param>
    public List<RouteAdvice> Candidates(RouteAdvice best, Func<Dictionary<LinkId, double>, RouteAdvice?> search)
    {
        List<RouteAdvice> routes = [best];
        Dictionary<LinkId, double> penalties = [];
        while (routes.Count <= MostDetours && IsCrowded(routes[^1]))
        {
            var seconds = best.Estimate.LinkSeconds;
            foreach (var entry in TripLoads.EntriesOf(routes[^1]).Where(loads.IsCrowded))
            {
                penalties[entry.Link] = Weighted(seconds, [entry]) - seconds;
            }

            if (search(penalties) is not { } detour || routes.Exists(route => HaveSameLinks(route, detour)))
            {
                break;
            }

            routes.Add(detour);
        }

        return routes;
    }

    /// <summary>What each route costs with its worst delay, on the links that not all of them share.</summary>
    public double[] Compare(List<RouteAdvice> routes, Func<RouteAdvice, double> costOf)
    {
        var shared = routes[0].Legs.Select(leg => leg.Link).ToHashSet();
        routes.ForEach(route => shared.IntersectWith(route.Legs.Select(leg => leg.Link)));
        return
        [
            .. routes.Select(route =>
                Weighted(costOf(route), TripLoads.EntriesOf(route).Where(entry => !shared.Contains(entry.Link)))
            ),
        ];
    }

    private static bool HaveSameLinks(RouteAdvice one, RouteAdvice other) =>
        one.Legs.Select(leg => leg.Link).SequenceEqual(other.Legs.Select(leg => leg.Link));

    private double Weighted(double cost, IEnumerable<LinkEntry> entries)
    {
        var most = 0.0;
        var delay = 0.0;
        foreach (var entry in entries)
        {
            var load = loads.LoadAt(entry);
            most = Math.Max(most, load);
            delay = Math.Max(delay, QueueDelay.Seconds(load, loads.Flows.CapacityOf(entry.Link)));
        }

        return QueueDelay.Weighted(cost + delay, most, margin);
    }
}
