using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using NodaTime;
using NodaTime.Text;

namespace StreamRouting.Core.Time;

/// <summary>ISO 8601 times as messages and options give them.</summary>
internal static class IsoTime
{
    private static readonly string[] LocalFormats =
    [
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF",
        "yyyy-MM-dd HH:mm:ss.FFFFFFF",
        "yyyy-MM-dd'T'HH:mm",
        "yyyy-MM-dd HH:mm",
    ];

    private static readonly string[] OffsetFormats =
    [
        .. LocalFormats.SelectMany(format => new[] { format + "zzz", format + "'Z'", format + "zz" }),
    ];

    /// <summary>
    /// Reads a time. One without an offset is local to <paramref name="zone"/>: in an hour that the clocks repeat it is
    /// the first of the two, and in an hour that they skip it is refused.
    /// </summary>
    public static bool TryParse(
        ReadOnlySpan<char> text,
        DateTimeZone zone,
        out Instant time,
        [NotNullWhen(false)] out string? cause
    )
    {
        time = default;
        cause = null;
        var culture = CultureInfo.InvariantCulture;
        var trimmed = ToTicks(text.Trim());
        if (
            DateTimeOffset.TryParseExact(trimmed, OffsetFormats, culture, DateTimeStyles.AssumeUniversal, out var exact)
        )
        {
            time = Instant.FromDateTimeOffset(exact);
        }
        else if (!DateTime.TryParseExact(trimmed, LocalFormats, culture, DateTimeStyles.None, out var local))
        {
            cause = $"{UserText.Quote(text)} is not a time such as 2012-05-01T07:30:00-07:00";
        }
        else if (
            local.Year is > 1 and < 9999
            && zone.MapLocal(LocalDateTime.FromDateTime(local)) is { Count: > 0 } mapping
        )
        {
            time = mapping.First().ToInstant();
        }
        else
        {
            cause = $"the clocks of {zone.Id} never show {UserText.Quote(text)}";
        }

        return cause is null;
    }

    /// <summary>
    /// Reads a time that a person asks about. A time of day alone, such as 17:00, is on <paramref name="today"/>.
    /// </summary>
    public static Instant ParseQuestion(string text, DateTimeZone zone, LocalDate today)
    {
        var whole = TimeOnly.TryParseExact(
            text.Trim(),
            ["H:mm", "H:mm:ss"],
            CultureInfo.InvariantCulture,
            default,
            out var clock
        )
            ? LocalDateTimePattern.GeneralIso.Format(today + LocalTime.FromTimeOnly(clock))
            : text;
        if (!TryParse(whole, zone, out var time, out var cause))
        {
            throw new BadInputException($"The time cannot be used: {cause}.");
        }

        return time.InUtc().Year is >= 1970 and < 2200
            ? time
            : throw new BadInputException($"The time {UserText.Quote(text)} is not between 1970 and 2199.");
    }

    /// <summary>
    /// The same, but a time of day alone is the next one that is not before <paramref name="after"/>.
    /// </summary>
    public static Instant ParseNext(string text, DateTimeZone zone, Instant after)
    {
        var today = after.InZone(zone).Date;
        var time = ParseQuestion(text, zone, today);
        return time >= after ? time : ParseQuestion(text, zone, today.PlusDays(1));
    }

    public static DateTimeOffset InLocal(this Instant time, DateTimeZone zone) => time.InZone(zone).ToDateTimeOffset();

    public static string Format(Instant time, DateTimeZone zone) =>
        time.InLocal(zone).ToString("yyyy-MM-dd'T'HH:mm:sszzz", CultureInfo.InvariantCulture);

    // Go and Java write nine decimals of a second, and .NET reads seven.
    private static ReadOnlySpan<char> ToTicks(ReadOnlySpan<char> text)
    {
        var fraction = text.IndexOf('.') + 1;
        var digits = text[fraction..].IndexOfAnyExceptInRange('0', '9') is >= 0 and var end
            ? end
            : text.Length - fraction;
        return fraction > 0 && digits > 7 ? string.Concat(text[..(fraction + 7)], text[(fraction + digits)..]) : text;
    }
}
