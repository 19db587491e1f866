using System.Globalization;
using System.Text.RegularExpressions;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal readonly record struct TntpLine(long Number, string Text);

/// <summary>
/// A <c>_net.tntp</c> file of the Transportation Networks collection, and the <c>_node.tntp</c> beside it.
/// </summary>
internal sealed partial class TntpNetwork(string name, Action<string> note)
{
    private const double MaxValue = 1e12;

    /// <summary>
    /// What a link that takes no time is given, since it needs a speed. Its <see cref="VolumeDelay"/> keeps the zero.
    /// </summary>
    private const double LeastSeconds = 1e-6;

    private static readonly string[] Fields =
    [
        "init_node",
        "term_node",
        "capacity",
        "length",
        "free_flow_time",
        "b",
        "power",
        "speed",
        "toll",
        "link_type",
    ];

    private readonly Dictionary<string, double> metadata = [];
    private readonly List<double[]> rows = [];
    private LengthUnit? namedUnit;

    public static bool Recognises(ReadOnlySpan<char> start) =>
        start.Contains("<NUMBER OF LINKS>", StringComparison.OrdinalIgnoreCase);

    public static string NodeFileOf(string path) => NetInName().Replace(path, "_node");

    public RoadNetwork Read(TextWindow text, ImportSettings settings)
    {
        ReadRows(text);
        if (metadata.GetValueOrDefault("NUMBEROFLINKS", rows.Count) is var declared && declared != rows.Count)
        {
            throw new BadInputException(
                $"{name} declares {declared} links and has {rows.Count}. It may have been cut short."
            );
        }

        var network = new NetworkBuilder(name, note);
        var places = ReadPlaces(settings.Crs);
        var unit = settings.LengthUnit ?? namedUnit ?? GuessUnit();
        var nodes = NodeNumbers()
            .ToDictionary(
                number => number,
                number =>
                    network.Add(
                        new Node(number.ToString(CultureInfo.InvariantCulture), null, places.GetValueOrDefault(number))
                        {
                            IsZone = number < metadata.GetValueOrDefault("FIRSTTHRUNODE"),
                        }
                    )
            );
        network.Links.AddRange(
            rows.Select((row, at) => LinkOf(row, at + 1, nodes[(long)row[0]], nodes[(long)row[1]], unit))
        );
        network.CostWeights = new(
            metadata.GetValueOrDefault("TOLLFACTOR"),
            metadata.GetValueOrDefault("DISTANCEFACTOR")
        );
        var speedUnit = settings.SpeedUnit ?? (unit.IsImperial ? SpeedUnit.Mph : SpeedUnit.Kph);

        // A planning network has no clock, so there is nothing to warn of.
        return network.Build(
            Path.GetFileNameWithoutExtension(name),
            speedUnit,
            settings.TimeZone ?? NodaTime.DateTimeZone.Utc
        );
    }

    private static Link LinkOf(double[] row, int number, NodeId from, NodeId to, LengthUnit unit)
    {
        var metres = row[3] > 0 ? row[3] * unit.Metres : NetworkBuilder.ShortestLinkMetres;
        var speed = Speed.From(metres / Math.Max(row[4] * 60, LeastSeconds), SpeedUnit.MetresPerSecond);
        return new Link(number.ToString(CultureInfo.InvariantCulture), from, to, metres, speed)
        {
            Capacity = row[2],
            VolumeDelay = new VolumeDelay(row[4], row.ElementAtOrDefault(5), row.ElementAtOrDefault(6), row[3]),
            Toll = row.ElementAtOrDefault(8),
            FacilityType = row.Length > 9 ? row[9].ToString(CultureInfo.InvariantCulture) : null,
        };
    }

    // Where a spreadsheet has put commas between the cells, they are not decimal marks.
    private static string[] Cells(string line) =>
        line.Split([' ', '\t', ';', '"', '\u00A0', '\u001A'], StringSplitOptions.RemoveEmptyEntries) is var cells
        && cells.Length < 3
            ? [.. cells.SelectMany(cell => cell.Split(',', StringSplitOptions.RemoveEmptyEntries))]
            : cells;

