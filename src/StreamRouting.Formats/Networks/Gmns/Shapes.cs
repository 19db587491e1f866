using System.Collections.Immutable;
using System.Globalization;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO;
using NetTopologySuite.Operation.Linemerge;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>The shapes of links, in well-known text.</summary>
internal sealed class Shapes(Projection projection)
{
    private readonly WKTReader reader = new();

    public static string? ToText(ImmutableArray<GeoPoint> shape)
    {
        var points = shape.Select(at => string.Create(CultureInfo.InvariantCulture, $"{at.Longitude} {at.Latitude}"));
        return shape.Length < 2 ? null : $"LINESTRING ({string.Join(", ", points)})";
    }

    /// <summary>Empty where the cell is, or where its points cannot be placed.</summary>
    public ImmutableArray<GeoPoint> Read(Table table, int column)
    {
        if (NumberStyle.IsMissing(table[column]))
        {
            return [];
        }

        var text = table[column].ToString();
        var points = Joined(Parse(text))?.Select(point => projection.ToDegrees(point.X, point.Y)).ToList()
            ?? throw table.Error(
                $"geometry is {UserText.Quote(text)}, which is not a line such as LINESTRING (0 0, 1 1)."
            );
        return points.Count < 2 || points.Contains(null) ? [] : [.. points.OfType<GeoPoint>()];
    }

    // The parts of a MULTILINESTRING may be in any order, and run either way.
    private static Coordinate[]? Joined(Geometry? shape)
    {
        if (shape is not MultiLineString { NumGeometries: > 1 })
        {
            return shape?.Coordinates;
        }

        var merger = new LineMerger();
        merger.Add(shape);
        return merger.GetMergedLineStrings() is [var whole] ? whole.Coordinates : shape.Coordinates;
    }

    private Geometry? Parse(string text)
    {
        try
        {
            // Only a collection nests, and the reader would follow it to any depth.
            return text.Contains("COLLECTION", StringComparison.OrdinalIgnoreCase) ? null : reader.Read(text);
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // The reader has no one type of exception for bad text.
            return null;
        }
    }
}
