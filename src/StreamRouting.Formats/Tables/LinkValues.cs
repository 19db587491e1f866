using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Tables;

/// <summary>A table that gives some links a number.</summary>
internal static class LinkValues
{
    /// <summary>By link, and zero for those that it does not list.</summary>
    public static double[] Read(string path, RoadNetwork network, string column)
    {
        using var table = Table.Open(path, "link_id", column);
        var names = new NetworkNames(network);
        var link = table.Column("link_id");
        var value = table.Column(column);
        var values = new double?[network.Links.Length];
        while (table.Next())
        {
            ref var known = ref values[names.Link(table, link).Index];
            known = known is null
                ? table.RequiredAmount(value)
                : throw table.Error($"link {UserText.Quote(table[link])} is listed twice.");
        }

        return Array.ConvertAll(values, each => each ?? 0);
    }
}
