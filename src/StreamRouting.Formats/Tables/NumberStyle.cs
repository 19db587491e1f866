using System.Globalization;
using System.Text.RegularExpressions;

namespace StreamRouting.Formats.Tables;

/// <summary>
/// How a column writes numbers. Only <c>1,234</c> and <c>1.234</c> need to know; other cells speak for themselves.
/// Sep parses a whole file in one culture, and release 0.1 takes each column's marks from its cells and refuses the
/// ambiguous.
/// </summary>
/// <param name="decimalMark">A point or a comma, or null where nothing in the table shows which.</param>
internal sealed partial class NumberStyle(char? decimalMark)
{
    private const int MaxLength = 60;
    private const int SampleCells = 5000;

    public static NumberStyle Point { get; } = new('.');

    /// <summary>
    /// A style for each column, by its own cells or else by the rest, and lastly one for any column beyond them.
    /// </summary>
    public static NumberStyle[] OfColumns(Header header)
    {
        var rows = header.Sample.Prepend(header.Names).Take(2 + (SampleCells / header.Names.Count)).ToList();
        var shown = Enumerable
            .Range(0, rows.Max(row => row.Count) + 1)
            .Select(column =>
                rows.Select(row => MarkShownBy(row.ElementAtOrDefault(column) ?? "")).OfType<char>().Distinct().ToList()
            )
            .ToList();
        List<char> ofTable = [.. shown.SelectMany(marks => marks).Distinct()];
        char? usual = ofTable switch
        {
            [var only] => only,
            [] when header.Separator == ',' => '.',
            _ => null,
        };
        return
        [
            .. shown.Select(marks => new NumberStyle(
                marks switch
                {
                    [] => usual,
                    [var only] => only,
                    _ => null,
                }
            )),
        ];
    }

    /// <summary>Whether a cell is one of the ways in which people and programs write "no value".</summary>
    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell
            is ""
                or "-"
                or "--"
                or "–"
                or "—"
                or "NA"
                or "na"
                or "N/A"
                or "n/a"
                or "#N/A"
                or "NaN"
                or "nan"
                or "NAN"
                or "null"
                or "NULL"
                or "Null"
                or "None"
                or "none"
                or "\\N";

    public bool IsAmbiguous(ReadOnlySpan<char> cell) =>
        decimalMark is null && cell.Contains(',') && Grouped().IsMatch(cell);

    /// <summary>
    /// Whether a cell is like <c>4.000</c>, and nothing in the table shows that a point marks decimals.
    /// </summary>
    public bool MayGroupByPoint(ReadOnlySpan<char> cell) =>
        decimalMark is null && cell.Contains('.') && Grouped().IsMatch(cell);

    public bool TryParse(ReadOnlySpan<char> cell, out double value)
    {
        var plain = decimalMark != ',' || !cell.Contains('.');
        return (plain && TryParsePlain(cell, out value)) || TryParseWritten(cell, out value);
    }

    // A mark that stands twice in a number separates thousands, so the other is the decimal one.
    private static char? MarkShownBy(string cell) =>
        Millions().IsMatch(cell)
            ? cell.Contains('.')
                ? ','
                : '.'
            : Fraction().IsMatch(cell) && !Grouped().IsMatch(cell)
                ? cell[cell.AsSpan().LastIndexOfAny('.', ',')]
                : null;

    private static bool TryParsePlain(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    // Full-width digits, and an accountant's ways of writing a negative number.
    private static string Normalised(string cell) =>
        FullWidth.Narrowed(cell).Replace('−', '-') switch
        {
            ['(', .. var digits, ')'] => $"-{digits}",
            [.. var digits, '-'] => $"-{digits}",
            var plain => plain,
        };

    private bool TryParseWritten(ReadOnlySpan<char> cell, out double value)
    {
        value = 0;
        if (cell.Length > MaxLength || IsAmbiguous(cell))
        {
            return false;
        }

        var text = Normalised(cell.ToString());
        var grouped = Thousands().Match(text);
        var mark = grouped.Groups["mark"].Value;
        if (grouped.Success && !(Grouped().IsMatch(text) && mark[0] == (decimalMark ?? '.')))
        {
            text = text.Replace(mark, "", StringComparison.Ordinal);
        }

        return TryParsePlain(text.Replace(',', '.'), out value);
    }

    [GeneratedRegex(@"^[-+−]?([0-9]*|[0-9]{1,3}([., ][0-9]{3})+)[.,][0-9]+$")]
    private static partial Regex Fraction();

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}([.,])[0-9]{3}(\1[0-9]{3})+$")]
    private static partial Regex Millions();

    [GeneratedRegex(
        @"^[-+]?[1-9][0-9]{0,2}(?<mark>[.,' \u00A0\u202F’])[0-9]{3}(\k<mark>[0-9]{3})*((?!\k<mark>)[.,][0-9]+)?$"
    )]
    private static partial Regex Thousands();
}
