using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// Decides under which stored id the history of each link's road lies, after the network has changed.
/// </summary>
internal sealed class HistorySources
{
    /// <summary>A road that is drawn again stays this close to where it was.</summary>
    private const double SameRoadMetres = 30;

    /// <summary>Under another id it must be closer, or it may be the road alongside.</summary>
    private const double OtherIdMetres = 10;

    private const double SameWayDegrees = 45;

    private static readonly double[] Samples = [0.5, 0.2, 0.8];

    private readonly RoadNetwork network;
    private readonly Dictionary<string, LinkRecord> stored;
    private readonly string[] ids;
    private readonly LinkIndex shapes;
    private readonly ILookup<string, string> idsBySensor;

    /// <param name="network">The network now.</param>
    /// <param name="stored">What the store knows of the ids that are gone or have changed.</param>
    public HistorySources(RoadNetwork network, Dictionary<string, LinkRecord> stored)
    {
        this.network = network;
        this.stored = stored;
        ids = [.. stored.Keys.Order(StringComparer.Ordinal)];
        shapes = new LinkIndex(ids.Select(id => stored[id].Shape));
        idsBySensor = ids.SelectMany(id => stored[id].Sensors, (id, sensor) => (Id: id, Sensor: sensor))
            .ToLookup(each => each.Sensor, each => each.Id);
    }

    /// <summary>
    /// The link's own id, another, or null where its own is known to hold another road's history and none holds its
    /// own.
    /// </summary>
    public string? Of(string id, LinkRecord now)
    {
        var own = stored.GetValueOrDefault(id);
        var fits = own is not null && Fits(id, own, now);
        if (fits && !own!.IsRetired)
        {
            return id;
        }

        // A link with a detector of its own does not take over what another detector saw.
        var donor = now
            .Sensors.SelectMany(sensor => idsBySensor[sensor])
            .Concat(Under(now, OtherIdMetres).Where(other => now.Sensors.IsEmpty || stored[other].Sensors.IsEmpty))
            .Where(other => other != id)
            .OrderBy(other => stored[other].IsRetired)
            .FirstOrDefault();
        return donor is not null && !(fits && stored[donor].IsRetired) ? donor
            : own is null || fits || !IsElsewhere(own, now) ? id
            : null;
    }

    private static GeoPoint Middle(LinkRecord link) => link.Shape.At(link.Shape.Metres() / 2);

    private bool Fits(string id, LinkRecord own, LinkRecord now) =>
        own.IsBare || own.Sensors.Intersect(now.Sensors).Any() || Under(now, SameRoadMetres).Contains(id);

    private bool IsElsewhere(LinkRecord own, LinkRecord now) =>
        own.Shape.IsEmpty || now.Shape.IsEmpty
            ? own.Shape.IsEmpty && own.Sensors.All(sensor => network.FindSensor(sensor) is not null)
            : Middle(own).MetresTo(Middle(now)) > Math.Max(SameRoadMetres, own.Shape.Metres() / 2);

    /// <summary>The stored links that run the same way beside this one, and do not merely end near it.</summary>
    private IEnumerable<string> Under(LinkRecord link, double metres) =>
        from share in link.Shape.IsEmpty ? [] : Samples
        let along = share * link.Shape.Metres()
        let bearing = link.Shape.At(along - 1).BearingTo(link.Shape.At(along + 1))
        from near in shapes.Near(link.Shape.At(along), metres)
        where near.Along is > 1e-6 and < 1 - 1e-6 && Bearings.Between(near.Bearing, bearing) < SameWayDegrees
        select ids[near.Link.Index];
}
