namespace StreamRouting.Cli.Reports;

/// <summary>A table of text, with a title and a sentence on how to read it.</summary>
internal sealed record ReportTable(string Title, string Note, string[] Columns, IReadOnlyList<string[]> Rows)
{
    public ReportTable WithoutEmptyColumn(string name) =>
        Array.IndexOf(Columns, name) is var at && Rows.All(row => row[at] == "-")
            ? this with
            {
                Columns = [.. Columns[..at], .. Columns[(at + 1)..]],
                Rows = [.. Rows.Select(row => (string[])[.. row[..at], .. row[(at + 1)..]])],
            }
            : this;
}
