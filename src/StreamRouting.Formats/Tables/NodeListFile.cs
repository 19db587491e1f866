using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Tables;

/// <summary>A list of nodes: one at the start of each line, or a table with a <c>node_id</c> column.</summary>
internal static class NodeListFile
{
    private const string Column = "node_id";

    public static HashSet<NodeId> Read(string path, RoadNetwork network)
    {
        using var window = FileText.Open(path);
        var header = HeaderSearch.Find(window, row => row.Has(Column))
            ?? HeaderSearch.Find(window, _ => true)
            ?? throw new BadInputException($"{path} has no nodes; write one id a line.");
        using var table = new Table(window, header, hasNames: header.Has(Column));
        var column = Math.Max(0, table.Column(Column));
        var names = new NetworkNames(network);
        var nodes = new HashSet<NodeId>();
        while (table.NextOfAnyWidth())
        {
            nodes.Add(names.Node(table, column));
        }

        return nodes;
    }
}
