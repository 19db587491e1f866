using System.IO.Compression;
using System.Text;
using System.Text.Json;
using StackExchange.Redis;
using StreamRouting.Core;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// One line of a backup: the first has the format, the last the number of keys, and the others a key each.
/// </summary>
internal sealed record BackupLine(
    int? Format = null,
    string? Key = null,
    Dictionary<string, byte[]>? Fields = null,
    int? Keys = null
);

/// <summary>
/// Copies what cannot be derived again to and from a gzipped file of JSON lines, which any kind of Redis can take back.
/// </summary>
internal sealed class Backup(Store store)
{
    private const string Meta = "meta";

    private static readonly string[] DayLists = ["days", "drive_days"];
    private static readonly string[] SharedKeys =
    [
        Meta,
        .. DayLists,
        "links",
        "incidents",
        "counts",
        "scores",
        "archived",
    ];

    /// <summary>
    /// Gives the number of keys. Workers may be running: each link is copied as it stood at one moment.
    /// </summary>
    public async Task<int> WriteAsync(Stream file)
    {
        await using var zipped = new GZipStream(file, CompressionLevel.Fastest, leaveOpen: true);
        var links = (await store.Redis.ReadAllAsync(store.Keys.Links)).SelectMany(link => KeysOf(link.Name.ToString()));
        var drives = (await store.Metadata.ReadAsync()).DriveDays.Keys.SelectMany(store.Drives.KeyNamesOf);
        Write(new BackupLine(Format: StoreFormat.Version));
        var count = 0;
        foreach (var names in SharedKeys.Concat(links.Order(StringComparer.Ordinal)).Concat(drives).Chunk(64))
        {
            var hashes = await Task.WhenAll(names.Select(name => store.Redis.ReadAllAsync(store.Keys[name])));
            foreach (var (name, fields) in names.Zip(hashes).Where(key => key.Second.Length > 0))
            {
                Write(
                    new BackupLine(
                        Key: name,
                        Fields: fields.ToDictionary(field => field.Name.ToString(), field => (byte[])field.Value!)
                    )
                );
                count++;
            }
        }

        Write(new BackupLine(Keys: count));
        return count;

        void Write(BackupLine line)
        {
            JsonSerializer.Serialize(zipped, line, PipelineJson.Default.BackupLine);
            zipped.WriteByte((byte)'\n');
        }
    }

    /// <summary>
    /// Fills an empty store, and gives the number of keys. The whole file is checked before anything is written.
    /// </summary>
    public async Task<int> RestoreAsync(string path)
    {
        var count = 0;
        foreach (var (name, fields) in Read(path))
        {
            count++;
            if (name == Meta && fields.TryGetValue(StoreFormat.ZoneField, out var zone))
            {
                store.Format.RequireZone(path, Encoding.UTF8.GetString(zone));
            }
        }

        if (await store.Metadata.ReadAsync() is { HasHistory: true } or { HasExpiredDays: true })
        {
            throw new BadInputException(
                "The store already holds readings; restore into a new data folder, or under another --prefix."
            );
        }

        // The lists of days go last, so a restore that is cut short leaves a store that counts as empty and can be
        // restored again.
        await RedisConnection.EachAsync(Read(path).Where(key => !DayLists.Contains(key.Name)), PutAsync);
        await RedisConnection.EachAsync(Read(path).Where(key => DayLists.Contains(key.Name)), PutAsync);
        return count;

        Task PutAsync(Hash key) =>
            store.Redis.WriteAsync(
                store.Keys[key.Name],
                [.. key.Fields.Select(field => new HashEntry(field.Key, field.Value))]
            );
    }

    private static string[] KeysOf(string link) => [Keys.CellsName(link), Keys.PriorName(link)];

    private static IEnumerable<Hash> Read(string path)
    {
        using var text = File.Exists(path)
            ? new StreamReader(new GZipStream(File.OpenRead(path), CompressionMode.Decompress))
            : throw new BadInputException($"There is no file {path}.");
        var number = 0;
        StoreFormat.RequireKnown(
            path,
            $"{Next().Format ?? throw BadInputException.At(path, 1, "this is not a StreamRouting backup.")}"
        );
        BackupLine line;
        while ((line = Next()) is { Key: { } name, Fields: { } fields })
        {
            yield return SharedKeys.Contains(name)
            || KeysOf("").Append(Keys.DrivesPrefix).Any(kind => name.StartsWith(kind, StringComparison.Ordinal))
                ? new Hash(name, fields)
                : throw BadInputException.At(path, number, $"a backup has no key {UserText.Quote(name)}.");
        }

        // Reading on to the end is what makes gzip verify its checksum.
        if (line.Keys != number - 2 || Next() != new BackupLine())
        {
            throw BadInputException.At(path, number, "the backup is cut short or has lines missing.");
        }

        BackupLine Next()
        {
            try
            {
                number++;
                return JsonSerializer.Deserialize(text.ReadLine() ?? "{}", PipelineJson.Default.BackupLine)
                    ?? new BackupLine();
            }
            catch (Exception error) when (error is JsonException or InvalidDataException)
            {
                throw BadInputException.At(
                    path,
                    number,
                    "the file is damaged, cut short, or not a StreamRouting backup."
                );
            }
        }
    }

    private sealed record Hash(string Name, Dictionary<string, byte[]> Fields);
}
