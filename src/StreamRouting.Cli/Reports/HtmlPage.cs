using System.Net;

namespace StreamRouting.Cli.Reports;

/// <summary>The parts of a report that is one HTML file and needs nothing else.</summary>
internal static class HtmlPage
{
    private const string Style = """
        :root { color-scheme: light dark; --ink: light-dark(#1c2530, #e4e9ee);
          --soft: light-dark(#56616d, #a3adb8); --line: light-dark(#e1e6eb, #333c46); }
        body { font: 15px/1.5 system-ui, sans-serif; color: var(--ink); max-width: 1040px; margin: 2rem auto; padding: 0 1rem; }
        h1 { margin-bottom: 0; overflow-wrap: anywhere; } h2 { font-size: 1.1rem; margin: 2rem 0 .3rem; }
        p, li { color: var(--soft); margin: .3rem 0; }
        .figures, .plots { display: grid; gap: 1rem; margin: 1.5rem 0; grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); }
        .plots { gap: 2rem; grid-template-columns: repeat(auto-fit, minmax(min(420px, 100%), 1fr)); }
        .figures div { border: 1px solid var(--line); border-radius: 8px; padding: .8rem 1rem; } .figures b { font-size: 1.8rem; }
        figure { margin: 0; } figcaption { font-weight: 600; } text { font-size: 11px; fill: var(--soft); } .grid { stroke: var(--line); }
        .legend { font-size: 13px; text-align: center; }
        .legend i { display: inline-block; width: 14px; height: 3px; margin: 0 5px 3px 12px; }
        dt { font-weight: 600; margin-top: .5rem; } dd { margin: 0; color: var(--soft); }
        section { overflow-x: auto; } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
        th, td { padding: .3rem .6rem; text-align: right; border-bottom: 1px solid var(--line); white-space: nowrap; }
        tr > :first-child { text-align: left; } .ours { font-weight: 600; background: #0072b21f; }
        """;

    /// <summary>All up to and including the heading.</summary>
    public static string Head(string title, string ownStyle = "") =>
        $"""
            <!doctype html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{WebUtility.HtmlEncode(title)}</title><style>{Style}{ownStyle}</style></head><body>
            <h1>{WebUtility.HtmlEncode(title)}</h1>
            """;

    /// <summary>Both are HTML.</summary>
    public static string Figure(string value, string meaning) => $"<div><b>{value}</b><p>{meaning}</p></div>";

    /// <param name="table">Its cells are text.</param>
    /// <param name="marked">The first cell of a row that should stand out.</param>
    public static string Section(ReportTable table, string? marked = null)
    {
        static string Cells(string tag, string[] cells) =>
            string.Concat(cells.Select(cell => $"<{tag}>{WebUtility.HtmlEncode(cell)}</{tag}>"));

        var rows = table.Rows.Select(row => $"<tr{(row[0] == marked ? " class='ours'" : "")}>{Cells("td", row)}</tr>");
        return $"<section><h2>{WebUtility.HtmlEncode(table.Title)}</h2>"
            + $"<table><tr>{Cells("th", table.Columns)}</tr>{string.Concat(rows)}</table>"
            + $"<p>{WebUtility.HtmlEncode(table.Note)}</p></section>";
    }
}
