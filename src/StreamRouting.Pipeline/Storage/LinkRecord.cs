using System.Collections.Immutable;
using StackExchange.Redis;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Which road a link id stood for: the value of its field in the <c>links</c> key.</summary>
/// <param name="Shape">Empty where that is not known, or the id is the user's own.</param>
/// <param name="Sensors">Those that observed it.</param>
/// <param name="IsRetired">Whether a later network has done without it.</param>
internal sealed record LinkRecord(
    ImmutableArray<GeoPoint> Shape,
    ImmutableArray<string> Sensors,
    bool IsRetired = false
)
{
    /// <summary>All that release 0.1.0 wrote, and all that there is to say of most links.</summary>
    public const string Bare = "1";

    private const double StepsPerDegree = 1e5;
    private const long Current = 2;
    private const long Retired = 3;

    public bool IsBare => Shape.IsEmpty && Sensors.IsEmpty;

    /// <summary>
    /// By link. A shape is kept only where an import made the id up, since only there can it come to mean another road.
    /// </summary>
    public static Func<LinkId, LinkRecord> Of(RoadNetwork network)
    {
        var sensors = network
            .Sensors.SelectMany(sensor => sensor.Links, (sensor, link) => (sensor.Id, Link: link))
            .ToLookup(each => each.Link, each => each.Id);
        var bare = new LinkRecord([], []);
        return link =>
            network[link]
                is { OsmNodes.IsEmpty: false }
                    or { RouteNumber: not null }
                    or { FacilityType: RoadKinds.Connector }
            || sensors.Contains(link)
                ? new LinkRecord(network.ShapeOf(link), [.. sensors[link]])
                : bare;
    }

    public static LinkRecord Decode(RedisValue value)
    {
        if (value == Bare)
        {
            return new([], []);
        }

        var reader = new VarintReader(((ReadOnlyMemory<byte>)value).Span);
        var isRetired = reader.Next() == Retired;
        var shape = new GeoPoint[reader.Next()];
        for (var at = 0; at < shape.Length; at++)
        {
            shape[at] = new GeoPoint((reader.Next() / StepsPerDegree) - 180, (reader.Next() / StepsPerDegree) - 90);
        }

        var sensors = new List<string>();
        while (reader.HasMore)
        {
            sensors.Add(reader.NextText());
        }

        return new([.. shape], [.. sensors], isRetired);
    }

    public RedisValue Encode()
    {
        if (IsBare && !IsRetired)
        {
            return Bare;
        }

        var writer = new VarintWriter();
        writer.Write(IsRetired ? Retired : Current, Shape.Length);
        foreach (var (lon, lat) in Shape)
        {
            writer.Write((long)Math.Round((lon + 180) * StepsPerDegree), (long)Math.Round((lat + 90) * StepsPerDegree));
        }

        foreach (var sensor in Sensors)
        {
            writer.Write(sensor);
        }

        return writer.ToArray();
    }
}
