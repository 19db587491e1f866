namespace StreamRouting.Formats.Tables;

/// <summary>An apostrophe before text that a spreadsheet would run as a formula.</summary>
internal static class FormulaGuard
{
    // Text that only looks guarded is guarded again, so that removing one apostrophe always gives back what was written.
    public static string Add(string text) => IsRisky(text) ? $"'{text}" : text;

    public static ReadOnlySpan<char> Remove(ReadOnlySpan<char> cell) =>
        cell is ['\'', .. var rest] && IsRisky(rest) ? rest : cell;

    private static bool IsRisky(ReadOnlySpan<char> text) =>
        text.TrimStart('\'').TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..];
}
