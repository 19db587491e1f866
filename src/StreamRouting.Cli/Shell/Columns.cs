using System.Globalization;
using StreamRouting.Core;

namespace StreamRouting.Cli.Shell;

/// <summary>A table for a person. Numbers stand to the right, and a column with nothing in it is left out.</summary>
internal sealed class Columns<T>(IReadOnlyList<T> rows)
{
    private const int MaxText = 400;

    private readonly List<string[]> columns = [];

    public Columns<T> Number(string heading, Func<T, double?> value, string format) =>
        Figure(heading, row => value(row)?.ToString(format, CultureInfo.InvariantCulture));

    /// <summary>A number that is already written out.</summary>
    public Columns<T> Figure(string heading, Func<T, string?> value) =>
        Add(heading, value, (cell, width) => cell.PadLeft(width));

    public Columns<T> Text(string heading, Func<T, string?> value) =>
        Add(heading, value, (cell, width) => cell.PadRight(width));

    public void Print()
    {
        for (var line = 0; line <= rows.Count && rows.Count > 0; line++)
        {
            Console.WriteLine(string.Join("  ", columns.Select(column => column[line])).TrimEnd());
        }
    }

    private Columns<T> Add(string heading, Func<T, string?> cellOf, Func<string, int, string> padded)
    {
        var cells = rows.Select(cellOf).Prepend(heading).Select(cell => UserText.Printable(cell, MaxText)).ToArray();
        var width = cells.Max(cell => cell.Length);
        columns.AddRange(
            cells.Skip(1).Any(cell => cell.Length > 0) ? [Array.ConvertAll(cells, cell => padded(cell, width))] : []
        );
        return this;
    }
}
