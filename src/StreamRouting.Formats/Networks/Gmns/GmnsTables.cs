using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks.Gmns;

/// <summary>
/// Opens GMNS tables, also those saved from a shapefile, whose columns' names are cut to ten characters.
/// </summary>
internal static class GmnsTables
{
    private const int MaxShapefileName = 10;

    public static Table Open(string path, params string[] columns) =>
        Table.OpenWith(path, [.. columns.Select(name => new[] { name, Cut(name) })]);

    /// <summary>A cut name must match as it stands: <c>link_type_</c> is not <c>link_type</c>.</summary>
    public static int ColumnOrCut(this Table table, string name) =>
        table.Column(name) is not Header.Absent and var whole
            ? whole
            : table.Header.FindWhere(column => column.Equals(Cut(name), StringComparison.OrdinalIgnoreCase));

    private static string Cut(string name) => name[..Math.Min(name.Length, MaxShapefileName)];
}
