namespace StreamRouting.Formats.Tables;

/// <summary>A row that may be the start of a table, with a sample of the rows below it.</summary>
internal sealed class Header(string[] names, int line, char separator, IReadOnlyList<string[]> sample)
{
    /// <summary>The column that a table does not have. Its cells are empty.</summary>
    public const int Absent = -1;

    private string[]? folded;

    public IReadOnlyList<string> Names => names;

    public int Line => line;

    public char Separator => separator;

    /// <summary>How many empty columns stand to the left of the table. They are not counted in any other.</summary>
    public int Margin { get; init; }

    public IReadOnlyList<string[]> Sample => sample;

    private string[] Folded => folded ??= Array.ConvertAll(names, Fold);

    /// <summary>A name with only its letters and digits, so that <c>Link ID</c> is <c>link_id</c>.</summary>
    public static string Fold(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    /// <summary>The column with the first of these names that the table has, or <see cref="Absent"/>.</summary>
    public int Find(params IEnumerable<string> spellings) =>
        spellings.Select(name => Array.IndexOf(Folded, Fold(name))).FirstOrDefault(column => column >= 0, Absent);

    /// <summary>The first column whose name is as wanted, or <see cref="Absent"/>.</summary>
    public int FindWhere(Predicate<string> wanted) => Array.FindIndex(names, wanted);

    public bool Has(params IEnumerable<string> columns) => columns.All(name => Find(name) != Absent);

    /// <summary>Whether another column has the same name, so that either could be meant.</summary>
    public bool IsRepeated(int column) => column >= 0 && Array.LastIndexOf(Folded, Folded[column]) != column;

    public IEnumerable<string> SampleOf(int column) =>
        sample.Where(row => (uint)column < (uint)row.Length && row[column].Length > 0).Select(row => row[column]);
}
