using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>Who wants to go where: a TNTP <c>_trips</c> file, or a table with a row for each pair.</summary>
internal static class DemandFile
{
    public static readonly string[] Origin =
    [
        "from",
        "from_node_id",
        "o_node_id",
        "origin",
        "o",
        "o_zone_id",
        "from_zone_id",
    ];
    public static readonly string[] Destination =
    [
        "to",
        "to_node_id",
        "d_node_id",
        "destination",
        "d",
        "d_zone_id",
        "to_zone_id",
    ];
    public static readonly string[] Volume = ["volume", "trips", "demand", "vehicles", "flow"];

    public static List<Demand> Read(
        string path,
        RoadNetwork network,
        Action<string> note,
        CancellationToken cancellation = default
    )
    {
        var demand = new List<Demand>();
        using var text = FileText.Open(path);
        var pairs = TntpTrips.Recognises(text.Start)
            ? new TntpTrips(path, network, note).Read(text)
            : Rows(text, network, note);
        foreach (var pair in pairs)
        {
            cancellation.ThrowIfCancellationRequested();
            if (pair.Volume > 0)
            {
                demand.Add(
                    demand.Count < AssignmentProblem.MaxPairs
                        ? pair
                        : throw new BadInputException(
                            $"{path} has more than {AssignmentProblem.MaxPairs:N0} pairs with trips."
                        )
                );
            }
        }

        return demand.Exists(pair => pair.From != pair.To)
            ? demand
            : throw new BadInputException($"{path} has no trips from one node to another.");
    }

    /// <summary>
    /// Reads the node in a column. Where the origin's heading says zone, cells are looked up by the nodes' zones.
    /// </summary>
    public static Func<int, NodeId> PlacesOf(Table table, int origin, RoadNetwork network, Action<string> note)
    {
        var names = new NetworkNames(network);
        var zones = Header.Fold(table.NameOf(origin)).Contains("ZONE", StringComparison.Ordinal)
            ? Zones(network, note)
            : null;
        return column =>
            zones is null ? names.Node(table, column)
            : zones.TryFind(table.Id(column), out var node) ? node
            : throw table.Error($"no node has the zone_id {UserText.Quote(table.Id(column))}.");
    }

    private static IEnumerable<Demand> Rows(TextWindow text, RoadNetwork network, Action<string> note)
    {
        using var table = Table.OpenWith(text, Origin, Destination, Volume);
        var from = table.Column(Origin);
        var to = table.Column(Destination);
        var volume = table.Column(Volume);
        var place = PlacesOf(table, from, network, note);
        var seen = new HashSet<(NodeId, NodeId)>();
        var repeated = 0L;
        while (table.Next())
        {
            var pair = new Demand(place(from), place(to), table.RequiredAmount(volume));
            repeated = seen.Add((pair.From, pair.To)) || repeated > 0 ? repeated : table.Line;
            yield return pair;
        }

        if (repeated > 0)
        {
            note($"{table.Name}, line {repeated}: a pair is listed again. The rows of each pair are added up.");
        }
    }

    // Null where the nodes name no zones, so that each is its own.
    private static IdIndex<NodeId>? Zones(RoadNetwork network, Action<string> note)
    {
        var index = new IdIndex<NodeId>();
        var unclear = 0;
        var zones = network
            .NodeIds.Where(node => network[node].ZoneId is not null)
            .GroupBy(node => network[node].ZoneId!)
            .ToList();
        foreach (var zone in zones)
        {
            var centre = zone.MaxBy(node => (network[node].IsZone, network[node].Id == zone.Key));
            unclear += zone.Count() > 1 && !network[centre].IsZone && network[centre].Id != zone.Key ? 1 : 0;
            index.TryAdd(zone.Key, centre);
        }

        if (unclear > 0)
        {
            note(
                $"{unclear:N0} zones have several nodes and no centroid, so their trips use the first that "
                    + "node.csv lists."
            );
        }

        return zones.Count > 0 ? index : null;
    }
}
