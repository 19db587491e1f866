namespace StreamRouting.Core.Networks;

/// <summary>Reads a link's facility type, in OpenStreetMap's words or the usual ones of GMNS.</summary>
internal static class RoadKinds
{
    public static bool IsFreeway(this Link link) => link.FacilityType?.ToUpperInvariant() is "MOTORWAY" or "FREEWAY" or "INTERSTATE" or "EXPRESSWAY";

    public static bool IsRamp(this Link link) =>
        link.FacilityType?.ToUpperInvariant() is "MOTORWAY_LINK" or "TRUNK_LINK" or "RAMP" or "ON_RAMP" or "OFF_RAMP" or "ON-RAMP" or "OFF-RAMP";
}
