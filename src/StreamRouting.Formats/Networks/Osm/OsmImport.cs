using System.Globalization;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>
/// Makes a network of the roads in OpenStreetMap data: a link for each direction of each way between junctions.
/// </summary>
internal sealed class OsmImport
{
    /// <summary>Signals are mapped at their stop lines, up to this far before the junction that they govern.</summary>
    private const double StopLineMetres = 40;

    private static readonly bool[] Directions = [true, false];

    private readonly string name;
    private readonly ImportSettings settings;
    private readonly Action<string> note;
    private readonly NetworkBuilder network;
    private readonly CarRules rules;
    private readonly Tally tally = new();
    private readonly Dictionary<long, OsmWay> ways = [];
    private readonly List<OsmRelation> restrictions = [];
    private readonly Dictionary<long, GeoPoint> places = [];
    private readonly HashSet<long> barriers = [];
    private readonly Dictionary<long, OsmNode> signals = [];
    private readonly Dictionary<long, NodeId> junctions = [];
    private readonly List<WayLink> linksOfWays = [];

    // By node: how often the roads that are kept pass it, and how often those do by which links are numbered.
    private readonly Dictionary<long, NodeUses> uses = [];

    public OsmImport(string name, ImportSettings settings, Action<string> note)
    {
        this.name = name;
        this.settings = settings;
        this.note = note;
        network = new NetworkBuilder(name, note);
        rules = new CarRules(new ConditionalRules(settings.StrictHours), tally);
    }

    /// <param name="read">Reads the nodes, or else the rest. Reading twice means that only the nodes of roads are
    /// held.</param>
    public RoadNetwork Import(Func<bool, IEnumerable<OsmElement>> read)
    {
        ReadRoads(read(false));
        ReadPlaces(
            read(true).OfType<OsmNode>().Where(node => uses.GetValueOrDefault(node.Id).Kept > 0 && node.Place.IsOnEarth)
        );
        foreach (var way in ways.Values)
        {
            AddWay(way);
        }

        if (ways.Values.Count(way => !way.Nodes.All(places.ContainsKey)) is > 0 and var clipped)
        {
            note($"{name}: {clipped:N0} roads have nodes that are not in the file, and are cut there.");
        }

        NameJunctions();
        PlaceSignals();
        BanTurns();
        PriceBoarding();
        foreach (var line in tally.Lines())
        {
            note($"{name}: {line}");
        }

        var limits = ways.Values.Select(way => way["maxspeed"]).OfType<string>().ToList();
        var inMiles = limits.Count(limit => limit.EndsWith("mph", StringComparison.Ordinal)) * 2 > limits.Count;
        return network.Build(
            Path.GetFileName(name),
            settings.SpeedUnit ?? (inMiles ? SpeedUnit.Mph : SpeedUnit.Kph),
            settings.TimeZone
        );
    }

    private void ReadRoads(IEnumerable<OsmElement> elements)
    {
        foreach (var element in elements)
        {
            if (element is OsmWay way && !ways.ContainsKey(way.Id))
            {
                var use = new NodeUses(rules.Admits(way) ? 1 : 0, CarRules.Numbers(way) ? 1 : 0);
                foreach (var node in use == default ? [] : way.Nodes)
                {
                    uses[node] = uses.GetValueOrDefault(node).Plus(use);
                }

                if (use.Kept > 0)
                {
                    ways[way.Id] = way;
                }
            }
            else if (
                element is OsmRelation relation
                && relation["type"]?.StartsWith("restriction", StringComparison.Ordinal) == true
            )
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
            if (rules.Blocks(node))
            {
                barriers.Add(node.Id);
            }

            if (CarRules.Numbers(node))
            {
                uses[node.Id] = uses[node.Id].Plus(new NodeUses(0, 1));
            }

            if (node["highway"] == "traffic_signals")
            {
                signals[node.Id] = node;
            }
        }
    }

