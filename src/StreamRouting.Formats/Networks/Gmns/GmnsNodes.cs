using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary><c>node.csv</c>, and the coordinate system that it turns out to use.</summary>
internal sealed record GmnsNodes(IReadOnlyList<Node> All, IdIndex<NodeId> Index, Projection Projection)
{
    /// <summary>The coordinates as written, which can still check lengths where their system is unknown.</summary>
    public required IReadOnlyList<GridPoint?> Written { get; init; }

    public double GridDistance(Link link) =>
        (Written[link.From.Index], Written[link.To.Index]) is ({ } from, { } to)
            ? double.Hypot(to.X - from.X, to.Y - from.Y)
            : 0;

    public static GmnsNodes Read(string path, string? crs, Action<string> note)
    {
        using var table = Table.Open(path, "node_id");
        var id = table.Column("node_id");
        var name = table.Column("name");
        var type = table.Column("node_type");
        var x = table.Column("x_coord", "x", "longitude", "lon");
        var y = table.Column("y_coord", "y", "latitude", "lat");
        var zone = table.Column("zone_id");
        var index = new IdIndex<NodeId>();
        var rows = new List<(Node Node, long Line, GridPoint? At)>();
        var controls = table.Column("ctrl_type");
        var unknownControls = new List<long>();
        while (table.Next())
        {
            var isZone = table[type].Equals("centroid", StringComparison.OrdinalIgnoreCase);
            var control = GmnsWords.Control(table.Text(controls));
            if (control is null)
            {
                unknownControls.Add(table.Line);
            }

            var node = new Node(table.Id(id), table.Text(name))
            {
                IsZone = isZone,
                ZoneId = table.Text(zone),
                Control = control ?? default,
            };
            if (!index.TryAdd(node.Id, new NodeId(rows.Count)))
            {
                throw table.Error($"node {UserText.Quote(node.Id)} is listed twice.");
            }

            rows.Add(
                (
                    node,
                    table.Line,
                    (table.Number(x), table.Number(y)) is ({ } east, { } north) ? new GridPoint(east, north) : null
                )
            );
        }

        if (unknownControls is [var firstLine, ..])
        {
            note(
                $"{path}: {unknownControls.Count:N0} nodes have a ctrl_type other than none, yield, stop, "
                    + "4_stop and signal, "
                    + $"and are taken to have none (first on line {firstLine})."
            );
        }

        var written = rows.ConvertAll(row => row.At);
        var projection = Projection.Choose(path, crs, [.. written.OfType<GridPoint>()], note);
        GeoPoint? Place(GridPoint? at, long line) =>
            at is var (east, north) && projection != Projection.Unknown
                ? projection.ToDegrees(east, north)
                    ?? throw BadInputException.At(
                        path,
                        line,
                        $"x_coord {east} and y_coord {north} are no place on the earth."
                    )
                : null;

        var nodes = rows.ConvertAll(row => row.Node with { Position = Place(row.At, row.Line) });
        return new GmnsNodes(nodes, index, projection) { Written = written };
    }
}
