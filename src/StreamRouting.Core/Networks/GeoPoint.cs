namespace StreamRouting.Core.Networks;

/// <summary>A place in WGS 84 degrees.</summary>
internal readonly record struct GeoPoint(double Longitude, double Latitude)
{
    public const double EarthRadiusMetres = 6_371_008.8;

    public bool IsOnEarth => Math.Abs(Longitude) <= 180 && Math.Abs(Latitude) <= 90;

    /// <summary>The place that lies this share of the way to another nearby.</summary>
    public GeoPoint Towards(GeoPoint other, double share) =>
        new(double.Lerp(Longitude, other.Longitude, share), double.Lerp(Latitude, other.Latitude, share));

    /// <summary>The great-circle distance.</summary>
    public double MetresTo(GeoPoint other)
    {
        var north = double.SinPi((other.Latitude - Latitude) / 360);
        var east = double.SinPi((other.Longitude - Longitude) / 360);
        var haversine =
            (north * north) + (double.CosPi(Latitude / 180) * double.CosPi(other.Latitude / 180) * east * east);
        return 2 * EarthRadiusMetres * Math.Asin(Math.Min(1, Math.Sqrt(haversine)));
    }
}
