namespace StreamRouting.Cli.Tests;

/// <summary>Network folders on which a kilometre takes a minute.</summary>
internal static class SmallNetwork
{
    /// <summary>Each link is <c>id,from,to,km,toll</c>. Gives the folder's path.</summary>
    public static string Write(TempFolder folder, params string[] links)
    {
        folder.Write("network/config.csv", "long_length,speed,time_zone\nkm,kph,UTC\n");
        folder.Write("network/node.csv", Table("node_id", links.SelectMany(link => link.Split(',')[1..3]).Distinct()));
        folder.Write(
            "network/link.csv",
            Table(
                "link_id,from_node_id,to_node_id,length,toll,directed,free_speed",
                links.Select(link => $"{link},true,60")
            )
        );
        return folder["network"];
    }

    /// <summary>Two-way streets of uneven length, from n00 to n44.</summary>
    public static string Grid(TempFolder folder, bool banUTurns)
    {
        var cells = Enumerable.Range(0, 25).Select(at => (X: at / 5, Y: at % 5)).ToList();
        var streets = (
            from tail in cells
            from head in cells
            where Math.Abs(tail.X - head.X) + Math.Abs(tail.Y - head.Y) == 1
            select (From: $"n{tail.X}{tail.Y}", To: $"n{head.X}{head.Y}", Tenths: ((3 * tail.X) + head.Y) % 4)
        ).ToList();
        var turns =
            from entry in streets
            join exit in streets on entry.To equals exit.From
            where !banUTurns || exit.To != entry.From
            select $"{entry.To},{entry.From}-{entry.To},{exit.From}-{exit.To}";
        folder.Write("network/movement.csv", Table("node_id,ib_link_id,ob_link_id", turns));
        return Write(
            folder,
            [.. streets.Select(each => $"{each.From}-{each.To},{each.From},{each.To},1.{each.Tenths},0")]
        );
    }

    private static string Table(string header, IEnumerable<string> rows) => string.Join('\n', rows.Prepend(header));
}
