namespace StreamRouting.Core.Networks;

/// <summary>Reads a link's facility type, in OpenStreetMap's words or the usual ones of GMNS.</summary>
internal static class RoadKinds
{
    public const string Ferry = "ferry";

    /// <summary>A link that an import adds to join two others.</summary>
    public const string Connector = "connector";

    private static readonly HashSet<string?> Freeways = new(StringComparer.OrdinalIgnoreCase)
    {
        "motorway",
        "freeway",
        "interstate",
        "expressway",
    };

    private static readonly HashSet<string?> Ramps = new(StringComparer.OrdinalIgnoreCase)
    {
        "motorway_link",
        "trunk_link",
        "ramp",
        "on_ramp",
        "off_ramp",
        "on-ramp",
        "off-ramp",
    };

    public static bool IsFreeway(this Link link) => Freeways.Contains(link.FacilityType);

    public static bool IsRamp(this Link link) => Ramps.Contains(link.FacilityType);

    /// <summary>
    /// Whether two links are named as the two directions of one road, such as <c>I-10 E</c> and <c>I-10 W</c>.
    /// </summary>
    public static bool IsOppositeOf(this Link link, Link other) =>
        link.Name.AsSpan().TrimEnd('B') is [.. var road, var direction]
        && other.Name.AsSpan().TrimEnd('B') is [.. var otherRoad, var otherDirection]
        && (direction, otherDirection) is ('N', 'S') or ('S', 'N') or ('E', 'W') or ('W', 'E')
        && road.SequenceEqual(otherRoad);
}
