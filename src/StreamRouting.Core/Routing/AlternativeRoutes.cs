using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;

namespace StreamRouting.Core.Routing;

/// <summary>Whole routes that differ from the best, each found by banning a stretch of it.</summary>
internal static class AlternativeRoutes
{
    private const double MostExtraShare = 0.3;
    private const double MostSharedShare = 0.75;

    // As shares of the best route's links. Its ends are never banned, since there is often no other way there.
    private static readonly (double From, double To)[] Stretches = [(0.4, 0.6), (0.15, 0.85), (0.15, 0.4), (0.6, 0.85)];

    /// <summary>Quickest first. None is much slower than the best, or much like it or one another.</summary>
    public static List<RouteAdvice> To(
        RouteAdvice best,
        Router router,
        Conditions conditions,
        TripEnd origin,
        TripEnd destination,
        double alpha,
        Vehicle vehicle
    )
    {
        var network = conditions.Model.Network;
        var found =
            from stretch in Stretches
            let banned = best.Legs[
                    (int)(stretch.From * best.Legs.Length)..(int)Math.Ceiling(stretch.To * best.Legs.Length)
                ]
                .Select(leg => leg.Link)
            let route = router.Route(conditions, origin, destination, best.Depart, alpha, vehicle.Banning(banned))
            where
                route is { Legs: [_, ..] }
                && route.Estimate.LinkSeconds <= (1 + MostExtraShare) * best.Estimate.LinkSeconds
            where route.Start?.Metres <= best.Start?.Metres + 1 && route.End?.Metres <= best.End?.Metres + 1
            orderby route.Estimate.MeanSeconds
            select route;
        List<RouteAdvice> kept = [best];
        foreach (var route in found)
        {
            double MetresOn(RouteAdvice other) =>
                route
                    .Legs.IntersectBy(other.Legs.Select(leg => leg.Link), leg => leg.Link)
                    .Sum(leg => leg.Span.MetresIn(network));
            if (kept.TrueForAll(other => MetresOn(other) <= MostSharedShare * MetresOn(route)))
            {
                kept.Add(route);
            }
        }

        return kept[1..];
    }
}
