using System.Buffers;
using System.Globalization;

namespace StreamRouting.Formats.Tables;

/// <summary>An apostrophe before text that a spreadsheet would run as a formula.</summary>
internal static class FormulaGuard
{
    private const NumberStyles PlainNumber =
        NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    private static readonly SearchValues<char> OfIdLists = SearchValues.Create("0123456789- ");

    // Text that only looks guarded is guarded again, so that removing one apostrophe always gives back what was
    // written.
    public static string Add(string text) => IsRisky(text) ? $"'{text}" : text;

    public static ReadOnlySpan<char> Remove(ReadOnlySpan<char> cell) =>
        cell is ['\'', .. var rest] && IsRisky(rest) ? rest : cell;

    private static bool IsRisky(ReadOnlySpan<char> text) =>
        text.TrimStart('\'').TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..] bare
        && !IsOnlyNumbers(bare);

    // A negative id, or a list of them, can call nothing, and programs must get it back as it is.
    private static bool IsOnlyNumbers(ReadOnlySpan<char> text) =>
        text.ContainsAnyInRange('0', '9')
        && (
            !text.ContainsAnyExcept(OfIdLists)
            || double.TryParse(text, PlainNumber, CultureInfo.InvariantCulture, out _)
        );
}
