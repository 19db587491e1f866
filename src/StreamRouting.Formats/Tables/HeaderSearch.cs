using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Tables;

/// <summary>Finds where a table starts, below any title, and what separates its cells.</summary>
internal static class HeaderSearch
{
    /// <summary>How many rows may stand above the header.</summary>
    public const int MaxTitleRows = 50;

    private const int SampleRows = 200;
    private const int SampleLength = 30_000;

    private static readonly char[] Separators = ['\t', ';', ',', '|'];

    /// <summary>
    /// The first row that is wanted under some separator. It reads no further than it must, and consumes nothing.
    /// </summary>
    public static Header? Find(TextWindow window, Func<Header, bool> wanted)
    {
        while (!window.IsLive && window.Text.Length < SampleLength && window.Extend()) { }

        do
        {
            var lines = window.Text[..window.WholeLines].ToString();
            var present = Separators.Where(separator => lines.Contains(separator)).DefaultIfEmpty(',');
            var candidates = present.SelectMany(separator => Candidates(lines, separator, window.Ended)).ToList();

            // Where two separators would do, as with decimal commas between semicolons, the header has more of the true
            // one.
            var found = candidates
                .OrderBy(row => row.Line)
                .ThenByDescending(row => row.Names.Count)
                .FirstOrDefault(wanted);
            if (
                found is not null
                || lines.Length > TextWindow.MaxRowLength / 2
                || lines.AsSpan().Count('\n') > MaxTitleRows + SampleRows
            )
            {
                return found;
            }
        } while (window.Extend());
        return null;
    }

    private static List<Header> Candidates(string lines, char separator, bool ended)
    {
        var text = lines.ToCharArray();
        using var splitter = new RowSplitter(
            text.AsMemory(0, StrayQuotes.Hide(text, separator, ended)),
            separator,
            margin: 0
        );
        var rows = new List<string[]>();
        var numbers = new List<int>();
        while (rows.Count < MaxTitleRows + SampleRows && splitter.Next())
        {
            rows.Add(splitter.ToArray());
            numbers.Add(splitter.Line);
        }

        return
        [
            .. Enumerable
                .Range(0, Math.Min(rows.Count, MaxTitleRows + 1))
                .Select(row => HeaderOf(rows[row..], numbers[row], separator)),
        ];
    }

    private static Header HeaderOf(List<string[]> rows, int line, char separator)
    {
        var margin = rows.Count == 1 ? 0 : rows.Min(row => Array.FindIndex(row, cell => cell.Length > 0));
        var table = margin == 0 ? rows : rows.ConvertAll(row => row[margin..]);
        return new Header(table[0], line, separator, table[1..]) { Margin = margin };
    }
}
