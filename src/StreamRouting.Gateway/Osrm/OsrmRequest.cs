using System.Globalization;
using System.Text.RegularExpressions;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Queries;

namespace StreamRouting.Gateway.Osrm;

/// <summary>A fault for which OSRM has a code of its own.</summary>
internal sealed class OsrmException(string code, string message) : BadInputException(message)
{
    public string Code => code;
}

/// <summary>
/// The options of all OSRM's services, as they are written. Those that only tune OSRM itself, such as hints, are
/// ignored.
/// </summary>
internal sealed partial record OsrmRequest
{
    public string? Bearings { get; init; }

    public string? Radiuses { get; init; }

    public string? Exclude { get; init; }

    public string Geometries { get; init; } = "polyline";

    public string? Overview { get; init; }

    public bool? Steps { get; init; }

    public string? Annotations { get; init; }

    public string? Alternatives { get; init; }

    public string? ContinueStraight { get; init; }

    public string? Waypoints { get; init; }

    public string? Sources { get; init; }

    public string? Destinations { get; init; }

    public int? Number { get; init; }

    public string? Timestamps { get; init; }

    public string? Gaps { get; init; }

    public double? ScaleFactor { get; init; }

    /// <summary>Ours: the weight of the standard deviation.</summary>
    public double? Alpha { get; init; }

    public int AlternativeCount =>
        Alternatives switch
        {
            null or "false" => 0,
            "true" => 1,
            _ => (int)NumberIn("alternatives", Alternatives, 3),
        };

    /// <summary>A served profile, or for any other name of a motor vehicle the default.</summary>
    public Profile ProfileOf(string name, QueryContext context)
    {
        if (OtherMode().IsMatch(name) && !context.Profiles.Any(served => served.Name == name))
        {
            throw new OsrmException(
                "InvalidValue",
                $"Only motor vehicles are routed here, and not {UserText.Quote(name)}."
            );
        }

        if (Exclude is { Length: > 0 })
        {
            throw new OsrmException(
                "InvalidValue",
                "No class of road can be excluded. Serve a profile with bans or a weight on tolls."
            );
        }

        var profile = context.Profiles.NamedOrDefault(name);
        return profile with { Alpha = Profile.CheckAlpha(Alpha ?? profile.Alpha) };
    }

    public List<Location> LocationsOf(string coordinates, int least, int most)
    {
        var text = coordinates.EndsWith(".json", StringComparison.Ordinal) ? coordinates[..^5] : coordinates;
        var points = (
            EncodedLine().Match(text) is { Success: true } line
                ? Polyline.Decode(line.Groups["points"].Value, line.Groups["six"].Success ? 1e6 : 1e5)
                : text.Split(';').Select(PointOf).ToList()
        ) ?? throw new BadInputException("The polyline cannot be decoded.");
        if (points.Count < least || points.Count > most)
        {
            throw new OsrmException(
                points.Count > most && least < most ? "TooBig" : "InvalidQuery",
                least == most ? "Give one coordinate." : $"Give {least} to {most} coordinates."
            );
        }

        if (!points.TrueForAll(point => point.IsOnEarth))
        {
            throw new OsrmException("InvalidValue", "A coordinate is not on Earth. They are longitude, then latitude.");
        }

        var bearings = ListOf("bearings", Bearings, points.Count);
        var radiuses = ListOf("radiuses", Radiuses, points.Count);
        return
        [
            .. points.Select(
                (point, at) =>
                    Facing(new Location(point), bearings[at]) with
                    {
                        RadiusMetres = radiuses[at] is "" or "unlimited"
                            ? Location.MaxRadiusMetres
                            : Math.Min(Location.MaxRadiusMetres, NumberIn("radiuses", radiuses[at], double.MaxValue)),
                    }
            ),
        ];
    }

    /// <summary>One item for each coordinate, which is empty where none is given.</summary>
    public static string[] ListOf(string name, string? text, int count) =>
        text?.Split(';') switch
        {
            null or [""] => [.. Enumerable.Repeat("", count)],
            var items when items.Length == count => items,
            _ => throw new OsrmException(
                "InvalidOptions",
                $"The number of {name} must be that of the coordinates, {count}."
            ),
        };

    public static int[] IndicesOf(string name, string? text, int count) =>
        text is null or "all"
            ? [.. Enumerable.Range(0, count)]
            : Array.ConvertAll(text.Split(';'), index =>
                NumberIn(name, index, count - 1) is var number && double.IsInteger(number)
                    ? (int)number
                    : throw Malformed(name, index)
            );

    public static double NumberIn(string name, string text, double most) =>
        !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? throw Malformed(name, text)
        : number >= 0 && number <= most ? number
        : throw new OsrmException("InvalidOptions", $"{UserText.Quote(text)} is out of range for {name}.");

    /// <summary>The kinds of annotation that are asked for, of those that a service has.</summary>
    public string[] AnnotationsAmong(string[] known, string[] byDefault) =>
        Annotations switch
        {
            null or "false" => byDefault,
            "true" => known,
            _ => Annotations.Split(',') is var asked && asked.All(known.Contains)
                ? asked
                : throw Malformed("annotations", Annotations),
        };

    public static BadInputException Malformed(string name, string text) =>
        new($"{UserText.Quote(text)} is not understood as {name}.");

    private static GeoPoint PointOf(string text) =>
        text.Split(',') is [var x, var y]
        && double.TryParse(x, NumberStyles.Float, CultureInfo.InvariantCulture, out var longitude)
        && double.TryParse(y, NumberStyles.Float, CultureInfo.InvariantCulture, out var latitude)
            ? new GeoPoint(longitude, latitude)
            : throw new BadInputException("Give coordinates as lon,lat;lon,lat or as polyline(…).");

    private static Location Facing(Location location, string bearing) =>
        bearing.Split(',') switch
        {
            [""] => location,
            [var value, var range] => location with
            {
                Heading = NumberIn("bearings", value, 360),
                HeadingRange = NumberIn("bearings", range, 180),
            },
            _ => throw Malformed("bearings", bearing),
        };

    [GeneratedRegex(@"^polyline(?<six>6)?\((?<points>.*)\)$")]
    private static partial Regex EncodedLine();

    [GeneratedRegex(
        "foot|walk|hik(e|ing)|pedestrian|(?<!motor-?)(bike|cycl)|mtb|wheelchair|horse|transit|(?<!t)rail|boat",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OtherMode();
}
