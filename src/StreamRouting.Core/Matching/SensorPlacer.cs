using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>Where a detector is said to be.</summary>
internal sealed record SensorSite(string Id, GeoPoint? Place)
{
    /// <summary>The link, where the user has chosen it.</summary>
    public string? LinkId { get; init; }

    /// <summary>The far end of a sensor that covers a stretch of road.</summary>
    public GeoPoint? End { get; init; }

    /// <summary>Which way its traffic runs.</summary>
    public double? Bearing { get; init; }

    /// <summary>
    /// Whether the bearing is only that on the road's signs. A northbound freeway may run due west for miles.
    /// </summary>
    public bool IsSigned { get; init; }

    /// <summary>Whether it is known to be on a freeway's main line, and not a ramp or a street beside it.</summary>
    public bool IsOnFreeway { get; init; }

    /// <summary>The number of its road, however it is written.</summary>
    public string? RouteNumber { get; init; }
}

internal sealed record UnplacedSensor(string SensorId, string Reason);

/// <summary>
/// Snaps detectors to the link of their route that runs their way, and on a map spreads them along it.
/// </summary>
internal sealed class SensorPlacer(RoadNetwork network)
{
    public const double MaxMetres = 100;

    /// <summary>How many metres of distance one degree of difference in direction is worth.</summary>
    private const double MetresPerDegree = 0.4;

    /// <summary>Opposite links whose scores are closer than this cannot be told apart.</summary>
    private const double TieMetres = 3;

    private const double OffFreewayMetres = 60;

    /// <summary>
    /// A link with the detector's own route number may be this far off, since agencies place detectors roughly.
    /// </summary>
    private const double OwnRouteMetres = 400;

    private readonly LinkIndex index = new(network);
    private readonly Lazy<LineMatcher> lines = new(() => new LineMatcher(network));

    /// <summary>The network with these sensors as well. They replace any of the same id.</summary>
    public (RoadNetwork Network, List<UnplacedSensor> Unplaced) Place(IEnumerable<SensorSite> sites)
    {
        var placed = new List<Sensor>();
        var unplaced = new List<UnplacedSensor>();
        var points = new List<KeyValuePair<string, LinkPoint>>();
        foreach (var sensor in sites.GroupBy(site => site.Id, StringComparer.Ordinal))
        {
            var tries = sensor.Select(PlacingOf).ToList();
            unplaced.AddRange(
                tries
                    .Where(each => each.Links.Count == 0)
                    .Select(each => new UnplacedSensor(sensor.Key, each.WhyNot))
                    .Take(1)
            );
            if (tries.SelectMany(each => each.Links).Distinct().ToList() is { Count: > 0 } links)
            {
                placed.Add(new Sensor(sensor.Key, [.. links], sensor.First().Place));
            }

            points.AddRange(
                tries
                    .Select(each => each.Point)
                    .OfType<LinkPoint>()
                    .Where(point => !network[point.Link].OsmNodes.IsEmpty)
                    .Select(point => KeyValuePair.Create(sensor.Key, point))
            );
        }

        var sensors = placed.Concat(network.Sensors).DistinctBy(sensor => sensor.Id).ToList();
        var further = new SensorSpread(network).Of(points, [.. sensors.SelectMany(sensor => sensor.Links)]);
        var spread = sensors.Select(sensor =>
            sensor with
            {
                Links = [.. sensor.Links.Union(further[sensor.Id].SelectMany(link => WithTwins(network[link])))],
            }
        );
        return (network.WithSensors(spread), unplaced);
    }

    private Placing PlacingOf(SensorSite site) =>
        site switch
        {
            { LinkId: { } id } => new(
                network.FindLink(id) is { } link ? [link] : [],
                $"the network has no link {UserText.Quote(id)}"
            ),
            { Place: not { IsOnEarth: true } } => new([], "it has no position"),
            { Place: { } start, End: { } end } => new(
                lines.Value.LinksAlong([start, end], null),
                "no road runs from its start to its end"
            ),
            _ => SnapToRoute(site, site.Place.Value),
        };

    private Placing SnapToRoute(SensorSite site, GeoPoint place)
    {
        var near = index.Near(place, MaxMetres);
        if (site.RouteNumber is not { } route || !RouteNumbers.HasNumber(route))
        {
            return Snap(site, near);
        }

        var own = index
            .Near(place, OwnRouteMetres)
            .FindAll(point => RouteNumbers.Share(route, network[point.Link].RouteNumber ?? ""));
        if (Snap(site, own) is { Links.Count: > 0 } found)
        {
            return found;
        }

        // A map may lack a road's number, but a road with another number is the wrong one. So is a street beside a
        // numbered freeway.
        var mayBe = near.FindAll(point =>
            network[point.Link] is var link
            && (
                link.RouteNumber is null
                    ? own.Count == 0 || link.IsFreeway()
                    : RouteNumbers.Share(route, link.RouteNumber)
            )
        );
        var isElsewhere =
            mayBe.Count < near.Count
            && own.Count == 0
            && (site.IsOnFreeway ? !mayBe.Exists(point => network[point.Link].IsFreeway()) : mayBe.Count == 0);
        return isElsewhere
            ? new([], $"no link of route {UserText.Printable(route)} is within {OwnRouteMetres} m")
            : Snap(site, mayBe);
    }

    private Placing Snap(SensorSite site, List<LinkPoint> near)
    {
        double Angle(LinkPoint point) => site.Bearing is { } bearing ? Bearings.Between(bearing, point.Bearing) : 0;
        bool IsBeside(LinkPoint point) =>
            site.IsOnFreeway && !network[point.Link].IsFreeway() && network[point.Link].FacilityType != "trunk";
        double Score(LinkPoint point) =>
            point.Metres + (Angle(point) * MetresPerDegree) + (IsBeside(point) ? OffFreewayMetres : 0);

        if (
            near.Where(point => Angle(point) <= (site.IsSigned ? 100 : 60)).OrderBy(Score).ToList()
            is not [var best, ..] facing
        )
        {
            return new(
                [],
                near.Count == 0 ? $"no link is within {MaxMetres} m" : $"no link within {MaxMetres} m runs its way"
            );
        }

        return facing.Exists(rival =>
            Score(rival) - Score(best) < TieMetres && Bearings.Between(rival.Bearing, best.Bearing) > 135
        )
            ? new([], "the road runs both ways there, and its direction does not say which")
            : new(WithTwins(network[best.Link]), "", best);
    }

    // A turn restriction may have given a link a copy, which is the same road.
    private List<LinkId> WithTwins(Link link) =>
        [
            .. network
                .Outgoing(link.From)
                .ToArray()
                .Where(twin => network[twin].To == link.To && network[twin].Geometry.SequenceEqual(link.Geometry)),
        ];

    private sealed record Placing(IReadOnlyList<LinkId> Links, string WhyNot, LinkPoint? Point = null);
}