    // A cut that does not count in the numbering, as at a ferry's landing, gives w42-2 and w42-2.2, and leaves w42-3 as
    // it was.
    private void AddWay(OsmWay way)
    {
        var ferrySpeed = Ferries.IsFerry(way) ? FerrySpeed(way) : (Speed?)null;
        foreach (var (number, stretch) in Stretches(way.Nodes, node => uses[node].Numbering > 1).Index())
        {
            foreach (
                var (part, nodes) in Stretches(stretch, node => uses[node].Kept > 1 || barriers.Contains(node)).Index()
            )
            {
                AddLinks(
                    way,
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"w{way.Id}-{number + 1}{(part == 0 ? "" : $".{part + 1}")}"
                    ),
                    nodes,
                    ferrySpeed
                );
            }
        }
    }

    private Speed FerrySpeed(OsmWay way)
    {
        var metres = way.Nodes.Where(places.ContainsKey).Select(node => places[node]).ToList().Metres();
        if (Ferries.CrossingSeconds(way) is { } seconds && metres > 0 && way.Nodes.All(places.ContainsKey))
        {
            return Speed.From(metres / seconds, SpeedUnit.MetresPerSecond);
        }

        tally.Add(way, $"with no usable duration, taken at {Ferries.UsualKph} km/h", way["duration"]);
        return new Speed(Ferries.UsualKph);
    }

    private Speed RoadSpeed(OsmWay way, bool forwards)
    {
        var (speed, source, tag) = SpeedLimits.Of(way, forwards);
        var doubt = source switch
        {
            SpeedSource.Guessed => "with a maxspeed that is guessed, since its country's limit is not known",
            SpeedSource.Unreadable => "with a maxspeed that cannot be read, taken at the usual speed of the class",
            SpeedSource.Unlimited =>
                "with no speed limit, guessed at 130 km/h on a motorway or trunk road and else at the speed "
                    + "of the class",
            SpeedSource.Untagged => "with no maxspeed, guessed at the usual speed of the class",
            _ => null,
        };
        if (doubt is not null)
        {
            tally.Add(way, doubt, tag);
        }

        return speed;
    }

    private IEnumerable<long[]> Stretches(long[] nodes, Func<long, bool> isJunction)
    {
        var start = 0;
        for (var at = 0; at < nodes.Length; at++)
        {
            if (!places.ContainsKey(nodes[at]))
            {
                start = at + 1;
            }
            else if (
                at > start
                && (isJunction(nodes[at]) || at + 1 == nodes.Length || !places.ContainsKey(nodes[at + 1]))
            )
            {
                // A loop is cut in two, so that no link ends where it begins. A node that is merely repeated is no
                // road.
                long[] stretch = nodes[start..(at + 1)];
                long[][] parts =
                    stretch[0] != stretch[^1] ? [stretch]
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

    private void AddLinks(OsmWay way, string stem, long[] stretch, Speed? ferrySpeed)
    {
        foreach (var forwards in Directions.Where(forwards => rules.MayDrive(way, forwards)))
        {
            long[] nodes = forwards ? stretch : [.. stretch.Reverse()];
            var shape = Array.ConvertAll(nodes, node => places[node]);
            var id = forwards ? stem : $"{stem}r";
            var metres = Math.Max(Math.Round(shape.Metres(), 2), NetworkBuilder.ShortestLinkMetres);
            var link = new Link(
                id,
                Junction(nodes[0]),
                Junction(nodes[^1]),
                metres,
                ferrySpeed ?? RoadSpeed(way, forwards)
            )
            {
                Name = way["name"] ?? way["ref"],
                RouteNumber = way["ref"],
                IsRoundabout = CarRules.IsRoundabout(way),
                FacilityType = ferrySpeed is null ? way["highway"] : RoadKinds.Ferry,
                Lanes = rules.Lanes(way, forwards),
                Geometry = [.. shape],
                OsmNodes = [.. nodes],
            };
            linksOfWays.Add(new(way.Id, network.Add(link)));
        }
    }

    private NodeId Junction(long node) =>
        junctions.TryGetValue(node, out var known)
            ? known
            : junctions[node] = network.Add(new Node(node.ToString(CultureInfo.InvariantCulture), null, places[node]));

    // So that a person can ask for a route from "Main Street / Mill Lane".
    private void NameJunctions()
    {
        var streets = network
            .Links.SelectMany(link => new[] { (Node: link.From, link.Name), (Node: link.To, link.Name) })
            .Where(end => end.Name is not null)
            .Distinct()
            .GroupBy(end => end.Node, end => end.Name);
        foreach (var junction in streets.Where(junction => junction.Count() > 1))
        {
            network.Nodes[junction.Key.Index] = network.Nodes[junction.Key.Index] with
            {
                Name = string.Join(" / ", junction.Order(StringComparer.Ordinal)),
            };
        }
    }

    private void PlaceSignals()
    {
        var arms = network
            .Links.SelectMany(link =>
                new[] { (Node: link.From, Next: link.OsmNodes[1]), (Node: link.To, Next: link.OsmNodes[^2]) }
            )
            .Distinct()
            .CountBy(arm => arm.Node)
            .ToDictionary();
        var nearby =
            from link in network.Links
            from signal in link.OsmNodes.Where(signals.ContainsKey)
            from end in new[] { link.To, link.From }
            let metres = places[signal].MetresTo(network.Nodes[end.Index].Position!.Value)
            where metres == 0 || (end == link.To && metres <= StopLineMetres && arms[end] > 2)
            orderby arms[end] > 2 descending, metres
            group end by signal;
        var governed = nearby.ToDictionary(signal => signal.Key, signal => signal.First());
        foreach (var signal in signals.Values)
        {
            if (governed.TryGetValue(signal.Id, out var node))
            {
                network.Nodes[node.Index] = network.Nodes[node.Index] with { Control = TrafficControl.Signal };
            }
            else
            {
                tally.Add(signal, "with a signal away from any junction, which costs no time");
            }
        }
    }

    private void PriceBoarding()
    {
        var waits = new Dictionary<LinkId, double>();
        foreach (var (way, link) in linksOfWays.Where(each => network[each.Link].FacilityType == RoadKinds.Ferry))
        {
            var wait = Ferries.WaitSeconds(ways[way]);
            waits[link] = wait ?? Ferries.UsualWaitMinutes * 60;
            tally.Add(
                ways[way],
                wait is null
                    ? $"taken at all hours, after a guessed wait of {Ferries.UsualWaitMinutes} minutes"
                    : "taken at all hours, after a wait of half the interval"
            );
        }

        var landings = waits.Keys.Select(link => network[link].From).ToHashSet();
        foreach (var turn in network.TurnsAt(landings.Contains).Where(turn => waits.ContainsKey(turn.To)))
        {
            if (network[turn.From].FacilityType != RoadKinds.Ferry && !network.BannedTurns.Contains(turn))
            {
                network.TurnPenalties[turn] = waits[turn.To];
            }
        }
    }

    private void BanTurns()
    {
        var blocked = barriers.Where(junctions.ContainsKey).Select(node => junctions[node]).ToHashSet();
        network.BannedTurns.UnionWith(
            network.TurnsAt(blocked.Contains).Where(turn => network[turn.To].To != network[turn.From].From)
        );

        var applied = new TurnRestrictions(
            network,
            linksOfWays.ToLookup(each => each.Way, each => each.Link),
            rules,
            tally
        ).Apply(restrictions);
        if (applied < restrictions.Count)
        {
            note($"{name}: {applied:N0} of {restrictions.Count:N0} turn restrictions are applied.");
        }
    }

    private readonly record struct NodeUses(int Kept, int Numbering)
    {
        public NodeUses Plus(NodeUses other) => new(Kept + other.Kept, Numbering + other.Numbering);
    }

    private readonly record struct WayLink(long Way, LinkId Link);
}
