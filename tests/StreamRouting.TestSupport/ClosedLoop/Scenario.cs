using NodaTime;
using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>Drivers who enter by one link for one node, as a weight among the others.</summary>
internal sealed record Demand(LinkId Entry, NodeId Destination, double Weight);

/// <summary>Roads and a morning's demand, on which drivers can follow advice.</summary>
/// <param name="Network">Its sensors are the links that report.</param>
/// <param name="Demands">Where the drivers go.</param>
/// <param name="PeakPerHour">Departures in the busiest ten minutes.</param>
/// <param name="Blocked">The link that loses a lane, unreported, for 20 minutes of an incident.</param>
internal sealed record Scenario(RoadNetwork Network, Demand[] Demands, double PeakPerHour, LinkId Blocked)
{
    /// <summary>The second at which the lane is lost.</summary>
    public int BlockedFrom { get; init; } = 1200;

    public int BlockedUntil => BlockedFrom + 1200;

    /// <summary>Whether readings have a flow and an occupancy beside the speed.</summary>
    public bool HasFlows { get; init; } = true;

    /// <summary>Whether a driver can come back to a junction.</summary>
    public bool HasRings { get; init; }

    /// <summary>A two-lane main road between two one-lane side roads, with cross streets and signals.</summary>
    public static Scenario Corridor()
    {
        var roads = new Builder();
        foreach (var (road, lanes, kph, y) in new[] { ('n', 1, 60, 300), ('m', 2, 70, 0), ('s', 1, 50, -200) })
        {
            for (var at = 0; at <= 4; at++)
            {
                roads.Node($"{road}{at}", 900 * at, y, at is > 0 and < 4 ? TrafficControl.Signal : TrafficControl.None);
            }

            roads.Node($"{road}w", -500, y);
            roads.Node($"{road}e", 3800, y);
            roads.Road(road == 'm' ? 4 : 1, kph, $"{road}w", $"{road}0");
            roads.Road(lanes, kph, [.. Enumerable.Range(0, 5).Select(at => $"{road}{at}")]);
            roads.Road(road == 'm' ? 4 : 1, kph, $"{road}4", $"{road}e");
        }

        for (var at = 0; at < 4; at++)
        {
            foreach (var side in "ns")
            {
                roads.Road(1, 50, $"m{at}", $"{side}{at}");
                roads.Road(1, 50, $"{side}{at + 1}", $"m{at + 1}");
            }
        }

        return roads.Build(
            2800,
            "m2-m3",
            ("mw-m0", "me", 21),
            ("nw-n0", "ne", 1),
            ("sw-s0", "se", 1),
            ("nw-n0", "se", 1),
            ("sw-s0", "ne", 1)
        );
    }

    /// <summary>A freeway that drops from three lanes to two, with ramps to a signalised street beside it.</summary>
    public static Scenario Freeway()
    {
        var roads = new Builder();
        for (var at = 0; at <= 6; at++)
        {
            roads.Node($"f{at}", 1200 * at, 0);
            roads.Node(
                $"a{at}",
                (1200 * at) + (at < 4 ? 250 : -250),
                -150,
                at is > 1 and < 5 ? TrafficControl.Signal : TrafficControl.None
            );
        }

        roads.Road(3, 100, "f0", "f1", "f2", "f3");
        roads.Road(2, 100, "f3", "f4", "f5");
        roads.Road(3, 100, "f5", "f6");
        roads.Road(2, 60, "a0", "a1", "a2", "a3", "a4", "a5", "a6");
        roads.Road(1, 60, "f1", "a1");
        roads.Road(1, 60, "f2", "a2");
        roads.Road(1, 60, "a4", "f4");
        roads.Road(1, 60, "a5", "f5");
        return roads.Build(
            5200,
            "f3-f4",
            ("f0-f1", "f6", 17),
            ("f0-f1", "a6", 1),
            ("a0-a1", "a6", 1),
            ("a0-a1", "f6", 1)
        );
    }

    /// <summary>The same with a detector on only every third link.</summary>
    public Scenario WithFewDetectors() =>
        this with
        {
            Network = Network.WithSensors(Network.Sensors.Where((_, at) => at % 3 == 0)),
        };

    private sealed class Builder
    {
        private const double MetresPerDegree = 111_195;

        private readonly List<Node> nodes = [];
        private readonly List<Link> links = [];

        public void Node(string id, double x, double y, TrafficControl control = TrafficControl.None) =>
            nodes.Add(new Node(id, null, new GeoPoint(x / MetresPerDegree, y / MetresPerDegree)) { Control = control });

        public void Road(int lanes, double kph, params string[] through)
        {
            foreach (var (from, to) in through.Zip(through[1..]))
            {
                var metres = nodes[NodeOf(from).Index]
                    .Position!.Value.MetresTo(nodes[NodeOf(to).Index].Position!.Value);
                links.Add(new Link($"{from}-{to}", NodeOf(from), NodeOf(to), metres, new Speed(kph)) { Lanes = lanes });
            }
        }

        public Scenario Build(double perHour, string blocked, params (string Entry, string To, double Weight)[] demands)
        {
            var sensors = links.Select((link, at) => new Sensor(link.Id, [new LinkId(at)]));
            var turningBack =
                from entry in links
                from exit in links
                where entry.To == exit.From && entry.From == exit.To
                select new Turn(LinkOf(entry.Id), LinkOf(exit.Id));
            return new Scenario(
                new RoadNetwork(nodes, links, sensors, DateTimeZone.Utc) { BannedTurns = [.. turningBack] },
                [.. demands.Select(each => new Demand(LinkOf(each.Entry), NodeOf(each.To), each.Weight))],
                perHour,
                LinkOf(blocked)
            );
        }

        private NodeId NodeOf(string id) => new(nodes.FindIndex(node => node.Id == id));

        private LinkId LinkOf(string id) => new(links.FindIndex(link => link.Id == id));
    }
}
