using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.Cli.Demo;

/// <summary>
/// An invented city: a ring road, two freeways through the centre, an inner loop of streets, and some suburbs.
/// </summary>
internal sealed class DemoCity
{
    private const string Crosstown = "Crosstown Freeway";
    private const double KilometresPerDegree = 111.2;

    private static readonly string[] Compass =
    [
        "east",
        "north-east",
        "north",
        "north-west",
        "west",
        "south-west",
        "south",
        "south-east",
    ];
    private static readonly string?[] Quarters =
    [
        "Stadium",
        null,
        "University",
        null,
        "Old Town",
        null,
        "Hospital",
        null,
    ];

    private readonly List<Node> nodes = [];
    private readonly List<Polar> polar = [];
    private readonly List<Link> links = [];

    private DemoCity()
    {
        var centre = Place("downtown", "Downtown", 0, 0);
        var inner = Compass.Select((side, at) => Place($"inner-{side}", Quarters[at], 3.1, 45 * at)).ToList();
        var outer = Compass
            .Select(
                (side, at) => Place($"{side}-junction", at % 2 == 0 ? $"{Capital(side)} Junction" : null, 6.4, 45 * at)
            )
            .ToList();
        for (var at = 0; at < Compass.Length; at++)
        {
            var next = (at + 1) % Compass.Length;
            var ring = at < 4 ? "Ring Road north" : "Ring Road south";
            var halfway = Place($"ring-{at + 1}", null, 6.4, (45 * at) + 22.5);
            Road(ring, 90, outer[at], halfway, outer[next]);
            Road("Inner Loop", 50, inner[at], inner[next]);
            if (at % 2 == 0)
            {
                Road(at % 4 == 0 ? Crosstown : "Harbour Freeway", 100, outer[at], inner[at], centre);
            }
            else
            {
                Road($"{Capital(Compass[at])} Avenue", 55, outer[at], inner[at]);
            }
        }

        Road("Westfield Parkway", 90, Place("westfield", "Westfield", 9.6, 186), outer[4]);
        Road("Airport Spur", 90, Place("airport", "Airport", 9.4, -9), outer[0]);
        Road("Harbour Freeway", 90, Place("harbour", "Harbour", 8.8, 277), outer[6]);
        Road("Hill Road", 70, Place("hillcrest", "Hillcrest", 9.0, 54), outer[1]);
        Road("Lake Road", 70, Place("lakeside", "Lakeside", 8.8, 128), outer[3]);
    }

    public static RoadNetwork Build()
    {
        var city = new DemoCity();
        var sensors = city.links.Select(
            (link, at) => new Sensor($"loop-{at + 1}", [new LinkId(at)], link.Geometry[link.Geometry.Length / 2])
        );
        return new RoadNetwork(city.nodes, city.links, sensors, DateTimeZone.Utc) { Name = "Demo city" };
    }

    private static string Capital(string word) => $"{char.ToUpperInvariant(word[0])}{word[1..]}";

    // Wider than it is tall and not quite round, in the open sea, so that no real place is mistaken for it.
    private static GeoPoint PointAt(double kilometres, double degrees)
    {
        var (sin, cos) = double.SinCosPi(degrees / 180);
        var reach =
            kilometres * (1 + (0.05 * double.SinPi((degrees + 20) / 60)) + (0.025 * double.SinPi(degrees / 36)));
        return new GeoPoint(
            Math.Round(-25 + (1.2 * reach * cos / KilometresPerDegree), 6),
            Math.Round(0.85 * reach * sin / KilometresPerDegree, 6)
        );
    }

    private int Place(string id, string? name, double kilometres, double degrees)
    {
        nodes.Add(new Node(id, name, PointAt(kilometres, degrees)));
        polar.Add(new Polar(kilometres, degrees));
        return nodes.Count - 1;
    }

    private void Road(string name, double kph, params int[] through)
    {
        foreach (var (from, to) in through.Zip(through.Skip(1)))
        {
            var shape = Curve(polar[from], polar[to]);
            Add(from, to, shape);
            Add(to, from, [.. Enumerable.Reverse(shape)]);
        }

        void Add(int from, int to, GeoPoint[] shape) =>
            links.Add(
                new Link(
                    $"{nodes[from].Id}_{nodes[to].Id}",
                    new NodeId(from),
                    new NodeId(to),
                    shape.Metres(),
                    new Speed(kph)
                )
                {
                    Name = name,
                    Geometry = [.. shape],
                }
            );
    }

    private static GeoPoint[] Curve(Polar from, Polar to)
    {
        var turn = to.Kilometres == 0 ? 0 : Math.IEEERemainder(to.Degrees - from.Degrees, 360);
        return
        [
            .. Enumerable
                .Range(0, 9)
                .Select(at =>
                    PointAt(double.Lerp(from.Kilometres, to.Kilometres, at / 8.0), from.Degrees + (turn * at / 8))
                ),
        ];
    }

    private readonly record struct Polar(double Kilometres, double Degrees);
}
