using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Networks;

/// <summary>Turns a file's coordinates into degrees.</summary>
internal sealed class Projection
{
    private readonly Func<double, double, GeoPoint?> convert;

    private Projection(Func<double, double, GeoPoint?> convert) => this.convert = convert;

    public static Projection Degrees { get; } = new((x, y) => new GeoPoint(x, y));

    /// <summary>For coordinates in an unknown system, which place nothing.</summary>
    public static Projection Unknown { get; } = new((_, _) => null);

    public static Projection? Find(string crs) => crs.EndsWith("4326", StringComparison.Ordinal) ? Degrees : null;

    /// <summary>The declared system, unless the points show that it cannot be right.</summary>
    public static Projection Choose(string file, string? crs, IReadOnlyList<(double X, double Y)> points, Action<string> note)
    {
        var declared = crs is null ? null : Find(crs);
        if (points.Count(point => new GeoPoint(point.X, point.Y).IsOnEarth) * 2 >= points.Count)
        {
            return Degrees;
        }

        if (declared is null || declared == Degrees)
        {
            note($"{file} has coordinates that are not degrees, in no system that is known, so its roads have no place on a map. "
                + "Import it with --crs and an EPSG code.");
            return Unknown;
        }

        return declared;
    }

    /// <summary>Null where the point is nowhere on the earth.</summary>
    public GeoPoint? ToDegrees(double x, double y) => convert(x, y) is { IsOnEarth: true } place ? place : null;
}
