using StreamRouting.Analysis.Evacuation;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>Who is to be evacuated: <c>node_id,vehicles</c>, and perhaps <c>ready_seconds</c>.</summary>
internal static class EvacueeFile
{
    private static readonly string[] Node = ["node_id", "node", "from"];

    public static List<Evacuees> Read(string path, RoadNetwork network)
    {
        using var table = Table.OpenWith(path, Node, ["vehicles"]);
        var node = table.Column(Node);
        var vehicles = table.Column("vehicles");
        var ready = table.Column("ready_seconds");
        var names = new NetworkNames(network);
        var rows = new List<Evacuees>();
        var total = 0.0;
        while (table.Next())
        {
            var count = table.RequiredAmount(vehicles);
            rows.Add(
                !double.IsInteger(count) ? throw table.Error($"vehicles is {count}, and should be a whole number.")
                : (total += count) > RoadEvacuation.MaxVehicles
                    ? throw table.Error($"at most {RoadEvacuation.MaxVehicles:N0} vehicles can be planned for.")
                : new Evacuees(names.Node(table, node), (int)count, table.Amount(ready) ?? 0)
            );
        }

        return total > 0 ? rows : throw new BadInputException($"{path} has no vehicles.");
    }
}