    private static double Number(string cell) =>
        double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            ? value
            : double.NaN;

    public static IEnumerable<TntpLine> Lines(TextWindow window)
    {
        while (window.TryReadLine(out var line, out var number))
        {
            yield return new(number, line.ToString().TrimStart(' ', '\t', '"'));
        }
    }

    // Nodes usually count from 1, and then those with no link are nodes too. Some networks keep the large numbers of
    // their source.
    private IEnumerable<long> NodeNumbers()
    {
        var used = rows.SelectMany(row => row[..2]).Select(number => (long)number).ToHashSet();
        var declared = metadata.GetValueOrDefault("NUMBEROFNODES");
        var countsFromOne = declared <= 2 * used.Count && used.All(number => number <= declared);
        return used.Union(Enumerable.Range(1, countsFromOne ? (int)declared : 0).Select(number => (long)number))
            .Order();
    }

    private void ReadRows(TextWindow text)
    {
        foreach (var (number, line) in Lines(text))
        {
            if (line is ['<' or '~', ..])
            {
                namedUnit ??= Units.OfLength(LengthHeading().Match(line).Groups["unit"].Value);
                if (
                    line.Split('>', 2) is [['<', .. var key], var rest]
                    && Cells(rest) is [var value, ..]
                    && Number(value) >= 0
                )
                {
                    metadata[Header.Fold(key)] = Number(value);
                }
            }
            else if (
                metadata.Count > 0
                && Cells(line.Split('~')[0]) is [var first, ..] cells
                && (rows.Count > 0 || first.Any(char.IsAsciiDigit))
            )
            {
                rows.Add(Row(cells, number));
            }
        }
    }

    private double[] Row(string[] cells, long line)
    {
        var row = cells.Take(Fields.Length).Select(Number).ToArray();
        foreach (var (field, value) in row.Index())
        {
            if (value is not (>= 0 and <= MaxValue) || (field < 2 && !double.IsInteger(value)))
            {
                var wanted = $"a {(field < 2 ? "whole " : "")}number from 0 to 1e12";
                throw BadInputException.At(
                    name,
                    line,
                    $"{Fields[field]} is {UserText.Quote(cells[field])}, and should be {wanted}."
                );
            }
        }

        return row.Length >= 5
            ? row
            : throw BadInputException.At(name, line, $"a link needs at least {string.Join(", ", Fields[..5])}.");
    }

    // Traffic makes about a mile a minute.
    private LengthUnit GuessUnit()
    {
        var perMinute = rows.Where(row => row[3] > 0 && row[4] > 0).Select(row => row[3] / row[4]).Order().ToList();
        var usual = perMinute.ElementAtOrDefault(perMinute.Count / 2);
        var unit = usual switch
        {
            > 2000 => LengthUnit.Foot,
            > 100 => LengthUnit.Metre,
            _ => LengthUnit.Mile,
        };
        note($"{name} names no unit of length, so {unit.Name} are assumed. Its times do not depend on that.");
        return unit;
    }

    private Dictionary<long, GeoPoint?> ReadPlaces(string? crs)
    {
        var path = NodeFileOf(name);
        if (path == name || !File.Exists(path))
        {
            return [];
        }

        using var text = FileText.Open(path);
        var points = Lines(text)
            .Select(line => Array.ConvertAll(Cells(line.Text), Number))
            .Where(row => row is [>= 0 and <= MaxValue, var x, var y, ..] && double.IsFinite(x + y))
            .DistinctBy(row => (long)row[0])
            .ToList();

        // Most of the collection is in local grids that it does not name, and no result depends on them.
        var projection = Projection.Choose(
            path,
            crs,
            [.. points.Select(row => new GridPoint(row[1], row[2]))],
            crs is null ? _ => { } : note
        );
        return points.ToDictionary(row => (long)row[0], row => projection.ToDegrees(row[1], row[2]));
    }

    [GeneratedRegex(@"length\s*\((?<unit>\w+)\)", RegexOptions.IgnoreCase)]
    private static partial Regex LengthHeading();

    [GeneratedRegex(@"_net(?=\.[^/\\]*$)", RegexOptions.IgnoreCase)]
    private static partial Regex NetInName();
}
