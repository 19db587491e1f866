using System.Collections.Immutable;
using NetTopologySuite.Geometries;
using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>
/// Makes a network of a layer of lines. They meet at the nodes that they name, or else where they share a point: lines
/// that only cross are a bridge.
/// </summary>
internal sealed class LineImport(LineLayer layer, ImportSettings settings, Action<string> note)
{
    private static readonly Speed UnknownRoadSpeed = new(50);

    private static readonly HashSet<string?> NotForCars = new(
        "footway path cycleway pedestrian steps bridleway track corridor platform construction proposed busway".Split(
            ' '
        ),
        StringComparer.OrdinalIgnoreCase
    );

    private readonly NetworkBuilder network = new(layer.Name, note);
    private readonly RoadAttributes attributes = new(layer, settings);
    private readonly VertexGrid grid = new();
    private readonly Dictionary<string, NodeId> nodes = [];
    private readonly Dictionary<string, int> idUses = [];
    private readonly HashSet<string> linkIds = [];
    private readonly SortedDictionary<string, int> remarks = new(StringComparer.Ordinal);

    private bool NamesNodes => attributes.Has(RoadField.From) && attributes.Has(RoadField.To);

    public RoadNetwork Import()
    {
        var projection = ChooseProjection();
        var lines = layer.Features.SelectMany((feature, at) => LinesOf(feature, at + 1, projection)).ToList();

        // An end joins whatever it touches. Within lines a shared point is a junction only on one level.
        var ends = lines.SelectMany(line => new[] { line.Vertices[0], line.Vertices[^1] }).ToHashSet();
        var crossings = lines
            .SelectMany(line => line.Vertices.Select(vertex => (vertex, LevelOf(line))))
            .CountBy(place => place)
            .Where(place => place.Value > 1)
            .Select(place => place.Key)
            .ToHashSet();
        foreach (var line in lines)
        {
            var from = 0;
            for (var to = 1; to < line.Vertices.Length; to++)
            {
                var vertex = line.Vertices[to];
                if (
                    to == line.Vertices.Length - 1
                    || (!NamesNodes && (ends.Contains(vertex) || crossings.Contains((vertex, LevelOf(line)))))
                )
                {
                    Add(line, line.Vertices[from..(to + 1)]);
                    from = to;
                }
            }
        }

        Report();
        return network.Build(
            Path.GetFileNameWithoutExtension(layer.Name),
            attributes.SpeedUnit is SpeedUnit.Mph ? SpeedUnit.Mph : SpeedUnit.Kph,
            settings.TimeZone
        );
    }

    private Projection ChooseProjection()
    {
        var crs = settings.Crs ?? layer.Crs;
        var points = layer
            .Features.Select(feature => feature.Shape?.Coordinate)
            .OfType<Coordinate>()
            .Select(point => new GridPoint(point.X, point.Y));
        return
            Projection.Choose(layer.Name, crs, [.. points], note) is var projection && projection != Projection.Unknown
            ? projection
            : throw new BadInputException(
                $"{layer.Name} cannot be placed on the earth. Save it in WGS 84 (EPSG:4326), or add --crs."
            );
    }

    private List<Line> LinesOf(LineFeature feature, int number, Projection projection)
    {
        var kind = attributes.Text(feature, RoadField.Class);
        if (feature.Shape is not ILineal || feature.Shape.IsEmpty)
        {
            Count("are not lines, and are left out");
            return [];
        }

        if (NotForCars.Contains(kind) || kind?.StartsWith("track_", StringComparison.Ordinal) == true)
        {
            Count("are not for cars, and are left out");
            return [];
        }

        var speed = attributes.SpeedOf(feature);
        if (speed is null)
        {
            Count("have no speed, and take the usual one for their class of road, or 50 km/h");
        }

        var parts = Enumerable
            .Range(0, feature.Shape.NumGeometries)
            .Select(part => feature.Shape.GetGeometryN(part).Coordinates);
        var lines = (NamesNodes ? [feature.Shape.Coordinates] : parts)
            .Select(points => new Line(
                feature,
                number,
                speed ?? RoadClasses.UsualSpeed(kind) ?? UnknownRoadSpeed,
                VerticesOf(points)
            ))
            .Where(line => line.Vertices.Length > 1)
            .ToList();
        if (lines is [])
        {
            Count($"are shorter than {VertexGrid.SnapMetres} m, and are left out");
        }

        return lines;

        int[] VerticesOf(Coordinate[] points)
        {
            var all = Array.ConvertAll(points, point =>
                grid.NumberOf(
                    projection.ToDegrees(point.X, point.Y)
                        ?? throw Error(number, $"{point.X} {point.Y} is no place on the earth.")
                )
            );
            return NamesNodes ? all : [.. all.Where((vertex, at) => at == 0 || vertex != all[at - 1])];
        }
    }

