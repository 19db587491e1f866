using System.Text.RegularExpressions;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Links;

/// <summary>
/// A sample's column may be called anything, so those that a spreadsheet has beside them are known by their words.
/// </summary>
internal static class SampleHeadings
{
    private const int MostListed = 12;

    private const string Measure =
        "LENGTH|LEN|DISTANCE|DIST|KM|MILES?|METRES|METERS|TOLL|COST|CAPACITY|LANES|SPEED"
        + "|MEAN|AVERAGE|AVG|MEDIAN|SD|STD|STDEV|STDDEV|DEVIATION|VARIANCE|TOTAL|SUM|COUNT|MINIMUM|MAX|MAXIMUM|FREEFLOW";

    private const string Filler =
        "LINK|TRAVEL|TIME|FREE|STANDARD|LIMIT|IN|S|SECS?|SECONDS|MINS?|MINUTES|M|MI|FT|KPH|KMH|MPH";

    private static readonly Regex OtherNumber = new(
        $"^(?:MIN|(?:{Filler})*(?:{Measure})(?:{Filler}|{Measure})*)$",
        RegexOptions.NonBacktracking
    );

    /// <summary>True of <c>length_km</c> and <c>Avg time (s)</c>, and not of <c>avg_mon</c>.</summary>
    public static bool IsSomethingElse(string heading) => OtherNumber.IsMatch(Header.Fold(heading));

    public static string Listed(string[] headings) =>
        headings.Length <= MostListed
            ? string.Join(", ", headings)
            : $"{headings.Length:N0} columns: {string.Join(", ", headings[..3])}, ..., "
                + $"{string.Join(", ", headings[^3..])}";
}
