namespace StreamRouting.Formats.Tables;

/// <summary>
/// Tells quotes that enclose a cell from those that are part of it, such as the one in <c>12" culvert</c>. To Sep every
/// quote opens or closes, so a stray one would swallow the rows after it. Strays are swapped for a non-character while
/// Sep reads. Release 0.1 reads them as text, and turning Sep's quoting off would split the cells that are quoted.
/// </summary>
internal static class StrayQuotes
{
    public const char Placeholder = '\uFFFF';

    /// <summary>A cell that has not closed after this many lines never will.</summary>
    private const int MaxCellLines = 100;

    private const int Never = -1;
    private const int NotYet = -2;

    /// <summary>
    /// Hides the stray quotes in some whole lines, and gives the length of the whole rows among them.
    /// </summary>
    public static int Hide(Span<char> lines, char separator, bool ended)
    {
        var rowStart = 0;
        var at = 0;
        while (lines[at..].IndexOf('"') is >= 0 and var distance)
        {
            rowStart = lines.Slice(at, distance).LastIndexOf('\n') is >= 0 and var lineEnd
                ? at + lineEnd + 1
                : rowStart;
            at += distance;
            var before = lines[..at].TrimEnd(' ');
            var startsCell = before is [] or [.., '\n'] || before[^1] == separator;
            var closing = startsCell ? ClosingQuote(lines[(at + 1)..], separator) : Never;
            if (closing == NotYet && !ended)
            {
                return rowStart;
            }

            if (closing < 0)
            {
                lines[at] = Placeholder;
            }

            at += closing < 0 ? 1 : closing + 2;
        }

        return lines.Length;
    }

    private static int ClosingQuote(ReadOnlySpan<char> rest, char separator)
    {
        var at = 0;
        while (rest[at..].IndexOf('"') is >= 0 and var distance)
        {
            at += distance;
            if (rest[(at + 1)..] is not ['"', ..])
            {
                var after = rest[(at + 1)..].TrimStart(' ');
                return (after is [] or ['\n', ..] || after[0] == separator) && rest[..at].Count('\n') < MaxCellLines
                    ? at
                    : Never;
            }

            at += 2;
        }

        return rest.Count('\n') < MaxCellLines ? NotYet : Never;
    }
}
