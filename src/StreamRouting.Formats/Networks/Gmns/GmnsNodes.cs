using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary><c>node.csv</c>, and the coordinate system that it turns out to use.</summary>
internal sealed record GmnsNodes(IReadOnlyList<Node> All, IdIndex<NodeId> Index, Projection Projection)
{
    /// <summary>The coordinates as written, which can still check lengths where their system is unknown.</summary>
    public required IReadOnlyList<(double X, double Y)?> Written { get; init; }

    public double GridDistance(Link link) =>
        (Written[link.From.Index], Written[link.To.Index]) is ({ } from, { } to) ? double.Hypot(to.X - from.X, to.Y - from.Y) : 0;

    public static GmnsNodes Read(string path, string? crs, Action<string> note)
    {
        using var table = Table.Open(path, "node_id");
        var (id, name, type) = (table.Column("node_id"), table.Column("name"), table.Column("node_type"));
        var (x, y) = (table.Column("x_coord", "x", "longitude", "lon"), table.Column("y_coord", "y", "latitude", "lat"));
        var index = new IdIndex<NodeId>();
        var rows = new List<(Node Node, long Line, (double X, double Y)? At)>();
        while (table.Next())
        {
            table.RefuseExtraCells();
            var node = new Node(table.Id(id), table.Text(name)) { IsZone = table[type].Equals("centroid", StringComparison.OrdinalIgnoreCase) };
            if (!index.TryAdd(node.Id, new NodeId(rows.Count)))
            {
                throw table.Error($"node {UserText.Quote(node.Id)} is listed twice.");
            }

            rows.Add((node, table.Line, (table.Number(x), table.Number(y)) is ({ } east, { } north) ? (east, north) : null));
        }

        var projection = Projection.Choose(path, crs, [.. rows.Where(row => row.At is not null).Select(row => row.At!.Value)], note);
        var nodes = rows.Select(row => row.At is not var (east, north) || projection == Projection.Unknown ? row.Node : row.Node with
        {
            Position = projection.ToDegrees(east, north)
                ?? throw BadInputException.At(path, row.Line, $"x_coord {east} and y_coord {north} are no place on the earth."),
        });
        return new GmnsNodes([.. nodes], index, projection) { Written = [.. rows.Select(row => row.At)] };
    }
}
