using System.Net;
using System.Text;

namespace StreamRouting.Cli.Reports;

internal readonly record struct PlotPoint(double X, double Y);

/// <summary>A named line of a plot. One that is only a <paramref name="Guide"/> is dashed, and has no marks.</summary>
internal sealed record Series(string Name, IReadOnlyList<PlotPoint> Points, bool Guide = false)
{
    /// <summary>Marks with no line between them.</summary>
    public bool Scattered { get; init; }
}

/// <summary>A line plot as inline SVG, which needs no script, font or native library to show.</summary>
internal sealed record Plot(string Title, string XLabel, string YLabel, params Series[] Lines)
{
    private const int Left = 52;
    private const int Right = 448;
    private const int Top = 10;
    private const int Bottom = 270;

    // Okabe and Ito's colours, which colour-blind readers can tell apart.
    private static readonly string[] Colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];

    public string ToHtml() =>
        $"<figure><figcaption>{Encode(Title)}</figcaption><svg viewBox='0 0 464 312' role='img' "
        + $"aria-label='{Encode(Title)}'>"
        + $"{Drawing()}</svg><p class='legend'>"
        + string.Concat(
            Lines.Select(
                (line, index) => $"<span><i style='background:{ColourOf(line, index)}'></i>{Encode(line.Name)}</span>"
            )
        )
        + "</p></figure>";

    /// <summary>A file of its own, with the title and the legend drawn in.</summary>
    public string ToSvg()
    {
        var legend = Lines.Select(
            (line, index) => $"<tspan dx='12' fill='{ColourOf(line, index)}'>● {Encode(line.Name)}</tspan>"
        );
        return "<svg xmlns='http://www.w3.org/2000/svg' viewBox='-8 -32 480 368' width='720' height='552' "
            + "font-family='sans-serif'>"
            + "<style>text { font-size: 11px; fill: #3c4650 } .grid { stroke: #e1e6eb }</style>"
            + $"<title>{Encode(Title)}</title><rect x='-8' y='-32' width='480' height='368' fill='white'/>"
            + $"<text x='{Left}' y='-10' style='font-size: 13px; font-weight: bold'>{Encode(Title)}</text>{Drawing()}"
            + $"<text x='{(Left + Right) / 2}' y='{Bottom + 56}' "
            + $"text-anchor='middle'>{string.Concat(legend)}</text></svg>\n";
    }

    private string Drawing()
    {
        var points = Lines.SelectMany(line => line.Points).DefaultIfEmpty().ToList();
        var x = new Axis(points.Min(point => point.X), points.Max(point => point.X), Left, Right);
        var y = new Axis(points.Min(point => point.Y), points.Max(point => point.Y), Bottom, Top);
        List<string> parts =
        [
            .. y.Ticks.Select(tick => $"<path class='grid' d='M{Left} {y[tick]:F1}H{Right}'/>"),
            .. y.Ticks.Select(tick =>
                $"<text x='{Left - 6}' y='{y[tick] + 4:F1}' text-anchor='end'>{tick:0.##}</text>"
            ),
            .. x.Ticks.Select(tick =>
                $"<text x='{x[tick]:F1}' y='{Bottom + 16}' text-anchor='middle'>{tick:0.##}</text>"
            ),
            $"<text x='{(Left + Right) / 2}' y='{Bottom + 36}' text-anchor='middle'>{Encode(XLabel)}</text>",
            $"<text transform='translate(12 {(Top + Bottom) / 2}) rotate(-90)' text-anchor='middle'>{Encode(YLabel)}</text>",
            .. Lines.Select((line, index) => Draw(line, ColourOf(line, index), x, y)).Reverse(),
        ];
        return string.Concat(parts);
    }

    private static string Encode(string text) => WebUtility.HtmlEncode(text);

    private static string ColourOf(Series line, int index) => line.Guide ? "#8a939c" : Colours[index % Colours.Length];

    private static string Draw(Series line, string colour, Axis x, Axis y)
    {
        var path = line.Scattered
            ? ""
            : string.Join(' ', line.Points.Select(point => $"{x[point.X]:F1},{y[point.Y]:F1}"));
        var dashes = line.Guide ? " stroke-dasharray='4'" : "";
        var svg = new StringBuilder(
            $"<polyline points='{path}' fill='none' stroke='{colour}' stroke-width='2'{dashes}/>"
        );
        foreach (var point in line.Guide && !line.Scattered ? [] : line.Points)
        {
            svg.Append(null, $"<circle cx='{x[point.X]:F1}' cy='{y[point.Y]:F1}' r='3' fill='{colour}'>")
                .Append(null, $"<title>{Encode(line.Name)}: {point.X:0.#}, {point.Y:0.##}</title></circle>");
        }

        return svg.ToString();
    }

    private sealed class Axis
    {
        private readonly double from;
        private readonly double to;

        public Axis(double least, double most, double from, double to)
        {
            this.from = from;
            this.to = to;
            var rough = Math.Max(most - least, 0.1) / 7;
            var power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
            var step =
                power
                * (rough / power) switch
                {
                    <= 1 => 1,
                    <= 2 => 2,
                    <= 5 => 5,
                    _ => 10,
                };
            var first = (int)Math.Floor(least / step);
            Ticks =
            [
                .. Enumerable
                    .Range(first, Math.Max(2, (int)Math.Ceiling(most / step) - first + 1))
                    .Select(tick => tick * step),
            ];
        }

        public double[] Ticks { get; }

        public double this[double value] => double.Lerp(from, to, (value - Ticks[0]) / (Ticks[^1] - Ticks[0]));
    }
}
