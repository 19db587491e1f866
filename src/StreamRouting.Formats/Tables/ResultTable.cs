using System.Globalization;
using System.Text.Json;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Tables;

/// <summary>Cells that are text, numbers or null, and the consecutive links that they are about.</summary>
internal readonly record struct ResultRow(int[] Links, object?[] Cells);

/// <summary>The result of an analysis, which a spreadsheet opens as CSV and a GIS as GeoJSON.</summary>
internal sealed record ResultTable(RoadNetwork Network, string[] Columns, IEnumerable<ResultRow> Rows)
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    /// <summary>A row for each link, or for some, which begins with its id and its ends.</summary>
    public static ResultTable OfLinks(
        RoadNetwork network,
        string[] columns,
        Func<int, object?[]> cells,
        IEnumerable<int>? only = null
    ) =>
        new(
            network,
            ["link_id", "from_node_id", "to_node_id", .. columns],
            (only ?? Enumerable.Range(0, network.Links.Length))
                .Select(at => (At: at, Link: network.Links[at]))
                .Select(each => new ResultRow(
                    [each.At],
                    [each.Link.Id, network[each.Link.From].Id, network[each.Link.To].Id, .. cells(each.At)]
                ))
        );

    /// <summary>Ids with spaces between. One that holds a space is percent-encoded.</summary>
    public static string FormatLinks(RoadNetwork network, IEnumerable<int> links) =>
        string.Join(
            ' ',
            links
                .Select(link => network.Links[link].Id)
                .Select(id => id.Contains(' ', StringComparison.Ordinal) ? Uri.EscapeDataString(id) : id)
        );

    public void WriteCsv(TextWriter writer)
    {
        var csv = new CsvOutput(writer, Columns);
        foreach (var row in Rows)
        {
            foreach (var cell in row.Cells)
            {
                _ = cell is string or null
                    ? csv.Text((string?)cell)
                    : csv.Number(Convert.ToDouble(cell, CultureInfo.InvariantCulture));
            }

            csv.EndRow();
        }
    }

    public void WriteGeoJson(Stream stream)
    {
        var features = Rows.Select(row => new Feature<Dictionary<string, object?>>(
            LineString.Along(Network, row.Links.Select(link => new LinkId(link))),
            Columns.Zip(row.Cells).ToDictionary()
        ));
        JsonSerializer.Serialize(stream, new { type = "FeatureCollection", features }, Json);
    }
}
