using System.Text.RegularExpressions;

namespace StreamRouting.Formats.Networks.Pems;

/// <summary>
/// Route numbers as signs and people write them. PeMS gives only the number, which in California is never shared.
/// </summary>
internal static partial class RouteSigns
{
    private static readonly string[] Interstates =
        "5 8 10 15 40 80 105 110 205 210 215 238 280 380 405 505 580 605 680 710 780 805 880 980".Split(' ');

    private static readonly string[] UsRoutes = "6 50 95 97 101 199 395".Split(' ');

    /// <summary>Such as <c>I-10</c> for 10.</summary>
    public static string Of(string route) =>
        Interstates.Contains(route) ? $"I-{route}"
        : UsRoutes.Contains(route) ? $"US-{route}"
        : route.All(char.IsAsciiDigit) ? $"SR-{route}"
        : route;

    /// <summary>Such as 10 for <c>I-10</c>, <c>Hwy 10</c> or <c>10.0</c>.</summary>
    public static string NumberOf(string signed) =>
        Signed().Match(signed) is { Success: true } match ? match.Groups["number"].Value : signed;

    /// <summary>
    /// The routes that a station's name may speak of: numbers that are no distance, fraction, ordinal or serial number.
    /// </summary>
    public static IEnumerable<Mention> In(string name) =>
        Mentioned()
            .Matches(name)
            .Select(match => new Mention(
                match.Groups["number"].Value,
                IsSurelyRoute: match.Groups["kind"].Success,
                IsAside: Aside().IsMatch(name[..match.Index])
            ));

    [GeneratedRegex(
        @"^(I|US|SR|CA|HWY|RTE?|ROUTE)?[- ]*0*(?<number>[0-9]+)([.,]0+)?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Signed();

    [GeneratedRegex(
        @"(?<![\w.#(])(?<!\b(LOC|PIER|LANE|LN|EXIT|PM|NO)\.?\s*)(?<!\b[0-9]/)(?![0-9]/[0-9]\b)"
            + @"((?<kind>I|US|SR|CA|HWY|RTE?|ROUTE|JCT)[-. ]*|[NSEW]B?)?0*(?<number>[1-9][0-9]{0,2})([NSEW]B?)?"
            + @"(?![\w'""]|\.[0-9]|\s*(MILES?|MI|M|FT|FEET|KM|ST|AVE?)\b)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Mentioned();

    [GeneratedRegex(@"\b(OF|[NSEW]/O)\s*$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Aside();
}

/// <summary>A route that a station's name speaks of.</summary>
/// <param name="Route">Its number.</param>
/// <param name="IsSurelyRoute">Whether a word such as Hwy comes before it.</param>
/// <param name="IsAside">Whether the station is only said to be some way from it, as in "N of SR-84".</param>
internal readonly record struct Mention(string Route, bool IsSurelyRoute, bool IsAside);
