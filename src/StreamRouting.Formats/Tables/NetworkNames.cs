using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Tables;

/// <summary>Finds the nodes and links that a table names, or refuses the row with the nearest names.</summary>
internal sealed class NetworkNames(RoadNetwork network)
{
    private readonly IdIndex<NodeId> nodes = IndexOf(network.NodeIds, node => network[node].Id);
    private readonly IdIndex<LinkId> links = IndexOf(network.LinkIds, link => network[link].Id);

    public NodeId Node(Table table, int column) => Find(table, table.Id(column), nodes, network.NodeNamed);

    public LinkId Link(Table table, int column) => Link(table, table.Id(column));

    public LinkId Link(Table table, string id) => Find(table, id, links, network.LinkNamed);

    private static IdIndex<T> IndexOf<T>(IEnumerable<T> all, Func<T, string> idOf)
    {
        var index = new IdIndex<T>();
        foreach (var each in all)
        {
            index.TryAdd(idOf(each), each);
        }

        return index;
    }

    private static T Find<T>(Table table, string id, IdIndex<T> index, Func<string, T> byName)
    {
        try
        {
            if (!index.TryFind(id, out var found))
            {
                // The search by name is slow, and a table may use one name on every row.
                index.TryAdd(id, found = byName(id));
            }

            return found;
        }
        catch (BadInputException unknown)
        {
            throw table.Error(unknown.Message);
        }
    }
}
