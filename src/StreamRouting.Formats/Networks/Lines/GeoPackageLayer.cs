using Microsoft.Data.Sqlite;
using NetTopologySuite.IO;
using StreamRouting.Core;
using StreamRouting.Formats.Files;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

namespace StreamRouting.Formats.Networks.Lines;

/// <summary>One layer of lines in a GeoPackage, which is an SQLite database.</summary>
internal static class GeoPackageLayer
{
    // A view could compute for ever, so only tables are read.
    private const string Layers = """
        SELECT g.table_name, g.column_name, s.organization, s.organization_coordsys_id, s.definition
        FROM gpkg_geometry_columns g
        JOIN sqlite_master m ON m.name = g.table_name COLLATE NOCASE AND m.type = 'table'
        LEFT JOIN gpkg_spatial_ref_sys s ON s.srs_id = g.srs_id
        WHERE upper(g.geometry_type_name) IN ('LINESTRING', 'MULTILINESTRING', 'GEOMETRY', 'CURVE', 'MULTICURVE')
        ORDER BY g.table_name
        """;

    public static bool Recognises(OpenSource opened) => opened.Start.AsSpan().StartsWith("SQLite format 3"u8);

    public static LineLayer Read(OpenSource opened, string? wanted)
    {
        var name = opened.Source.Name;

        // A copy, since it may lie in an archive, and SQLite would put files of its own beside it.
        using var copy = TemporaryFile.CopyOf(name, opened.Bytes);
        var address = new SqliteConnectionStringBuilder
        {
            DataSource = $"{new Uri(copy.Name).AbsoluteUri}?immutable=1",
            Mode = SqliteOpenMode.ReadOnly,
            Pooling = false,
        };
        using var database = new SqliteConnection(address.ToString());
        return SourceStream.Guard(name, () =>
        {
            database.Open();
            var tables = Query(
                database,
                "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name IN ('gpkg_geometry_columns', "
                    + "'gpkg_spatial_ref_sys')",
                _ => 0
            );
            var layer = Choose(name, tables.Count == 2 ? Query(database, Layers, LayerOf) : [], wanted);
            var shapes = new GeoPackageGeoReader();
            var features = Query(
                database,
                $"SELECT * FROM \"{layer.Table.Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
                row =>
                    LineFeature.Of(
                        row[layer.Column] is byte[] shape ? shapes.Read(shape) : null,
                        Enumerable
                            .Range(0, row.FieldCount)
                            .Select(at => KeyValuePair.Create(row.GetName(at), row[at] is byte[] ? null : row[at]))
                    )
            );
            return new LineLayer(name, features, layer.Crs);
        });
    }

    private static Layer Choose(string name, List<Layer> layers, string? wanted)
    {
        var names = string.Join(", ", layers.Take(40).Select(layer => UserText.Quote(layer.Table)));
        return
            layers.FindAll(layer => wanted is null || layer.Table.Equals(wanted, StringComparison.OrdinalIgnoreCase))
                is [var only]
            ? only
            : throw new BadInputException(
                layers is []
                    ? $"{name} has no layer of lines."
                    : $"{name} has the layers {names}. Name that of the roads with --layer."
            );
    }

    private static Layer LayerOf(SqliteDataReader row)
    {
        var code = $"{row[2]}:{row[3]}";
        var isKnown = code.StartsWith("EPSG:", StringComparison.OrdinalIgnoreCase) && Projection.Find(code) is not null;
        return new(
            row.GetString(0),
            row.GetString(1),
            isKnown ? code
                : row[4] is string text and not "undefined" ? text
                : null
        );
    }

    private static List<T> Query<T>(SqliteConnection database, string query, Func<SqliteDataReader, T> read)
    {
        using var command = new SqliteCommand(query, database);
        using var rows = command.ExecuteReader();
        var found = new List<T>();
        while (rows.Read())
        {
            found.Add(read(rows));
        }

        return found;
    }

    private sealed record Layer(string Table, string Column, string? Crs);
}
