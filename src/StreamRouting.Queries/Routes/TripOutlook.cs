using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Routes;

/// <summary>
/// Another way on from a node of the route, which the advice would take if traffic changed by
/// <paramref name="ExtraSeconds"/>.
/// </summary>
internal sealed record Alternative(
    string Node,
    string NextLink,
    string Road,
    double ExtraSeconds,
    IReadOnlyList<string> Links,
    LineString? Geometry
);

/// <summary>The trip's time for one departure.</summary>
internal sealed record Departure(DateTimeOffset Depart, double MeanSeconds, double P05Seconds, double P95Seconds);

/// <summary>The chance that the trip takes no longer than some time.</summary>
internal sealed record Quantile(double Probability, double Seconds);

/// <summary>What lies around a trip: its whole distribution, the other ways, and the other departures.</summary>
internal sealed record TripOutlook(
    RouteAnswer Route,
    IReadOnlyList<Quantile> Quantiles,
    IReadOnlyList<Alternative> Alternatives,
    IReadOnlyList<Departure> Departures
)
{
    private const int MaxAlternatives = 3;
    private const int MaxNodesTried = 40;
    private const double MaxExtraShare = 0.3;
    private const int SpanMinutes = 120;

    // Each five minutes that is looked at costs a forecast. On a large network that is half a second, so there the
    // departures are an hour apart, and alternatives are sought only near the start.
    private const int LargeNetworkLinks = 5000;
    private const int NearStartSeconds = 300;

    public static TripOutlook Of(Trip trip, RoadNetwork network, Router router)
    {
        // The forecast is the same throughout an interval. Saying so lets the router keep its policies from second to
        // second.
        var steady = trip with
        {
            Conditions = trip.Conditions with { Now = FiveMinutes.Containing(trip.Conditions.Now).Start },
        };
        var quantiles = Enumerable
            .Range(1, 99)
            .Select(percent => new Quantile(percent / 100.0, Tenths(trip.Advice.SecondsAt(percent / 100.0))));
        return new TripOutlook(
            RouteAnswer.Of(trip, network, withGeometry: true),
            [.. quantiles],
            [.. AlternativesOf(steady, network, router).OrderBy(way => way.ExtraSeconds).Take(MaxAlternatives)],
            [.. DeparturesOf(steady, network, router)]
        );
    }

    private static IEnumerable<Departure> DeparturesOf(Trip trip, RoadNetwork network, Router router)
    {
        var first = trip.Confidence is null
            ? trip.Advice.Depart
            : Instant.Max(trip.Conditions.Now, trip.Advice.Depart - Duration.FromMinutes(SpanMinutes / 2));
        var spacing = network.Links.Length > LargeNetworkLinks ? 60 : 15;
        foreach (
            var depart in Enumerable
                .Range(0, (SpanMinutes / spacing) + 1)
                .Select(at => first + Duration.FromMinutes(spacing * at))
        )
        {
            if (
                router
                    .Route(trip.Conditions, trip.Origin, trip.Destination, depart, trip.Alpha, vehicle: trip.Vehicle)
                    ?.Estimate is
                { } estimate
            )
            {
                var low = Tenths(estimate.P05Seconds);
                var high = Tenths(estimate.P95Seconds);
                yield return new Departure(depart.InLocal(network.TimeZone), Tenths(estimate.MeanSeconds), low, high);
            }
        }
    }

    private static IEnumerable<Alternative> AlternativesOf(Trip trip, RoadNetwork network, Router router)
    {
        var advice = trip.Advice;
        var passed = new HashSet<NodeId>();
        var tried = 0;
        var forecast = router.ForecastFor(trip.Conditions, advice.Depart);
        var start = forecast.ClockAt(advice.Depart);
        var elapsed = 0.0;
        var arrivedBy = advice.ArrivedBy;
        var roads = advice.RoadsIn(network);
        foreach (
            var leg in advice.Legs.TakeWhile(_ =>
                network.Links.Length <= LargeNetworkLinks || elapsed < NearStartSeconds
            )
        )
        {
            var node = network[leg.Link].From;
            passed.Add(node);
            var exits = (leg.Span.From > 0 ? [] : roads.ExitsOf(new Approach(node, arrivedBy)))
                .Where(exit =>
                    exit != leg.Link && !passed.Contains(network[exit].To) && !trip.Vehicle.Banned.Contains(exit)
                )
                .ToList();
            foreach (var exit in exits.Count > 0 && tried++ < MaxNodesTried ? exits : [])
            {
                var reached = forecast.Exit(roads.SpanOf(arrivedBy, exit), start + elapsed) - start;
                var rest = double.IsFinite(reached)
                    ? router.Route(
                        trip.Conditions,
                        TripEnd.At(network[exit].To, exit),
                        trip.End,
                        advice.Depart + Duration.FromSeconds(reached),
                        trip.Alpha,
                        trip.Vehicle
                    )
                    : null;
                var extra = reached + rest?.Estimate.MeanSeconds - advice.Estimate.MeanSeconds;
                if (
                    rest is not null
                    && extra <= MaxExtraShare * advice.Estimate.MeanSeconds
                    && !rest.Legs.Any(each => passed.Contains(network[each.Link].To))
                )
                {
                    LinkId[] links =
                    [
                        exit,
                        .. rest
                            .Legs.Select(each => each.Link)
                            .TakeWhile(link => !advice.Legs.Any(each => each.Link == link)),
                    ];
                    var road = network[exit].Name ?? network[exit].Id;
                    yield return new Alternative(
                        network[node].Id,
                        network[exit].Id,
                        road,
                        Tenths(extra.Value),
                        [.. links.Select(link => network[link].Id)],
                        LineString.Along(network, links)
                    );
                }
            }

            elapsed = elapsed + leg.MeanSeconds;
            arrivedBy = leg.Link;
        }
    }
}
