using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>
/// The links that a row of <c>link.csv</c> gave: none if it is closed to cars, and two if it is undirected.
/// </summary>
internal readonly record struct RowLinks(int First, int Count);

/// <summary>Reads the tables that refer to a folder's links, once those are known.</summary>
internal sealed class GmnsReferences(NetworkBuilder network, GmnsNodes nodes, IdIndex<RowLinks> linksById)
{
    public void ReadSensors(string path)
    {
        using var table = Table.Open(path, "sensor_id", "link_id");
        var id = table.Column("sensor_id");
        var link = table.Column("link_id");
        var x = table.Column("x_coord");
        var y = table.Column("y_coord");
        var rows = new List<(string Id, LinkId Link, GeoPoint? Position)>();
        while (table.Next())
        {
            if (LinksAt(table, link) is not [var forwards, ..])
            {
                throw table.Error($"link {UserText.Quote(table[link])} is closed to cars.");
            }

            var position = (table.Number(x), table.Number(y)) is ({ } east, { } north)
                ? nodes.Projection.ToDegrees(east, north)
                : null;
            rows.Add((table.Id(id), forwards, position));
        }

        network.Sensors.AddRange(
            rows.GroupBy(row => row.Id, StringComparer.Ordinal)
                .Select(sensor => new Sensor(
                    sensor.Key,
                    [.. sensor.Select(row => row.Link).Distinct()],
                    sensor.First().Position
                ))
        );
    }

    /// <summary>GMNS lists what is allowed. A node that the file does not mention allows everything.</summary>
    public void ReadMovements(string path, Action<string> note)
    {
        using var table = Table.Open(path, "node_id", "ib_link_id", "ob_link_id");
        var at = table.Column("node_id");
        var uses = table.ColumnOrCut("allowed_uses");
        var inbound = table.Column("ib_link_id");
        var outbound = table.Column("ob_link_id");
        var penalty = table.Column("penalty");
        var listed = new HashSet<NodeId>();
        var allowed = new HashSet<Turn>();
        var apart = new List<long>();
        while (table.Next())
        {
            var node = nodes.Index.TryFind(table.Id(at), out var found)
                ? found
                : throw table.Error($"node_id is {UserText.Quote(table[at])}, which node.csv does not list.");
            var entries = LinksAt(table, inbound);
            var exits = LinksAt(table, outbound);
            var turns = entries.SelectMany(entry => exits.Select(exit => new Turn(entry, exit))).ToList();
            var meeting = turns.FindAll(turn => network[turn.From].To == node && network[turn.To].From == node);
            if (meeting.Count > 0)
            {
                listed.Add(node);
                foreach (var turn in GmnsLinks.AllowsCars(table.Text(uses)) ? meeting : [])
                {
                    allowed.Add(turn);

                    // A turn may have a row for each lane, and a driver takes the quickest.
                    if (table.Amount(penalty) is { } seconds)
                    {
                        network.TurnPenalties[turn] = Math.Min(
                            seconds,
                            network.TurnPenalties.GetValueOrDefault(turn, seconds)
                        );
                    }
                }
            }
            else if (turns.Count > 0)
            {
                apart.Add(table.Line);
            }
        }

        if (apart.Count > 0)
        {
            note(
                $"{path}: {apart.Count:N0} movements name links that do not meet at their node, "
                    + $"and are left out (first on line {apart[0]})."
            );
        }

        network.BannedTurns.UnionWith(network.TurnsAt(listed.Contains).Where(turn => !allowed.Contains(turn)));
    }

    private LinkId[] LinksAt(Table table, int column) =>
        linksById.TryFind(table.Id(column), out var links)
            ? [.. Enumerable.Range(links.First, links.Count).Select(index => new LinkId(index))]
            : throw table.Error(
                $"{table.NameOf(column)} is {UserText.Quote(table[column])}, which link.csv does not list."
            );
}
