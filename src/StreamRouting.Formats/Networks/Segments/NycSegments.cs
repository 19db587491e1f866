using System.Globalization;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Segments;

/// <summary>
/// The geometry in New York City DOT's feed of speeds, which cuts both of its spellings of a line off at 255
/// characters.
/// </summary>
internal static class NycSegments
{
    private const double GapMetres = 300;
    private const int CutAt = 250;

    /// <summary>A point further than this from the one before is a slip of the keys.</summary>
    private const double LongestStepMetres = 5000;

    /// <summary>The feed has no speed limits, and is nearly all expressways and parkways.</summary>
    private const double UsualMph = 50;

    public static bool Recognises(Header header) => header.Has("link_id", "link_points");

    public static RoadNetwork Import(Table table, ImportSettings settings, Action<string> note)
    {
        var id = table.Column("link_id");
        var name = table.Column("link_name");
        var points = table.Column("link_points");
        var encoded = table.Column("encoded_poly_line");
        var speed = table.Column("speed");
        var time = table.Column("travel_time");
        var status = table.Column("status");
        var segments = new Dictionary<string, Segment>();
        var shapeless = new HashSet<string>();
        while (table.NextOfAnyWidth())
        {
            var link = table.Id(id);
            if (segments.ContainsKey(link))
            {
                continue;
            }

            if (Shape(table.Text(points) ?? "", table.Text(encoded) ?? "") is not { Count: >= 2 } shape)
            {
                shapeless.Add(link);
                continue;
            }

            // Speed and travel time together give the length that the feed itself uses, even where the line is cut
            // short.
            var reported =
                table.Number(status) < 0
                    ? null
                    : table.Number(speed).In(SpeedUnit.Mph)?.MetresPerSecond * table.Number(time);
            var metres = reported / shape.Metres() is > 0.8 and < 3 ? reported!.Value : shape.Metres();
            segments[link] = new Segment(
                link,
                table.Text(name),
                [.. shape],
                Math.Max(metres, NetworkBuilder.ShortestLinkMetres),
                Speed.From(UsualMph, SpeedUnit.Mph)
            );
        }

        if (shapeless.Except(segments.Keys).ToList() is [var first, ..] lost)
        {
            note(
                $"{table.Name}: {lost.Count:N0} links, such as {UserText.Quote(first)}, have no shape and are left out."
            );
        }

        return new SegmentNetwork(table.Name, GapMetres, note).Build(
            [.. segments.Values],
            settings.TimeZone ?? TimeZones.Eastern
        );
    }

    // The encoded line holds more points in its 255 characters, but escaping often garbles it, so the plain one must
    // bear it out.
    private static List<GeoPoint> Shape(string points, string encoded)
    {
        var pairs = points.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var plain = Smooth(pairs.SkipLast(points.Length >= CutAt ? 1 : 0).Select(Pair).OfType<GeoPoint>());
        var longer = new[] { encoded, encoded.Replace(@"\\", @"\", StringComparison.Ordinal) }
            .Select(text => Smooth(Polyline.DecodeUpToFault(text, 1e5, out _)))
            .Where(line =>
                points.Length >= CutAt
                && line.Count > plain.Count
                && plain.All(point => line.Exists(each => each.MetresTo(point) < 20))
            );
        return longer.LastOrDefault(plain);
    }

    private static GeoPoint? Pair(string text) =>
        text.Split(',') is [var north, var east]
        && double.TryParse(north, CultureInfo.InvariantCulture, out var latitude)
        && double.TryParse(east, CultureInfo.InvariantCulture, out var longitude)
            ? new GeoPoint(longitude, latitude)
            : null;

    private static List<GeoPoint> Smooth(IEnumerable<GeoPoint> points)
    {
        // The slip may be in the first point, so the line begins with one that its neighbour bears out.
        var all = points.Where(point => point.IsOnEarth).ToList();
        var line = new List<GeoPoint>();
        var sound = all.SkipWhile(
            (point, at) => at + 1 < all.Count && point.MetresTo(all[at + 1]) >= LongestStepMetres
        );
        foreach (
            var point in sound.Where(point =>
                line.Count == 0 || line[^1].MetresTo(point) is > 0 and < LongestStepMetres
            )
        )
        {
            line.Add(point);
        }

        return line;
    }
}
