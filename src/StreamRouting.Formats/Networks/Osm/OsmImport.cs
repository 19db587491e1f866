using System.Globalization;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>
/// Makes a network of the roads in OpenStreetMap data: a link for each direction of each way between junctions.
/// </summary>
internal sealed class OsmImport(string name, Action<string> note)
{
    private static readonly bool[] Directions = [true, false];

    private readonly NetworkBuilder network = new(name, note);
    private readonly Dictionary<long, OsmWay> ways = [];
    private readonly List<OsmRelation> restrictions = [];
    private readonly Dictionary<long, GeoPoint> places = [];
    private readonly HashSet<long> barriers = [];
    private readonly Dictionary<long, NodeId> junctions = [];
    private readonly List<WayLink> linksOfWays = [];

    /// <param name="read">Reads the nodes, or else the rest. Reading twice means that only the nodes of roads are held.</param>
    /// <param name="settings">The time zone, which the map does not give.</param>
    public RoadNetwork Import(Func<bool, IEnumerable<OsmElement>> read, ImportSettings settings)
    {
        ReadRoads(read(false));
        var uses = ways.Values.SelectMany(way => way.Nodes).CountBy(node => node).ToDictionary();
        ReadPlaces(read(true).OfType<OsmNode>().Where(node => uses.ContainsKey(node.Id) && node.Place.IsOnEarth));
        foreach (var way in ways.Values)
        {
            foreach (var (index, stretch) in Stretches(way, node => uses[node] > 1 || barriers.Contains(node)).Index())
            {
                AddLinks(way, index + 1, stretch);
            }
        }

        if (ways.Values.Count(way => !way.Nodes.All(places.ContainsKey)) is > 0 and var clipped)
        {
            note($"{name}: {clipped:N0} roads have nodes that are not in the file, and are cut there.");
        }

        NameJunctions();
        BanTurns();
        var limits = ways.Values.Select(way => way["maxspeed"]).OfType<string>().ToList();
        var inMiles = limits.Count(limit => limit.EndsWith("mph", StringComparison.Ordinal)) * 2 > limits.Count;
        return network.Build(
            Path.GetFileName(name), settings.SpeedUnit ?? (inMiles ? SpeedUnit.Mph : SpeedUnit.Kph), settings.TimeZone);
    }

    private void ReadRoads(IEnumerable<OsmElement> elements)
    {
        foreach (var element in elements)
        {
            if (element is OsmWay way && CarRules.IsRoad(way))
            {
                ways[way.Id] = way;
            }
            else if (element is OsmRelation relation
                && relation["type"]?.StartsWith("restriction", StringComparison.Ordinal) == true)
            {
                restrictions.Add(relation);
            }
        }
    }

    private void ReadPlaces(IEnumerable<OsmNode> nodes)
    {
        foreach (var node in nodes)
        {
            places[node.Id] = node.Place;
            if (CarRules.Blocks(node))
            {
                barriers.Add(node.Id);
            }
        }
    }

    private IEnumerable<long[]> Stretches(OsmWay way, Func<long, bool> isJunction)
    {
        var start = 0;
        for (var at = 0; at < way.Nodes.Length; at++)
        {
            if (!places.ContainsKey(way.Nodes[at]))
            {
                start = at + 1;
            }
            else if (at > start
                && (isJunction(way.Nodes[at]) || at + 1 == way.Nodes.Length || !places.ContainsKey(way.Nodes[at + 1])))
            {
                // A loop is cut in two, so that no link ends where it begins. A node that is merely repeated is no road.
                long[] stretch = way.Nodes[start..(at + 1)];
                long[][] parts = stretch[0] != stretch[^1] ? [stretch]
                    : stretch.Length > 2 ? [stretch[..((stretch.Length / 2) + 1)], stretch[(stretch.Length / 2)..]]
                    : [];
                foreach (var part in parts)
                {
                    yield return part;
                }

                start = at;
            }
        }
    }

    private void AddLinks(OsmWay way, int number, long[] stretch)
    {
        foreach (var forwards in Directions.Where(forwards => CarRules.MayDrive(way, forwards)))
        {
            long[] nodes = forwards ? stretch : [.. stretch.Reverse()];
            var shape = Array.ConvertAll(nodes, node => places[node]);
            var id = string.Create(CultureInfo.InvariantCulture, $"w{way.Id}-{number}{(forwards ? "" : "r")}");
            var metres = Math.Max(Math.Round(shape.Metres(), 2), NetworkBuilder.ShortestLinkMetres);
            var link = new Link(id, Junction(nodes[0]), Junction(nodes[^1]), metres, CarRules.FreeSpeed(way, forwards))
            {
                Name = way["name"] ?? way["ref"],
                FacilityType = way["highway"],
                Lanes = CarRules.Lanes(way, forwards),
                Geometry = [.. shape],
                OsmNodes = [.. nodes],
            };
            linksOfWays.Add(new(way.Id, network.Add(link)));
        }
    }

    private NodeId Junction(long node) => junctions.TryGetValue(node, out var known)
        ? known
        : junctions[node] = network.Add(new Node(node.ToString(CultureInfo.InvariantCulture), null, places[node]));

    // So that a person can ask for a route from "Main Street / Mill Lane".
    private void NameJunctions()
    {
        var streets = network.Links.SelectMany(link => new[] { (Node: link.From, link.Name), (Node: link.To, link.Name) })
            .Where(end => end.Name is not null)
            .Distinct()
            .GroupBy(end => end.Node, end => end.Name);
        foreach (var junction in streets.Where(junction => junction.Count() > 1))
        {
            network.Nodes[junction.Key.Index] =
                network.Nodes[junction.Key.Index] with { Name = string.Join(" / ", junction.Order(StringComparer.Ordinal)) };
        }
    }

    private void BanTurns()
    {
        var blocked = barriers.Where(junctions.ContainsKey).Select(node => junctions[node]).ToHashSet();
        network.BannedTurns.UnionWith(network.TurnsAt(blocked.Contains)
            .Where(turn => network[turn.To].To != network[turn.From].From));

        var applied = new TurnRestrictions(network, linksOfWays.ToLookup(each => each.Way, each => each.Link))
            .Apply(restrictions);
        if (applied < restrictions.Count)
        {
            note($"{name}: {applied:N0} of {restrictions.Count:N0} turn restrictions are applied. "
                + "The others are not for cars, hold only at times, or name roads that cars cannot use or that do not meet.");
        }
    }

    private readonly record struct WayLink(long Way, LinkId Link);
}
