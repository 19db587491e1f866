namespace StreamRouting.Core.Networks;

/// <summary>
/// Metres east and north of a place, as if the earth were flat there. It is good to 0.1 % within 10 km.
/// </summary>
internal readonly struct LocalPlane(GeoPoint origin)
{
    private const double MetresPerDegree = GeoPoint.EarthRadiusMetres * Math.PI / 180;

    private readonly double metresPerDegreeEast = MetresPerDegree * Math.Max(0.01, double.CosPi(origin.Latitude / 180));

    public (double East, double North) ToMetres(GeoPoint place) =>
        (
            DegreesEast(place.Longitude - origin.Longitude) * metresPerDegreeEast,
            (place.Latitude - origin.Latitude) * MetresPerDegree
        );

    public GeoPoint ToPlace(double east, double north) =>
        new(origin.Longitude + (east / metresPerDegreeEast), origin.Latitude + (north / MetresPerDegree));

    /// <summary>How far along a straight piece it comes closest to the origin, from 0 to 1.</summary>
    public double NearestShare(GeoPoint from, GeoPoint to)
    {
        var (x, y) = ToMetres(from);
        var (endX, endY) = ToMetres(to);
        var east = endX - x;
        var north = endY - y;
        return (east, north) is (0, 0)
            ? 0
            : Math.Clamp(-((x * east) + (y * north)) / ((east * east) + (north * north)), 0, 1);
    }

    private static double DegreesEast(double difference) =>
        Math.Abs(difference) <= 180 ? difference : difference - Math.CopySign(360, difference);
}

/// <summary>Directions, in degrees clockwise from north.</summary>
internal static class Bearings
{
    public static double BearingTo(this GeoPoint from, GeoPoint to)
    {
        var (east, north) = new LocalPlane(from).ToMetres(to);
        return ((double.Atan2Pi(east, north) * 180) + 360) % 360;
    }

    /// <summary>The angle between two directions, from 0 to 180.</summary>
    public static double Between(double one, double other) => Math.Abs(Math.IEEERemainder(one - other, 360));
}
