using System.Buffers;
using System.Globalization;

namespace StreamRouting.Formats.Tables;

/// <summary>
/// Writes RFC 4180 CSV with line feeds, a cell at a time: <c>csv.Text(id).Number(seconds).EndRow()</c>. Release 0.1
/// also quotes semicolons and tabs, on which some spreadsheets split, and Sep's writer quotes only its own separator.
/// </summary>
internal sealed class CsvOutput
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private readonly TextWriter writer;
    private bool inRow;

    public CsvOutput(TextWriter writer, params IEnumerable<string> columns)
    {
        this.writer = writer;
        foreach (var column in columns)
        {
            Text(column);
        }

        EndRow();
    }

    /// <summary>Text that no spreadsheet will run. <see cref="Table.Text"/> reads it back as it was.</summary>
    public CsvOutput Text(string? text)
    {
        var safe = FormulaGuard.Add(text ?? "");
        return Cell(
            safe.AsSpan().ContainsAny(NeedQuotes) ? $"\"{safe.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : safe
        );
    }

    /// <summary>A number, by default in the fewest digits that read back exactly. Null is an empty cell.</summary>
    public CsvOutput Number(double? value, string? format = null) =>
        Cell(value?.ToString(format, CultureInfo.InvariantCulture));

    public void EndRow()
    {
        writer.Write('\n');
        inRow = false;
    }

    private CsvOutput Cell(string? text)
    {
        writer.Write(inRow ? "," : "");
        writer.Write(text);
        inRow = true;
        return this;
    }
}
