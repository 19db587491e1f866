using StreamRouting.Core;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Tables;

/// <summary>
/// A table as people save one, a row at a time: any common separator, encoding and line end, a title above the header,
/// empty rows, decimal commas. <see cref="Id"/> and <see cref="Number"/> refuse a bad cell by file, line and column.
/// </summary>
internal sealed class Table : IDisposable
{
    private readonly TextWindow window;
    private readonly NumberStyle[] numbers;
    private RowSplitter? block;
    private long linesBeforeBlock;

    /// <param name="window">The text, of which nothing has been consumed.</param>
    /// <param name="header">Where the table starts.</param>
    /// <param name="hasNames">False where that first row is already data.</param>
    public Table(TextWindow window, Header header, bool hasNames = true)
    {
        this.window = window;
        HasNames = hasNames;
        Header = header;
        numbers = NumberStyle.OfColumns(header);
        while (window.Lines < header.Line - 1 && window.TryReadLine(out _, out _)) { }
    }

    public string Name => window.Name;

    public Header Header { get; }

    public bool HasNames { get; }

    public long Line => block is null ? Header.Line : linesBeforeBlock + block.Line;

    /// <summary>How many cells the row has, up to the last that holds something.</summary>
    public int Width => block!.Width;

    /// <summary>
    /// A cell of the present row, good until the next. <see cref="Header.Absent"/> gives an empty one.
    /// </summary>
    public ReadOnlySpan<char> this[int column] => block![column];

    /// <summary>Opens a file whose header has all of these columns.</summary>
    public static Table Open(string path, params string[] columns) =>
        OpenWith(path, [.. columns.Select(name => new[] { name })]);

    /// <summary>Opens a file whose header has each of these columns, under any of its spellings.</summary>
    public static Table OpenWith(string path, params string[][] columns) => OpenWith(FileText.Open(path), columns);

    /// <summary>The same for a text that is open already, since a pipe cannot be opened again.</summary>
    public static Table OpenWith(TextWindow text, params string[][] columns) =>
        Open(
            text,
            header => columns.All(names => header.Find(names) != Header.Absent),
            window =>
            {
                var nearest = HeaderSearch.Find(window, header =>
                    header.Find(columns.SelectMany(names => names)) != Header.Absent
                );
                var missing = columns
                    .Where(names => (nearest?.Find(names) ?? Header.Absent) == Header.Absent)
                    .Select(names => names[0]);
                return BadInputException.At(
                    text.Name,
                    nearest?.Line ?? 1,
                    $"the header has no column {string.Join(", ", missing)}."
                );
            }
        );

    /// <summary>Opens a file at the first row that <paramref name="isHeader"/> accepts.</summary>
    public static Table Open(string path, Func<Header, bool> isHeader, Func<TextWindow, BadInputException> refusal) =>
        Open(FileText.Open(path), isHeader, refusal);

    private static Table Open(
        TextWindow window,
        Func<Header, bool> isHeader,
        Func<TextWindow, BadInputException> refusal
    )
    {
        try
        {
            return new Table(window, HeaderSearch.Find(window, isHeader) ?? throw refusal(window));
        }
        catch
        {
            window.Dispose();
            throw;
        }
    }

    /// <summary>Moves to the next row of data, and refuses one that is wider than the header.</summary>
    public bool Next() => NextOfAnyWidth() && (WhyTooWide() is { } cause ? throw Error($"{cause}.") : true);

