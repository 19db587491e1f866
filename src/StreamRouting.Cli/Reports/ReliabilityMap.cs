using System.Net;
using System.Text;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Queries.Reports;

namespace StreamRouting.Cli.Reports;

/// <summary>The roads as an SVG drawing, coloured by their worst LOTTR.</summary>
internal static class ReliabilityMap
{
    public const string Style = """
        .map { width: 100%; max-height: 78vh; border: 1px solid var(--line); border-radius: 8px; }
        .map path { fill: none; stroke-linecap: round; stroke-linejoin: round; } .map path:hover { stroke-width: 7; }
        .map circle { fill: var(--ink); }
        .map text { fill: light-dark(#fff, #111); text-anchor: middle; font-weight: 600; }
        """;

    private const double Size = 1000;
    private const double Margin = 20;

    // Each direction is drawn this far to its own side.
    private const double Aside = 1.8;

    // Blue to red, and wider as it gets worse, so that it reads without telling red from green.
    private static readonly Band[] Bands =
    [
        new(double.NegativeInfinity, "no data", "#9aa4ae", 1),
        new(0, "below 1.25", "#2c7bb6", 2),
        new(1.25, "1.25 to 1.49", "#e6ab02", 2.5),
        new(ReliabilityMeasures.ReliableBelow, "1.50 to 1.99", "#e6550d", 3),
        new(2, "2.00 or more", "#a50f15", 3.5),
    ];

    /// <summary>Empty where no road has a place.</summary>
    /// <param name="roads">What is drawn.</param>
    /// <param name="numbered">Marked with their places in this list.</param>
    /// <param name="drivesOnLeft">The side on which each direction is drawn.</param>
    public static string ToHtml(
        IEnumerable<Feature<ReliabilityRow>> roads,
        IReadOnlyList<ReliabilityRow> numbered,
        bool drivesOnLeft
    )
    {
        var placed = roads.Where(road => road.Geometry is not null).OrderBy(road => road.Properties.Lottr).ToList();
        if (placed is [])
        {
            return "";
        }

        var first = placed[0].Geometry!.Coordinates[0];
        var plane = new LocalPlane(new GeoPoint(first[0], first[1]));
        var lines = placed.ConvertAll(road =>
            road.Geometry!.Coordinates.Select(at => plane.ToMetres(new(at[0], at[1]))).ToArray()
        );
        var west = lines.Min(line => line.Min(point => point.East));
        var north = lines.Max(line => line.Max(point => point.North));
        var width = lines.Max(line => line.Max(point => point.East)) - west;
        var height = north - lines.Min(line => line.Min(point => point.North));
        var scale = Size / Math.Max(1, Math.Max(width, height));
        var paths = new StringBuilder();
        var marks = new StringBuilder();
        foreach (var (road, line) in placed.Select(each => each.Properties).Zip(lines))
        {
            var points = Beside(
                Array.ConvertAll(line, at => new PlotPoint((at.East - west) * scale, (north - at.North) * scale)),
                drivesOnLeft
            );
            paths.Append(PathOf(road, points));
            if (numbered.Index().FirstOrDefault(each => each.Item == road) is { Item: not null, Index: var index })
            {
                var before = points[(points.Length - 1) / 2];
                var after = points[points.Length / 2];
                marks.Append(MarkOf(index + 1, (before.X + after.X) / 2, (before.Y + after.Y) / 2));
            }
        }

        var legend = string.Concat(
            Bands.Skip(1).Append(Bands[0]).Select(band => $"<i style='background:{band.Colour}'></i>{band.Name}")
        );
        var box =
            $"{-Margin - ((Size - (width * scale)) / 2):0} {-Margin} {Size + (2 * Margin)} "
            + $"{(height * scale) + (2 * Margin):0}";
        return $"<figure><svg class='map' viewBox='{box}' role='img' aria-label='A map of the roads by "
            + $"LOTTR'>{paths}{marks}</svg>"
            + $"<p class='legend'>LOTTR in the worst period:{legend}</p></figure>";
    }

    private static string PathOf(ReliabilityRow road, PlotPoint[] points)
    {
        var band = Bands.Last(each => each.From <= (road.Lottr ?? double.NegativeInfinity));
        var label = WebUtility.HtmlEncode(
            $"{road.Id} {road.Name}: {(road.Lottr is { } lottr ? $"LOTTR {lottr:0.00}" : "no data")}"
        );
        return $"<path d='M{string.Join(' ', points.Select(point => $"{point.X:0.#},{point.Y:0.#}"))}' "
            + $"stroke='{band.Colour}' stroke-width='{band.Width}'><title>{label}</title></path>";
    }

    // Above the road, so as not to hide it.
    private static string MarkOf(int number, double x, double y) =>
        $"<circle cx='{x:0}' cy='{y - 11:0}' r='8'/><text x='{x:0}' y='{y - 7:0}'>{number}</text>";

    private static PlotPoint[] Beside(PlotPoint[] line, bool onLeft) =>
        [
            .. line.Select(
                (point, at) =>
                {
                    var across = line[Math.Min(at + 1, line.Length - 1)].X - line[Math.Max(at - 1, 0)].X;
                    var down = line[Math.Min(at + 1, line.Length - 1)].Y - line[Math.Max(at - 1, 0)].Y;
                    var shift = (onLeft ? -Aside : Aside) / Math.Max(1e-9, double.Hypot(across, down));
                    return new PlotPoint(point.X - (down * shift), point.Y + (across * shift));
                }
            ),
        ];

    private sealed record Band(double From, string Name, string Colour, double Width);
}
