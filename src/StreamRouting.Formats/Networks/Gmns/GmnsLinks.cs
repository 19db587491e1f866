using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Globalization;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>A row of <c>link.csv</c>, before the units of its length and speed are settled.</summary>
internal readonly record struct LinkRow(
    Link Link,
    long Line,
    double? Length,
    double? FreeSpeed,
    bool TwoWay,
    bool ForCars
);

/// <summary>Reads <c>link.csv</c>, with the shapes that it keeps in <c>geometry.csv</c>.</summary>
internal sealed class GmnsLinks
{
    private static readonly string[] Used =
    [
        "link_id",
        "name",
        "from_node_id",
        "to_node_id",
        "directed",
        "length",
        "free_speed",
        "capacity",
        "lanes",
        "toll",
        "allowed_uses",
        "geometry",
        "geometry_id",
        "dir_flag",
        "facility_type",
        "link_type_name",
        "osm_node_ids",
        "vdf_fftt",
        "vdf_alpha",
        "vdf_beta",
        "vdf_length",
        "route_number",
        "from_postmile",
        "to_postmile",
        "roundabout",
    ];

    private static readonly string[] CarUses =
    [
        "ALL",
        "AUTO",
        "AUTOS",
        "CAR",
        "CARS",
        "C",
        "SOV",
        "DRIVE",
        "MOTORVEHICLE",
    ];

    private readonly Table table;
    private readonly GmnsNodes nodes;
    private readonly Shapes shapes;
    private readonly IdIndex<ImmutableArray<GeoPoint>> sharedShapes = new();
    private readonly FrozenDictionary<string, int> columns;

    // Thousands of links share a name or a class of road.
    private readonly HashSet<string> words = new(StringComparer.Ordinal);

    private GmnsLinks(Table table, GmnsNodes nodes)
    {
        this.table = table;
        this.nodes = nodes;
        shapes = new Shapes(nodes.Projection);
        columns = Used.ToFrozenDictionary(name => name, name => ColumnOf(table, name), StringComparer.Ordinal);
    }

    public static IEnumerable<LinkRow> Read(string path, string? geometryPath, GmnsNodes nodes)
    {
        using var table = GmnsTables.Open(path, "link_id", "from_node_id", "to_node_id");
        var reader = new GmnsLinks(table, nodes);
        if (geometryPath is not null)
        {
            reader.ReadSharedShapes(geometryPath);
        }

        while (table.Next())
        {
            yield return reader.ReadRow();
        }
    }

    /// <summary>Whether a list of GMNS uses lets a private car through. An empty list allows everything.</summary>
    public static bool AllowsCars(string? uses) =>
        uses is null
        || (NumberStyle.IsMissing(uses) && uses is not ("none" or "None"))
        || uses.Split([',', ';', '|', ' ']).Select(Header.Fold).Any(CarUses.Contains);

    // GDAL calls the column of shapes WKT. A plain from_node is as clear as the cut from_node_.
    private static int ColumnOf(Table table, string name) =>
        table.ColumnOrCut(name) is not Header.Absent and var column
            ? column
            : name switch
            {
                "geometry" => table.Column("wkt"),
                "from_node_id" => table.Column("from_node"),
                _ => Header.Absent,
            };

    private void ReadSharedShapes(string path)
    {
        using var geometry = GmnsTables.Open(path, "geometry_id", "geometry");
        var id = geometry.Column("geometry_id", "geometry_i");
        var shape = geometry.Column("geometry");
        while (geometry.NextOfAnyWidth())
        {
            sharedShapes.TryAdd(geometry.Id(id), shapes.Read(geometry, shape));
        }
    }

    private LinkRow ReadRow()
    {
        var from = End("from_node_id");
        var to = End("to_node_id");
        var lanes = Amount("lanes");
        var link = new Link(table.Id(columns["link_id"]), from, to, 0, default)
        {
            Name = Word("name"),
            Geometry = Shape(nodes.All[from.Index].Position, nodes.All[to.Index].Position),
            FacilityType = Word("facility_type") ?? Word("link_type_name"),
            RouteNumber = Word("route_number"),
            Postmiles = (table.Number(columns["from_postmile"]), table.Number(columns["to_postmile"]))
                is ({ } first, { } last)
                ? new Postmiles(first, last)
                : null,
            IsRoundabout = Flag("roundabout") ?? false,
            Lanes = (int?)lanes,

            // GMNS gives the capacity of one lane.
            Capacity = Amount("capacity") * Math.Max(1, (int?)lanes ?? 1),
            Toll = Amount("toll") ?? 0,
            VolumeDelay = (Amount("vdf_fftt"), Amount("vdf_alpha"), Amount("vdf_beta"))
                is ({ } minutes, { } b, { } power)
                ? new VolumeDelay(minutes, b, power, Amount("vdf_length") ?? Amount("length") ?? 0)
                : null,
            OsmNodes = Text("osm_node_ids") is { } ids
                ? [.. ids.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(OsmNode)]
                : [],
        };
        return new LinkRow(
            link,
            table.Line,
            Amount("length"),
            Amount("free_speed"),
            Flag("directed") == false,
            AllowsCars(Text("allowed_uses"))
        );
    }

    private string? Text(string column) => columns[column] is not Header.Absent and var at ? table.Text(at) : null;

    private string? Word(string column) =>
        Text(column) is not { } text ? null
        : words.Add(text) || !words.TryGetValue(text, out var known) ? text
        : known;

    private double? Amount(string column) => columns[column] is not Header.Absent and var at ? table.Amount(at) : null;

    private long OsmNode(string id) =>
        long.TryParse(id, CultureInfo.InvariantCulture, out var number)
            ? number
            : throw table.Error($"osm_node_ids holds {UserText.Quote(id)}, which is not a whole number.");

    private NodeId End(string column) =>
        table.Id(columns[column]) is var id && nodes.Index.TryFind(id, out var node)
            ? node
            : throw table.Error($"{column} is {UserText.Quote(id)}, which node.csv does not list.");

    private bool? Flag(string column) =>
        Text(column)?.ToUpperInvariant() switch
        {
            null => null,
            "TRUE" or "T" or "YES" or "Y" or "1" or "1.0" or "1,0" or "WAHR" or "VRAI" => true,
            "FALSE" or "F" or "NO" or "N" or "0" or "0.0" or "0,0" or "FALSCH" or "FAUX" => false,
            var other when NumberStyle.IsMissing(other) => null,
            _ when table.TryNumber(columns[column], out var number) && number is 0 or 1 => number == 1,
            _ => throw table.Error(
                $"{column} is {UserText.Quote(table[columns[column]])}, and should be true or false."
            ),
        };

    private ImmutableArray<GeoPoint> Shape(GeoPoint? from, GeoPoint? to)
    {
        var shape = shapes.Read(table, columns["geometry"]);
        if (shape.IsEmpty && Text("geometry_id") is { } id && sharedShapes.TryFind(id, out var shared))
        {
            shape = shared;
        }

        // Tools disagree on what dir_flag means, so the nodes decide wherever they can.
        var backwards =
            !shape.IsEmpty && (from, to) is ({ } start, { } end) && start != end
                ? start.MetresTo(shape[^1]) + end.MetresTo(shape[0])
                    < start.MetresTo(shape[0]) + end.MetresTo(shape[^1])
                : table.Number(columns["dir_flag"]) < 0;
        return backwards ? [.. shape.Reverse()] : shape;
    }
}
