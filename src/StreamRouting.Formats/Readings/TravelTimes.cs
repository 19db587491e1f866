using System.Text.RegularExpressions;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Readings;

/// <summary>The names that columns of travel times have, and the units in them.</summary>
internal static partial class TravelTimes
{
    /// <summary>Whether a column is plainly the travel time of its row.</summary>
    public static bool IsName(string column) => Name().IsMatch(Header.Fold(column));

    /// <summary>Whether a column holds some travel time, and so must not be taken for a speed.</summary>
    public static bool IsMentioned(string column) => IsName(column) || Mention().IsMatch(Header.Fold(column));

    /// <summary>The seconds in the unit with which a column's name ends, or in a unit that is named alone.</summary>
    public static double? SecondsIn(string name) =>
        Unit().Match(name).Groups["unit"].Value.ToUpperInvariant() switch
        {
            "" => null,
            "MS" or "MILLISECONDS" => 0.001,
            ['M', ..] => 60,
            _ => 1,
        };

    [GeneratedRegex(
        "^(AVG|AVERAGE|MEAN|MEDIAN)?((TRAVEL|JOURNEY)TIME|TT)(IN)?(S|SECS?|SECONDS|MINS?|MINUTES|MS|MILLISECONDS)?$"
    )]
    private static partial Regex Name();

    [GeneratedRegex("(TRAVEL|JOURNEY)TIME|DURATION|ELAPSED|SECONDS$|MINUTES$")]
    private static partial Regex Mention();

    [GeneratedRegex(
        @"(^|[ _(\[]|time)(?<unit>s|secs?|seconds|mins?|minutes|ms|milliseconds)[)\]]?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Unit();
}
