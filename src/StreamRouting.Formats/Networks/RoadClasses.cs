using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks;

/// <summary>Free-flow speeds for roads whose source gives none.</summary>
internal static class RoadClasses
{
    /// <summary>
    /// By OpenStreetMap's <c>highway</c> values and the usual GMNS facility types; null for any other.
    /// </summary>
    public static Speed? UsualSpeed(string? roadClass) =>
        roadClass?.ToUpperInvariant() switch
        {
            "MOTORWAY" or "FREEWAY" or "INTERSTATE" => new Speed(100),
            "TRUNK" or "EXPRESSWAY" or "HIGHWAY" => new Speed(80),
            "PRIMARY" or "ARTERIAL" => new Speed(60),
            "SECONDARY" or "MOTORWAY_LINK" or "RAMP" => new Speed(50),
            "TERTIARY" or "COLLECTOR" or "TRUNK_LINK" => new Speed(40),
            "UNCLASSIFIED"
            or "RESIDENTIAL"
            or "LOCAL"
            or "ROAD"
            or "PRIMARY_LINK"
            or "SECONDARY_LINK"
            or "TERTIARY_LINK" => new Speed(30),
            "SERVICE" => new Speed(15),
            "LIVING_STREET" => new Speed(10),
            _ => null,
        };
}
