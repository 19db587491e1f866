using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace StreamRouting.Formats.Tables;

internal enum DateOrder
{
    MonthFirst,
    DayFirst,
}

/// <summary>What a written date can mean: <c>01/02/2024</c> has two readings, and <c>2024-02-01</c> one.</summary>
/// <param name="MonthFirst">The date if the month comes first.</param>
/// <param name="DayFirst">The date if the day comes first.</param>
/// <param name="DependsOnOrder">False where the spelling itself fixes the order.</param>
internal readonly partial record struct DateCandidates(LocalDate? MonthFirst, LocalDate? DayFirst, bool DependsOnOrder)
{
    private static readonly string[] Fixed =
    [
        "yyyy M d",
        "yyyyMMdd",
        "d MMM yyyy",
        "MMM d yyyy",
        "yyyy MMM d",
        "d MMM yy",
        "d MMMM yyyy",
        "MMMM d yyyy",
        "yyyy MMMM d",
        "d MMMM yy",
    ];

    public bool IsDate => (MonthFirst ?? DayFirst) is not null;

    /// <summary>The order that this date proves its file to have, as <c>13/01/2024</c> does.</summary>
    public DateOrder? Proves =>
        (DependsOnOrder, MonthFirst, DayFirst) switch
        {
            (true, not null, null) => DateOrder.MonthFirst,
            (true, null, not null) => DateOrder.DayFirst,
            _ => null,
        };

    public static DateCandidates Parse(string text)
    {
        var words = Filler().Replace(text, " ").Trim().Replace("Sept ", "Sep ", StringComparison.OrdinalIgnoreCase);
        if (Exact(words, Fixed) is { } date)
        {
            return new(date, date, false);
        }

        var monthFirst = Exact(words, ["M d yyyy", "M d yy"]);
        var dayFirst = Exact(words, ["d M yyyy", "d M yy"]);

        // No country writes the month first between dots.
        return text.Contains('.') && dayFirst is not null
            ? new(dayFirst, dayFirst, false)
            : new(monthFirst, dayFirst, true);
    }

    public LocalDate? In(DateOrder order) => order == DateOrder.MonthFirst ? MonthFirst : DayFirst;

    private static LocalDate? Exact(string words, string[] formats) =>
        DateOnly.TryParseExact(words, formats, CultureInfo.InvariantCulture, default, out var date)
        && date.Year is > 1 and < 9999
            ? LocalDate.FromDateOnly(date)
            : null;

    [GeneratedRegex(
        @"([-/.,_\s]|\b(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=[0-9])(st|nd|rd|th)\b)+",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Filler();
}
