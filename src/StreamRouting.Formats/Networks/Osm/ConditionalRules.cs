using System.Globalization;
using System.Text.RegularExpressions;

namespace StreamRouting.Formats.Networks.Osm;

/// <summary>One part of a conditional tag, such as <c>no @ (07:00-19:00)</c>.</summary>
internal readonly record struct Conditional(string Value, string When);

/// <summary>
/// Decides which rules that hold only at times are taken to hold always, since a network is the same at every hour.
/// </summary>
/// <param name="strict">Whether that is every one, or only those that hold for at least half of a weekday's
/// daytime.</param>
internal sealed partial class ConditionalRules(bool strict)
{
    private const int DayStartMinute = 7 * 60;
    private const int DayMinutes = 12 * 60;

    public static IEnumerable<Conditional> Parse(string? tag) =>
        Part()
            .Matches(tag ?? "")
            .Select(part => new Conditional(part.Groups["value"].Value.Trim(), part.Groups["when"].Value));

    /// <summary>The values of a conditional tag that bind a car.</summary>
    public IEnumerable<string> Binding(string? tag) =>
        Parse(tag).Where(part => Binds(part.When)).Select(part => part.Value);

    public bool Binds(string when) =>
        !NotRegularForCars().IsMatch(when)
        && (strict || BetweenRules().Split(when).Sum(DaytimeMinutes) * 2 >= DayMinutes);

    // What names no hours, such as a season, or cannot be read, holds all day: that is the safe side.
    private static int DaytimeMinutes(string rule)
    {
        if (rule.Contains("off", StringComparison.Ordinal) || (Weekend().IsMatch(rule) && !Weekday().IsMatch(rule)))
        {
            return 0;
        }

        var spans = Hours().Matches(rule);
        return spans.Count == 0
            ? DayMinutes
            : Enumerable.Range(DayStartMinute, DayMinutes).Count(minute => spans.Any(span => Covers(span, minute)));
    }

    private static bool Covers(Match span, int minute)
    {
        int Number(int group) =>
            span.Groups[group].Success ? int.Parse(span.Groups[group].Value, CultureInfo.InvariantCulture) : 0;
        var from = (Number(1) * 60) + Number(2);
        var to = (Number(3) * 60) + Number(4);
        return from < to ? minute >= from && minute < to : minute >= from || minute < to;
    }

    [GeneratedRegex(@"(?<value>[^@;]+)@\s*(\((?<when>[^)]*)\)|(?<when>[^;]*))", RegexOptions.NonBacktracking)]
    private static partial Regex Part();

    [GeneratedRegex(@"([0-9]{1,2})(?::([0-9]{2}))\s*-\s*([0-9]{1,2})(?::([0-9]{2}))?")]
    private static partial Regex Hours();

    // After hours, a comma and a day begin another rule, as in "07:00-19:00, PH off".
    [GeneratedRegex(@";|(?<=:[0-9]{2}),(?=\s*[A-Za-z])")]
    private static partial Regex BetweenRules();

    // Heavy or long vehicles, the weather, and dates in one year, which are road works or an event.
    [GeneratedRegex(
        @"(weight\w*|axleload|length|height|width)\s*>|\b(hazmat|trailer|caravan|wet|snow|ice|flood\w*|20[0-9]{2})\b"
    )]
    private static partial Regex NotRegularForCars();

    [GeneratedRegex(@"\b(Sa|Su|PH|Saturday|Sunday)\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Weekend();

    [GeneratedRegex(@"\b(Mo|Tu|We|Th|Fr)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Weekday();
}
