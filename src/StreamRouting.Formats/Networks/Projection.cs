using System.Globalization;
using System.Text.RegularExpressions;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>Coordinates as a file writes them, in a system that may not be known.</summary>
internal readonly record struct GridPoint(double X, double Y);

/// <summary>Turns a file's coordinates into degrees.</summary>
internal sealed partial class Projection(Func<double, double, GeoPoint?> convert)
{
    public static Projection Degrees { get; } = new((x, y) => new GeoPoint(x, y));

    /// <summary>For coordinates in an unknown system, which place nothing.</summary>
    public static Projection Unknown { get; } = new((_, _) => null);

    /// <summary>The system with this EPSG code or PROJ string, if it is one that can be converted.</summary>
    public static Projection? Find(string crs)
    {
        if (crs.Contains('[', StringComparison.Ordinal))
        {
            return CrsText.ToProj(crs) is { } converted ? FromProj(converted) : null;
        }

        var code = crs[(crs.LastIndexOfAny([':', ' ']) + 1)..];
        return crs.Contains("+proj=", StringComparison.Ordinal) ? FromProj(crs)
            : Header.Fold(code) is "WGS84" or "CRS84" || Header.Fold(crs) is "WGS84" or "OGCCRS84" ? Degrees
            : double.TryParse(code, CultureInfo.InvariantCulture, out var number)
            && EpsgCodes.ToProj((int)number) is { } proj
                ? FromProj(proj)
            : null;
    }

    /// <summary>The declared system, unless the points show that it cannot be right.</summary>
    public static Projection Choose(string file, string? crs, IReadOnlyList<GridPoint> points, Action<string> note)
    {
        var declared = crs is null ? null : Find(crs);
        if (points.Count(point => new GeoPoint(point.X, point.Y).IsOnEarth) * 2 >= points.Count)
        {
            if (declared is not null && declared != Degrees && points.Count > 0)
            {
                note($"{file} has coordinates in degrees, and is read so, although the crs is {UserText.Quote(crs)}.");
            }

            return Degrees;
        }

        if (declared is not null && declared != Degrees)
        {
            return declared;
        }

        if (points.All(point => new GeoPoint(point.Y, point.X).IsOnEarth))
        {
            note($"{file} has latitude as x and longitude as y, and is read so.");
            return new Projection((x, y) => new GeoPoint(y, x));
        }

        var system =
            declared is null && crs is not null ? $"the unknown system {UserText.Quote(crs)}" : "no named system";
        note(
            $"{file} has coordinates that are not degrees, in {system}, so its roads have no place on a map. "
                + "Import it with --crs and a PROJ string."
        );
        return Unknown;
    }

    /// <summary>Null where the point is nowhere on the earth.</summary>
    public GeoPoint? ToDegrees(double x, double y) => convert(x, y) is { IsOnEarth: true } place ? place : null;

    private static Projection? FromProj(string text)
    {
        // A plus begins a term only before a letter: in 2e+06 and lat_0=+31 it is part of a number.
        var given = TermBreak()
            .Split(text)
            .Select(term => term.Split('=', 2))
            .DistinctBy(term => term[0])
            .ToDictionary(term => term[0], term => term[^1]);
        var isUnderstood = true;
        double Value(string key, double otherwise = 0)
        {
            var value = otherwise;
            isUnderstood &=
                !given.TryGetValue(key, out var written)
                || double.TryParse(written, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
            return value;
        }

        var unit = Value(
            "to_meter",
            given.GetValueOrDefault("units", "m") switch
            {
                "us-ft" => 1200.0 / 3937,
                var name => Units.OfLength(name)?.Metres ?? double.NaN,
            }
        );
        var scale = Value("k", Value("k_0", 1));
        var latitude = Value("lat_0");
        var longitude = Value("lon_0");
        Projection Grid(Func<double, double, GeoPoint> inverse, double east, double north) =>
            new(
                (x, y) =>
                    inverse((x * unit) - east, (y * unit) - north) is var place
                        ? new GeoPoint(Math.Round(place.Longitude, 7), Math.Round(place.Latitude, 7))
                        : null
            );

        var projection = given.GetValueOrDefault("proj") switch
        {
            "longlat" or "latlong" => Degrees,
            _ when double.IsNaN(unit) => null,
            "webmerc" => Grid(MapGrids.WebMercator, 0, 0),
            "utm" when given.ContainsKey("zone") => Grid(
                MapGrids.TransverseMercator(0, (Value("zone") * 6) - 183, 0.9996),
                500_000,
                given.ContainsKey("south") ? 1e7 : 0
            ),
            "tmerc" => Grid(MapGrids.TransverseMercator(latitude, longitude, scale), Value("x_0"), Value("y_0")),
            "lcc" => Grid(
                MapGrids.LambertConic(latitude, longitude, Value("lat_1"), Value("lat_2", Value("lat_1")), scale),
                Value("x_0"),
                Value("y_0")
            ),
            _ => null,
        };

        // A value that was passed over would put the whole network somewhere else.
        return isUnderstood ? projection : null;
    }

    [GeneratedRegex(@"\s+|\+(?=[A-Za-z])")]
    private static partial Regex TermBreak();
}