    public bool NextOfAnyWidth()
    {
        while (block?.Next() == true || NextBlock())
        {
            if (!HasNames || !IsHeaderAgain())
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The column with one of these names, or <see cref="Header.Absent"/>. Two of the same name are refused.
    /// </summary>
    public int Column(params IEnumerable<string> spellings) =>
        Header.Find(spellings) is var column && Header.IsRepeated(column)
            ? throw BadInputException.At(
                Name,
                Header.Line,
                $"two columns are called {UserText.Quote(Header.Names[column])}."
            )
            : column;

    /// <summary>
    /// A row wider than its header has a separator inside a cell, which has moved the cells after it.
    /// </summary>
    public string? WhyTooWide() =>
        HasNames && Width > Header.Names.Count
            ? $"the row has {Width} cells and the header {Header.Names.Count}; a cell that holds a separator "
                + "needs quotes"
            : null;

    /// <summary>The text of a cell, or null where it is empty.</summary>
    public string? Text(int column) =>
        this[column] is { IsEmpty: false } cell ? FormulaGuard.Remove(cell).ToString() : null;

    public string Id(int column) =>
        Text(column) switch
        {
            null => throw Error($"{NameOf(column)} is empty."),
            { Length: > UserText.MaxIdLength } => throw Error(
                $"{NameOf(column)} is longer than {UserText.MaxIdLength} characters."
            ),
            var id => id,
        };

    /// <summary>The number in a cell, or null where it has none.</summary>
    public double? Number(int column) =>
        TryNumber(column, out var value) ? value : throw Error($"{WhyNotANumber(column)}.");

    /// <summary>The same, for a number that cannot be negative or absurdly large.</summary>
    public double? Amount(int column) =>
        SureNumber(column) is var value && value is < 0 or > 1e12
            ? throw Error($"{NameOf(column)} is {value}, which is {(value < 0 ? "below zero" : "too large")}.")
            : value;

    /// <summary>
    /// A number that may well run to thousands. Spreadsheets that write semicolons also write 4.000 for 4000.
    /// </summary>
    public double? SureNumber(int column) =>
        Header.Separator == ';' && NumbersIn(column).MayGroupByPoint(this[column])
            ? throw Error(
                $"{NameOf(column)} is {UserText.Quote(this[column])}, where the point could mark decimals or "
                    + "thousands; "
                    + $"write {this[column].ToString().Replace(".", "", StringComparison.Ordinal)} or {this[column]}0."
            )
            : Number(column);

    /// <summary>An amount that must be there.</summary>
    public double RequiredAmount(int column) => Amount(column) ?? throw Error($"{NameOf(column)} is empty.");

    /// <summary>False where the cell holds something that is neither a number nor a mark for "no value".</summary>
    public bool TryNumber(int column, out double? value)
    {
        var cell = this[column];
        value = !cell.IsEmpty && NumbersIn(column).TryParse(cell, out var number) ? number : null;
        return value is not null || NumberStyle.IsMissing(cell);
    }

    public NumberStyle NumbersIn(int column) => numbers[(uint)column < (uint)numbers.Length ? column : ^1];

    public string WhyNotANumber(int column) =>
        NumbersIn(column).IsAmbiguous(this[column])
            ? $"{NameOf(column)} is {UserText.Quote(this[column])}, where the comma could mark decimals or thousands; "
                + "write it with a point"
            : $"{NameOf(column)} is {UserText.Quote(this[column])}, which is not a number";

    public string NameOf(int column) =>
        HasNames && (uint)column < (uint)Header.Names.Count && Header.Names[column].Length > 0
            ? UserText.Printable(Header.Names[column], 80)
            : $"column {column + 1}";

    public BadInputException Error(string cause) => BadInputException.At(Name, Line, cause);

    public void Dispose()
    {
        block?.Dispose();
        window.Dispose();
    }

    // The header itself, and its copies in files that were joined end to end.
    private bool IsHeaderAgain()
    {
        for (var column = 0; column < Header.Names.Count; column++)
        {
            if (!this[column].SequenceEqual(Header.Names[column]))
            {
                return false;
            }
        }

        return true;
    }

    // Sep waits until its buffer is full, so it is given one block at a time: the whole rows that have arrived.
    private bool NextBlock()
    {
        while (true)
        {
            var length = StrayQuotes.Hide(window.Text[..window.WholeLines], Header.Separator, window.Ended);
            if (length > 0)
            {
                block?.Dispose();
                linesBeforeBlock = window.Lines;
                block = new RowSplitter(window.Consume(length), Header.Separator, Header.Margin);
                if (block.Next())
                {
                    return true;
                }
            }
            else if (!window.Extend())
            {
                return false;
            }
        }
    }
}
