using System.IO.Compression;
using System.Text.Json;
using Parquet;
using Parquet.Schema;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Formats.Archive;

/// <summary>A link's cells of one date. Its length is null if the network no longer has it.</summary>
internal sealed record ArchivedLink(string Id, double? Metres, LinkDay Cells);

/// <summary>Writes one date's cells as Parquet: a row for each link, source and interval that has a reading.</summary>
internal static class DayFileWriter
{
    private static readonly ParquetOptions Options = new()
    {
        CompressionMethod = CompressionMethod.Zstd,
        CompressionLevel = CompressionLevel.Fastest,
    };

    /// <param name="file">It is left open.</param>
    /// <param name="groups">Each becomes a row group, which is the least that can be read back.</param>
    /// <param name="metadata">Kept in the file's footer.</param>
    public static async Task WriteAsync(
        Stream file,
        IAsyncEnumerable<IReadOnlyList<ArchivedLink>> groups,
        IReadOnlyDictionary<string, string> metadata
    )
    {
        await using var writer = await ParquetWriter.CreateAsync(DayFileSchema.All, file, Options);
        var index = new List<string[]>();
        var rows = new List<Row>();
        await foreach (var links in groups)
        {
            rows.Clear();
            var written = links.Where(link => AddRows(link, rows)).Select(link => link.Id).ToArray();
            if (written.Length > 0)
            {
                index.Add(written);
                using var group = writer.CreateRowGroup();
                await WriteAsync(group, rows);
            }
        }

        writer.CustomMetadata = new Dictionary<string, string>(metadata)
        {
            [DayFileSchema.IndexKey] = JsonSerializer.Serialize(index),
        };
    }

    private static bool AddRows(ArchivedLink link, List<Row> rows)
    {
        var before = rows.Count;
        foreach (var (source, cells) in link.Cells.Sources)
        {
            for (var at = 0; at < cells.Length; at++)
            {
                if (cells[at].Readings > 0)
                {
                    rows.Add(new Row(link, source, link.Cells.Day.First + at, cells[at]));
                }
            }
        }

        return rows.Count > before;
    }

    private static async Task WriteAsync(ParquetRowGroupWriter group, List<Row> rows)
    {
        await group.WriteAsync(DayFileSchema.Link, rows.ConvertAll(row => row.Link.Id));
        await group.WriteAsync(
            DayFileSchema.Sensor,
            rows.ConvertAll(row => row.Source == Sample.Probes ? null : row.Source)
        );
        await Required(DayFileSchema.Time, row =>
            DateTime.UnixEpoch.AddTicks(row.Interval.Index * TimeSpan.TicksPerSecond * FiveMinutes.Seconds)
        );
        await Optional(DayFileSchema.Speed, row => Math.Round(3.6 / row.Cell.SecondsPerMetre, 2));
        await Optional(DayFileSchema.Seconds, row =>
            Math.Round((row.Link.Metres ?? double.NaN) * row.Cell.SecondsPerMetre, 2)
        );
        await Optional(DayFileSchema.Occupancy, row =>
            (double)row.Cell.OccupancySum / row.Cell.Occupancies / Sample.FullOccupancy
        );
        await Required(DayFileSchema.PaceSum, row => row.Cell.PaceSum);
        foreach (var (field, of) in DayFileSchema.Counts)
        {
            await Required(field, row => of(row.Cell));
        }

        Task Required<T>(DataField field, Func<Row, T> of)
            where T : struct => group.WriteAsync<T>(field, rows.Select(of).ToArray().AsMemory());

        Task Optional(DataField field, Func<Row, double> of) =>
            group.WriteAsync<float>(
                field,
                rows.Select(row => of(row) is var value && double.IsFinite(value) ? (float?)value : null)
                    .ToArray()
                    .AsMemory()
            );
    }

    private readonly record struct Row(ArchivedLink Link, string Source, FiveMinutes Interval, Cell Cell);
}
