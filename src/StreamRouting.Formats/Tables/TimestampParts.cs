using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace StreamRouting.Formats.Tables;

/// <summary>A written moment taken apart, before it is known which date, or which zone, it means.</summary>
/// <param name="Date">The date as written.</param>
/// <param name="SinceMidnight">The time on the clock, up to 24:00.</param>
/// <param name="Offset">From UTC, where the text gives it.</param>
/// <param name="ZoneName">An abbreviation such as PDT, where the text gives one.</param>
internal readonly partial record struct TimestampParts(
    string Date,
    Duration SinceMidnight,
    Offset? Offset,
    string? ZoneName = null
)
{
    private const int MaxLength = 80;

    /// <summary>Null where the text has neither the shape of a date and time nor the size of a timestamp.</summary>
    public static TimestampParts? Parse(ReadOnlySpan<char> text)
    {
        if (text.Length is 0 or > MaxLength)
        {
            return null;
        }

        var whole = text.ToString();
        if (whole[^1] == ')' || (char.IsAsciiLetter(whole[0]) && char.IsAsciiDigit(whole[^1])))
        {
            whole = ZoneInBrackets().Replace(YearLast().Replace(whole, "${day} ${year} ${clock}"), "");
        }

        var match = Clock().Match(whole) is { Success: true } usual ? usual : Compact().Match(whole);
        if (match.Success)
        {
            return FromClock(match.Groups);
        }

        // A spreadsheet drops the time from a cell that falls on midnight.
        return FromNumber(whole) ?? new TimestampParts(whole, Duration.Zero, null);
    }

    public static bool IsTime(string text) => Parse(text) is { } time && DateCandidates.Parse(time.Date).IsDate;

    private static TimestampParts? FromClock(GroupCollection parts)
    {
        int Part(string name) =>
            parts[name].Success ? int.Parse(parts[name].ValueSpan, CultureInfo.InvariantCulture) : 0;
        var hour = Part("h");
        var minute = Part("m");
        var second = Part("s");
        var half = parts["half"].Value;
        var fraction = parts["f"].Success ? double.Parse($"0.{parts["f"].Value}", CultureInfo.InvariantCulture) : 0;
        var hours = half.Length == 0 ? hour : (hour % 12) + (half is "p" or "P" ? 12 : 0);
        var clock =
            Duration.FromSeconds((hours * 3600) + (minute * 60) + second)
            + Duration.FromTicks((long)Math.Round(fraction * 1e7));
        if (
            minute > 59
            || second > 60
            || clock > Duration.FromDays(1)
            || (half.Length > 0 && hour > 12)
            || Part("oh") > 17
            || Part("om") > 59
        )
        {
            return null;
        }

        var offset = NodaTime.Offset.FromSeconds(
            (parts["sign"].Value == "-" ? -60 : 60) * ((Part("oh") * 60) + Part("om"))
        );
        var zone = parts["zone"].Value.ToUpperInvariant();
        return parts["sign"].Success || zone is "Z" or "UTC" or "GMT"
            ? new(parts["date"].Value, clock, offset)
            : new(parts["date"].Value, clock, null, zone.Length > 0 ? zone : null);
    }

    private static TimestampParts? FromNumber(string text)
    {
        TimestampParts At(DateTime time, Offset? offset) =>
            new(
                time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture),
                Duration.FromTimeSpan(time.TimeOfDay),
                offset
            );

        // A timestamp that a spreadsheet has shortened to 1.33586E+09 has lost its minutes, so no exponent is taken.
        _ = double.TryParse(
            text.Replace(',', '.'),
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out var number
        );
        return number switch
        {
            // Days since 1900, as a spreadsheet shows a date that has lost its format: 1990 to 2099.
            >= 32_874 and < 73_051 => At(new DateTime(1899, 12, 30).AddSeconds(Math.Round(number * 86_400)), null),
            >= 6e8 and < 4e9 => At(DateTime.UnixEpoch.AddMilliseconds(Math.Round(number * 1000)), NodaTime.Offset.Zero),
            >= 6e11 and < 4e12 => At(DateTime.UnixEpoch.AddMilliseconds(number), NodaTime.Offset.Zero),
            >= 6e14 and < 4e15 => At(DateTime.UnixEpoch.AddMicroseconds(number), NodaTime.Offset.Zero),
            _ => null,
        };
    }

    [GeneratedRegex(
        """
            ^(?<date>.{6,}?)(T|_|,?\s+(at\s)?)
            (?<h>[0-9]{1,2})[:.](?<m>[0-9]{2})([:.](?<s>[0-9]{2})([.,](?<f>[0-9]+))?)?
            \s*((?<half>[ap])\.?m\b\.?)?\s*(?<zone>[a-z]{1,5})?\s*((?<sign>[-+])(?<oh>[0-9]{1,2}):?(?<om>[0-9]{2})?)?$
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Clock();

    [GeneratedRegex(
        """
            ^(?<date>(19|20)[0-9]{6})[T_\s]?(?<h>[0-9]{2})(?<m>[0-9]{2})(?<s>[0-9]{2})?
            (?<zone>Z)?((?<sign>[-+])(?<oh>[0-9]{2}):?(?<om>[0-9]{2})?)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Compact();

    // As C, Unix's date and Java write it: Tue Mar 04 07:00:30 CST 2025.
    [GeneratedRegex(@"^(?<day>[A-Za-z, ]+[0-9]{1,2}) +(?<clock>[0-9]{1,2}:.+?) +(?<year>[0-9]{4})$")]
    private static partial Regex YearLast();

    // As JavaScript writes it, after an offset: GMT-0600 (Central Standard Time).
    [GeneratedRegex(@"(?<=[-+][0-9]{4}) *\([^()]*\)$")]
    private static partial Regex ZoneInBrackets();
}
