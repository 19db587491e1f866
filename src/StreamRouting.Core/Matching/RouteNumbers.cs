using System.Text.RegularExpressions;

namespace StreamRouting.Core.Matching;

/// <summary>Compares route numbers, which one source writes as <c>101</c> and another as <c>US 101;CA 1</c>.</summary>
internal static partial class RouteNumbers
{
    /// <summary>
    /// Whether the two name a route in common. Agencies differ over the letters, so only the digits count.
    /// </summary>
    public static bool Share(string one, string other) => Digits(one).Intersect(Digits(other)).Any();

    public static bool HasNumber(string? route) => Digits(route ?? "").Any();

    private static IEnumerable<string> Digits(string routes) =>
        routes.Split(';').Select(route => Number().Match(route).Value).Where(number => number.Length > 0);

    [GeneratedRegex("[1-9][0-9]*")]
    private static partial Regex Number();
}
