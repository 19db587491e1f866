using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Tests.Routing;

/// <summary>
/// Straight roads between points given in metres east and north. All are driven at 36 km/h, so 10 m take 1 s.
/// </summary>
internal sealed class Streets
{
    private readonly List<GeoPoint> points = [];
    private readonly List<Link> links = [];

    public RoadNetwork Network =>
        new(points.Select((point, at) => new Node($"{at}", null, point)), links, [], TestMap.LosAngeles)
        {
            TurnPricing = TurnPricing.UTurns,
        };

    public static GeoPoint At(double east, double north) => new LocalPlane(new GeoPoint(10, 0)).ToPlace(east, north);

    public Streets Both(string? name, (int East, int North) from, (int East, int North) to) =>
        OneWay(name, from, to).OneWay(name, to, from);

    public Streets OneWay(string? name, (int East, int North) from, (int East, int North) to, string? kind = null)
    {
        links.Add(
            new Link(
                $"{links.Count}",
                NodeAt(from),
                NodeAt(to),
                double.Hypot(to.East - from.East, to.North - from.North),
                new Speed(36)
            )
            {
                Name = name,
                FacilityType = kind,
                IsRoundabout = kind == "ring",
            }
        );
        return this;
    }

    public NodeId NodeAt((int East, int North) place)
    {
        var point = At(place.East, place.North);
        points.AddRange(points.Contains(point) ? [] : [point]);
        return new NodeId(points.IndexOf(point));
    }
}
