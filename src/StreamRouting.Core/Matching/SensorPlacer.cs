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

    /// <summary>Whether the bearing is only that on the road's signs. A northbound freeway may run due west for miles.</summary>
    public bool IsSigned { get; init; }

    /// <summary>Whether it is known to be on a freeway's main line, and not a ramp or a street beside it.</summary>
    public bool IsOnFreeway { get; init; }
}

internal sealed record UnplacedSensor(string SensorId, string Reason);

/// <summary>Snaps detectors to the link that runs their way.</summary>
internal sealed class SensorPlacer(RoadNetwork network)
{
    public const double MaxMetres = 100;

    /// <summary>How many metres of distance one degree of difference in direction is worth.</summary>
    private const double MetresPerDegree = 0.4;

    /// <summary>Opposite links whose scores are closer than this cannot be told apart.</summary>
    private const double TieMetres = 3;

    private const double OffFreewayMetres = 60;

    private readonly LinkIndex index = new(network);
    private readonly Lazy<LineMatcher> lines = new(() => new LineMatcher(network));

    /// <summary>The network with these sensors as well. They replace any of the same id.</summary>
    public (RoadNetwork Network, List<UnplacedSensor> Unplaced) Place(IEnumerable<SensorSite> sites)
    {
        var (placed, unplaced) = (new List<Sensor>(), new List<UnplacedSensor>());
        foreach (var sensor in sites.GroupBy(site => site.Id, StringComparer.Ordinal))
        {
            var tries = sensor.Select(LinksOf).ToList();
            unplaced.AddRange(
                tries.Where(each => each.Links.Count == 0).Select(each => new UnplacedSensor(sensor.Key, each.WhyNot)).Take(1));
            if (tries.SelectMany(each => each.Links).Distinct().ToList() is { Count: > 0 } links)
            {
                placed.Add(new Sensor(sensor.Key, [.. links], sensor.First().Place));
            }
        }

        var sensors = placed.Concat(network.Sensors).DistinctBy(sensor => sensor.Id);
        return (network.WithSensors(sensors), unplaced);
    }

    private (IReadOnlyList<LinkId> Links, string WhyNot) LinksOf(SensorSite site) => site switch
    {
        { LinkId: { } id } => (network.FindLink(id) is { } link ? [link] : [], $"the network has no link {UserText.Quote(id)}"),
        { Place: not { IsOnEarth: true } } => ([], "it has no position"),
        { Place: { } start, End: { } end } =>
            (lines.Value.LinksAlong([start, end], null), "no road runs from its start to its end"),
        _ => Snap(site, index.Near(site.Place.Value, MaxMetres)),
    };

    private (IReadOnlyList<LinkId> Links, string WhyNot) Snap(SensorSite site, List<LinkPoint> near)
    {
        double Angle(LinkPoint point) => site.Bearing is { } bearing ? Bearings.Between(bearing, point.Bearing) : 0;
        bool IsBeside(LinkPoint point) =>
            site.IsOnFreeway && network[point.Link].FacilityType is not ("motorway" or "trunk" or "freeway");
        double Score(LinkPoint point) =>
            point.Metres + (Angle(point) * MetresPerDegree) + (IsBeside(point) ? OffFreewayMetres : 0);

        if (near.Where(point => Angle(point) <= (site.IsSigned ? 100 : 60)).OrderBy(Score).ToList() is not [var best, ..] facing)
        {
            return ([], near.Count == 0 ? $"no link is within {MaxMetres} m" : $"no link within {MaxMetres} m runs its way");
        }

        return facing.Exists(
            rival => Score(rival) - Score(best) < TieMetres && Bearings.Between(rival.Bearing, best.Bearing) > 135)
            ? ([], "the road runs both ways there, and its direction does not say which")
            : (WithTwins(network[best.Link]), "");
    }

    // A turn restriction may have given a link a copy, which is the same road.
    private List<LinkId> WithTwins(Link link) =>
    [
        .. network.Outgoing(link.From).ToArray()
            .Where(twin => network[twin].To == link.To && network[twin].Geometry.SequenceEqual(link.Geometry)),
    ];
}
