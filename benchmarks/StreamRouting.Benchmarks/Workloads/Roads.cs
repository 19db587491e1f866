using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Readings;

namespace StreamRouting.Benchmarks.Workloads;

/// <summary>The networks and recorded readings that benchmarks run on.</summary>
internal static class Roads
{
    public static string LosAngelesFolder(this Workbench bench) => bench.Data("los-angeles/network");

    public static string[] LosAngelesDays(this Workbench bench) =>
        [.. Directory.GetFiles(bench.Data("los-angeles/speeds"), "*.csv").Order(StringComparer.Ordinal)];

    public static RoadNetwork LosAngeles(this Workbench bench) =>
        NetworkFolder.Read(bench.LosAngelesFolder(), _ => { });

    public static IEnumerable<DetectorReading> ReadingsIn(RoadNetwork network, params string[] files) =>
        new ReadingFiles(files, new ReadingSettings { Network = network }, _ => { }, _ => { })
            .Open(CancellationToken.None)
            .SelectMany(file => file.Readings)
            .Cast<DetectorReading>();

    /// <summary>
    /// ChicagoRegional, with a sensor on every link under the link's id. Its connectors are slowed to be readable.
    /// </summary>
    public static RoadNetwork Metropolis(this Workbench bench)
    {
        var read = NetworkImport.FolderOrTntp(bench.Data("tntp/ChicagoRegional_net.tntp"), _ => { });
        var links = read.Links.Select(link =>
            link with
            {
                FreeSpeed = new Speed(Math.Clamp(link.FreeSpeed.Kph, 10, 130)),
            }
        );
        return new RoadNetwork(read.Nodes, links, SensorsOn(read.Links), read.TimeZone)
        {
            BannedTurns = read.BannedTurns,
        };
    }

    /// <summary>A square of two-way streets with about so many links, and a sensor on each.</summary>
    public static RoadNetwork Grid(int linkCount)
    {
        var side = (int)Math.Round(Math.Sqrt(linkCount / 4.0) + 0.5);
        var random = new Random(1);
        var links = new List<Link>();
        for (var node = 0; node < side * side; node++)
        {
            foreach (var next in new[] { (node + 1) % side == 0 ? int.MaxValue : node + 1, node + side })
            {
                var metres = random.Next(400, 1600);
                var speed = new Speed(random.Next(40, 100));
                foreach (var (from, to) in next < side * side ? new[] { (node, next), (next, node) } : [])
                {
                    links.Add(new Link($"{links.Count}", new NodeId(from), new NodeId(to), metres, speed));
                }
            }
        }

        var nodes = Enumerable
            .Range(0, side * side)
            .Select(node => new Node($"{node}", null, new GeoPoint(0.009 * (node % side), 0.009 * (node / side))));
        return new RoadNetwork(nodes, links, SensorsOn(links), DateTimeZone.Utc);
    }

    /// <summary>
    /// A grid of 2,000,000 links. Every fiftieth road each way is a freeway, and only those 40,000 links have sensors.
    /// </summary>
    public static RoadNetwork State()
    {
        var grid = Grid(2_000_000);
        var side = (int)Math.Sqrt(grid.Nodes.Length);
        bool IsFreeway(Link link) =>
            (Math.Abs(link.From.Index - link.To.Index) == 1 ? link.From.Index / side : link.From.Index % side) % 50
            == 25;
        var links = grid.Links.Select(link =>
            link with
            {
                FreeSpeed = new Speed(IsFreeway(link) ? 110 : 0.7 * link.FreeSpeed.Kph),
                LengthMetres = 800 + (link.LengthMetres / 4),
            }
        );
        return new RoadNetwork(
            grid.Nodes,
            links,
            grid.Sensors.Where(sensor => IsFreeway(grid[sensor.Links[0]])),
            grid.TimeZone
        );
    }

    /// <summary>The nodes with a choice, in a seeded random order.</summary>
    public static NodeId[] Junctions(this RoadNetwork network)
    {
        var nodes = network.NodeIds.Where(node => network.Outgoing(node).Length > 1 && !network[node].IsZone).ToArray();
        new Random(1).Shuffle(nodes);
        return nodes;
    }

    private static IEnumerable<Sensor> SensorsOn(IEnumerable<Link> links) =>
        links.Select((link, index) => new Sensor(link.Id, [new LinkId(index)]));
}
