using System.Buffers;
using System.Globalization;
using System.Text.RegularExpressions;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Files;
using StreamRouting.Formats.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>
/// A <c>_trips.tntp</c> file: <c>Origin 1</c>, and then entries such as <c>2 : 100.0;</c>, in any spacing.
/// </summary>
internal sealed partial class TntpTrips(string name, RoadNetwork network, Action<string> note)
{
    private static readonly SearchValues<char> Gaps = SearchValues.Create(" \t\r;\"\u00A0\u001A");
    private static readonly SearchValues<char> Ends = SearchValues.Create(" \t\r;\"\u00A0\u001A:");

    private readonly Dictionary<long, NodeId> nodes = [];
    private readonly List<Demand> found = [];
    private Expected next = Expected.Destination;
    private long? origin;
    private long destination;
    private long line;

    private enum Expected
    {
        Origin,
        Destination,
        Colon,
        Volume,
    }

    public static bool Recognises(ReadOnlySpan<char> start) => Start().IsMatch(start);

    public IEnumerable<Demand> Read(TextWindow text)
    {
        var declared = double.NaN;
        var total = 0.0;
        var begun = false;
        foreach (var (number, content) in TntpNetwork.Lines(text))
        {
            line = number;
            if (content.Split('>', 2) is [['<', .. var key], var rest])
            {
                declared =
                    Header.Fold(key) == "TOTALODFLOW" && TryNumber(rest.AsSpan().Trim(" \t\r;,\""), out var sum)
                        ? sum
                        : declared;
                begun = true;
            }
            else if (begun |= content.StartsWith("origin", StringComparison.OrdinalIgnoreCase))
            {
                Scan(content.AsSpan(0, content.IndexOf('~') is >= 0 and var comment ? comment : content.Length));
                foreach (var pair in found)
                {
                    total += pair.Volume;
                    yield return pair;
                }

                found.Clear();
            }
        }

        if (next != Expected.Destination)
        {
            throw BadInputException.At(name, line, "the file ends in the middle of an entry.");
        }

        // Several files of the collection declare a total that was never updated, so this cannot be refused.
        if (Math.Abs(total - declared) > 1e-4 * declared)
        {
            note(
                $"warning: {name} declares {declared:#,0.##} trips and holds {total:#,0.##}. It may have been "
                    + "cut short."
            );
        }
    }

    private static bool TryNumber(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
        || NumberStyle.Point.TryParse(text, out value);

    private void Scan(ReadOnlySpan<char> text)
    {
        while (text.IndexOfAnyExcept(Gaps) is >= 0 and var start)
        {
            text = text[start..];
            var length =
                text.StartsWith("origin", StringComparison.OrdinalIgnoreCase) ? "origin".Length
                : text.IndexOfAny(Ends) is >= 0 and var end ? Math.Max(1, end)
                : text.Length;

            // A spreadsheet puts commas between the cells.
            if (text[..length].Trim(',') is { IsEmpty: false } token)
            {
                Take(token);
            }

            text = text[length..];
        }
    }

    private void Take(ReadOnlySpan<char> token)
    {
        switch (next)
        {
            case Expected.Destination when token.Equals("origin", StringComparison.OrdinalIgnoreCase):
                next = Expected.Origin;
                break;
            case Expected.Origin:
                origin = (long)Amount(token, "a zone's number", whole: true);
                next = Expected.Destination;
                break;
            case Expected.Destination when origin is not null:
                destination = (long)Amount(token, "a zone's number", whole: true);
                next = Expected.Colon;
                break;
            case Expected.Colon when token is ":":
                next = Expected.Volume;
                break;
            case Expected.Volume:
                if (Amount(token, "a number of trips from 0 to 1e12", whole: false) is > 0 and var volume)
                {
                    found.Add(new Demand(NodeOf(origin!.Value), NodeOf(destination), volume));
                }

                next = Expected.Destination;
                break;
            default:
                throw Unexpected(token, origin is null ? "'Origin'" : "a colon");
        }
    }

    private double Amount(ReadOnlySpan<char> token, string wanted, bool whole) =>
        TryNumber(token, out var value) && value is >= 0 and <= 1e12 && (!whole || double.IsInteger(value))
            ? value
            : throw Unexpected(token, wanted);

    private BadInputException Unexpected(ReadOnlySpan<char> token, string wanted) =>
        BadInputException.At(name, line, $"{UserText.Quote(token)} stands where {wanted} should.");

    private NodeId NodeOf(long zone) =>
        nodes.TryGetValue(zone, out var node)
            ? node
            : nodes[zone] = network.FindNode(zone.ToString(CultureInfo.InvariantCulture))
                ?? throw BadInputException.At(
                    name,
                    line,
                    $"zone {zone} has trips, and the network has no node {zone}."
                );

    [GeneratedRegex(
        @"<\s*(TOTAL OD FLOW|NUMBER OF ZONES)|^\W*Origin[ \t]*[0-9]+\W*?$",
        RegexOptions.IgnoreCase | RegexOptions.Multiline
    )]
    private static partial Regex Start();
}
