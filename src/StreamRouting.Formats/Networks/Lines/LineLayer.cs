using System.Globalization;
using NetTopologySuite.Geometries;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>A feature's shape, and its attributes as text. One that is empty is left out.</summary>
internal sealed record LineFeature(Geometry? Shape, IReadOnlyDictionary<string, string> Attributes)
{
    public static LineFeature Of(Geometry? shape, IEnumerable<KeyValuePair<string, object?>> attributes) =>
        new(
            shape,
            attributes
                .Select(each =>
                    KeyValuePair.Create(
                        each.Key,
                        Convert.ToString(each.Value, CultureInfo.InvariantCulture)?.Trim() ?? ""
                    )
                )
                .Where(each => !NumberStyle.IsMissing(each.Value))
                .DistinctBy(each => each.Key)
                .ToDictionary()
        );
}

/// <summary>The features of a GIS file.</summary>
/// <param name="Name">The file.</param>
/// <param name="Features">In its order.</param>
/// <param name="Crs">Its coordinate system as a code or as well-known text, if it names one.</param>
internal sealed record LineLayer(string Name, IReadOnlyList<LineFeature> Features, string? Crs);
