using System.Buffers;
using System.Text.Json;
using Parquet;
using Parquet.Schema;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Files;

namespace StreamRouting.Formats.Archive;

/// <summary>Reads some links of an archived day, from only the row groups that hold them.</summary>
internal sealed class DayFileReader : IAsyncDisposable
{
    private readonly ParquetReader reader;
    private readonly LocalDay day;
    private readonly Dictionary<string, DataField> fields;
    private readonly Dictionary<string, int> groupOf;

    private DayFileReader(ParquetReader reader, LocalDay day, Dictionary<string, Dictionary<string, int>> indexes)
    {
        this.reader = reader;
        this.day = day;
        fields = reader.Schema.DataFields.ToDictionary(field => field.Name);
        var index = reader.CustomMetadata[DayFileSchema.IndexKey];
        groupOf = indexes.GetValueOrDefault(index)
            ?? JsonSerializer
                .Deserialize<string[][]>(index)!
                .SelectMany((links, group) => links.Select(link => KeyValuePair.Create(link, group)))
                .ToDictionary();
        indexes[index] = groupOf;
    }

    public IReadOnlyCollection<string> Links => groupOf.Keys;

    public IReadOnlyDictionary<string, string> Metadata => reader.CustomMetadata;

    /// <param name="file">It is closed with the reader.</param>
    /// <param name="day">The file's date.</param>
    /// <param name="indexes">Shared by files that are open together, most of which list the same links.</param>
    public static async Task<DayFileReader> OpenAsync(
        Stream file,
        LocalDay day,
        Dictionary<string, Dictionary<string, int>> indexes
    ) => new(await ParquetFile.OpenAsync(file, leaveOpen: false), day, indexes);

    /// <summary>Those of the links that have cells.</summary>
    public async Task<Dictionary<string, LinkDay>> ReadAsync(IEnumerable<string> links)
    {
        var found = links.Distinct().Where(groupOf.ContainsKey).ToDictionary(link => link, _ => new LinkDay(day));
        foreach (var number in found.Keys.Select(link => groupOf[link]).Distinct().Order())
        {
            using var group = reader.OpenRowGroupReader(number);
            await ReadAsync(group, found);
        }

        return found;
    }

    public ValueTask DisposeAsync() => reader.DisposeAsync();

    private async Task ReadAsync(ParquetRowGroupReader group, Dictionary<string, LinkDay> found)
    {
        var count = checked((int)group.RowCount);
        var links = await TextAsync(DayFileSchema.Link);
        var sensors = await TextAsync(DayFileSchema.Sensor);
        var times = await ValuesAsync<DateTime>(DayFileSchema.Time);
        var paceSums = await ValuesAsync<long>(DayFileSchema.PaceSum);
        var counts = new int[DayFileSchema.Counts.Length][];
        for (var column = 0; column < counts.Length; column++)
        {
            counts[column] = await ValuesAsync<int>(DayFileSchema.Counts[column].Field);
        }

        Cell[] cells = [];
        for (var row = 0; row < count; row++)
        {
            if (row == 0 || links[row] != links[row - 1] || sensors[row] != sensors[row - 1])
            {
                cells = found.GetValueOrDefault(links[row]!)?.CellsOf(sensors[row] ?? Sample.Probes) ?? [];
            }

            var interval = (times[row] - DateTime.UnixEpoch).Ticks / (TimeSpan.TicksPerSecond * FiveMinutes.Seconds);
            if (interval - day.First.Index is >= 0 and var at && at < cells.Length)
            {
                cells[at] = DayFileSchema.CellAt(row, paceSums, counts);
            }
        }

        ArrayPool<string?>.Shared.Return(links, clearArray: true);
        ArrayPool<string?>.Shared.Return(sensors, clearArray: true);
        ArrayPool<DateTime>.Shared.Return(times);
        ArrayPool<long>.Shared.Return(paceSums);
        Array.ForEach(counts, column => ArrayPool<int>.Shared.Return(column));

        async Task<string?[]> TextAsync(DataField field)
        {
            var values = ArrayPool<string?>.Shared.Rent(count);
            await group.ReadAsync(fields[field.Name], values.AsMemory(0, count));
            return values;
        }

        async Task<T[]> ValuesAsync<T>(DataField field)
            where T : struct
        {
            var values = ArrayPool<T>.Shared.Rent(count);
            await group.ReadAsync(fields[field.Name], values.AsMemory(0, count));
            return values;
        }
    }
}