    private double LevelOf(Line line) => attributes.Number(line.Feature, RoadField.Level) ?? 0;

    private void Add(Line line, int[] vertices)
    {
        var feature = line.Feature;
        var (forward, backward) = attributes.DirectionsOf(feature, line.Number);
        ImmutableArray<GeoPoint> shape = [.. vertices.Select(vertex => grid.Places[vertex])];
        var id = IdOf(line);

        // A two-way road's lanes are counted over both directions.
        var lanes = attributes.Number(feature, RoadField.Lanes) / (forward && backward ? 2 : 1);
        var link = new Link(
            id,
            NodeAt(line, RoadField.From, vertices[0]),
            NodeAt(line, RoadField.To, vertices[^1]),
            Math.Max(shape.Metres(), NetworkBuilder.ShortestLinkMetres),
            line.Speed
        )
        {
            Name = attributes.Text(feature, RoadField.Name),
            FacilityType = attributes.Text(feature, RoadField.Class),
            RouteNumber = attributes.Text(feature, RoadField.Route),
            Lanes = lanes is > 0 and < 50 ? (int)Math.Ceiling(lanes.Value) : null,
            Geometry = shape,
        };
        if (forward)
        {
            network.Add(link);
        }

        if (backward)
        {
            network.Add(
                link with
                {
                    Id = forward ? $"{id}:r" : id,
                    From = link.To,
                    To = link.From,
                    Geometry = [.. shape.Reverse()],
                }
            );
        }
    }

    // The further pieces of a line, and lines that share an id, are numbered from 2.
    private string IdOf(Line line)
    {
        var own = attributes.Text(line.Feature, RoadField.Id) ?? $"{line.Number}";
        if (own.Length > UserText.MaxIdLength - 20)
        {
            throw Error(line.Number, $"its id is longer than {UserText.MaxIdLength - 20} characters.");
        }

        while (true)
        {
            var uses = idUses[own] = idUses.GetValueOrDefault(own) + 1;
            var id = uses == 1 ? own : $"{own}:{uses}";
            if (!linkIds.Contains($"{id}:r") && linkIds.Add(id) && linkIds.Add($"{id}:r"))
            {
                return id;
            }
        }
    }

    private NodeId NodeAt(Line line, RoadField end, int vertex)
    {
        var key =
            !NamesNodes ? $"{vertex}"
            : attributes.Text(line.Feature, end) is { Length: <= UserText.MaxIdLength } named ? named
            : throw Error(
                line.Number,
                $"it has no usable {end.WireName()} node. Add --map from=none to join lines where they touch."
            );
        if (!nodes.TryGetValue(key, out var node))
        {
            nodes[key] = node = network.Add(
                new Node(NamesNodes ? key : $"n{nodes.Count + 1}", null, grid.Places[vertex])
            );
        }

        return node;
    }

    private void Report()
    {
        note(
            $"{layer.Name}: the attributes read are {(attributes.Summary is [_, ..] read ? read : "none")}. "
                + $"--map FIELD=ATTRIBUTE names others."
        );
        if (!attributes.Has(RoadField.Oneway))
        {
            note(
                $"{layer.Name}: nothing says which roads are one-way, so each is driven "
                    + $"{(attributes.IsLinkTable ? "only from its from node" : "both ways")}."
            );
        }

        foreach (var (what, count) in remarks)
        {
            note($"{layer.Name}: {count:N0} of {layer.Features.Count:N0} features {what}.");
        }
    }

    private void Count(string what) => remarks[what] = remarks.GetValueOrDefault(what) + 1;

    private BadInputException Error(int feature, string cause) => new($"{layer.Name}, feature {feature}: {cause}");

    private sealed record Line(LineFeature Feature, int Number, Speed Speed, int[] Vertices);
}
