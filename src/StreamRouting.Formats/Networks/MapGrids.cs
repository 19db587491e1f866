using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks;

/// <summary>
/// From metres on a map grid back to degrees, on the GRS 80 ellipsoid. The two conformal projections here are behind
/// UTM and nearly every US state plane. No datum is shifted: NAD83 and ETRS89 are within two metres of WGS 84.
/// </summary>
internal static class MapGrids
{
    private const double Radius = 6_378_137;
    private const double Flattening = 1 / 298.257222101;
    private const double N = Flattening / (2 - Flattening);
    private const double RectifyingRadius = Radius / (1 + N) * (1 + (N * N / 4));

    private static readonly double Eccentricity = Math.Sqrt(Flattening * (2 - Flattening));

    // Krüger's series, to the third power of N.
    private static readonly double[] ToGrid =
    [
        (N / 2) - (2 * N * N / 3) + (5 * N * N * N / 16),
        (13 * N * N / 48) - (3 * N * N * N / 5),
        61 * N * N * N / 240,
    ];
    private static readonly double[] FromGrid =
    [
        (N / 2) - (2 * N * N / 3) + (37 * N * N * N / 96),
        (N * N / 48) + (N * N * N / 15),
        17 * N * N * N / 480,
    ];

    public static GeoPoint WebMercator(double x, double y) =>
        new(double.RadiansToDegrees(x / Radius), double.RadiansToDegrees(Math.Atan(Math.Sinh(y / Radius))));

    public static Func<double, double, GeoPoint> TransverseMercator(
        double originLatitude,
        double originLongitude,
        double scale
    )
    {
        var conformal = Math.Atan(Math.Sinh(Isometric(originLatitude)));
        var origin = conformal + ToGrid.Select((term, order) => term * Math.Sin(2 * (order + 1) * conformal)).Sum();
        return (x, y) =>
        {
            var grid = new System.Numerics.Complex(
                origin + (y / scale / RectifyingRadius),
                x / scale / RectifyingRadius
            );
            var sphere = FromGrid
                .Index()
                .Aggregate(grid, (sum, term) =>
                    sum - (term.Item * System.Numerics.Complex.Sin(2 * (term.Index + 1) * grid))
                );
            var north = sphere.Real;
            var east = sphere.Imaginary;
            return new GeoPoint(
                originLongitude + double.RadiansToDegrees(Math.Atan2(Math.Sinh(east), Math.Cos(north))),
                Latitude(Math.Atanh(Math.Sin(north) / Math.Cosh(east)))
            );
        };
    }

    public static Func<double, double, GeoPoint> LambertConic(
        double originLatitude,
        double originLongitude,
        double first,
        double second,
        double scale
    )
    {
        var cone =
            first == second
                ? double.SinPi(first / 180)
                : Math.Log(ParallelRadius(first) / ParallelRadius(second)) / (Isometric(second) - Isometric(first));
        var atEquator = scale * ParallelRadius(first) / cone * Math.Exp(cone * Isometric(first));
        var atOrigin = atEquator * Math.Exp(-cone * Isometric(originLatitude));
        return (x, y) =>
            new GeoPoint(
                originLongitude + double.RadiansToDegrees(Math.Atan(x / (atOrigin - y)) / cone),
                Latitude(Math.Log(Math.Abs(atEquator) / double.Hypot(x, atOrigin - y)) / cone)
            );
    }

    private static double ParallelRadius(double latitude) =>
        Radius * double.CosPi(latitude / 180) / Math.Sqrt(1 - Math.Pow(Eccentricity * double.SinPi(latitude / 180), 2));

    private static double Isometric(double latitude) =>
        Math.Atanh(double.SinPi(latitude / 180))
        - (Eccentricity * Math.Atanh(Eccentricity * double.SinPi(latitude / 180)));

    // Each round gains two digits.
    private static double Latitude(double isometric)
    {
        var sine = Math.Tanh(isometric);
        for (var round = 0; round < 6; round++)
        {
            sine = Math.Tanh(isometric + (Eccentricity * Math.Atanh(Eccentricity * sine)));
        }

        return double.RadiansToDegrees(Math.Asin(sine));
    }
}
