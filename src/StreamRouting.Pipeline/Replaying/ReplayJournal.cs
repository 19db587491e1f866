using StackExchange.Redis;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Replaying;

/// <summary>
/// How far each file has been replayed into a store. A file is known by its path, size and time, and by all else that
/// decides what is stored of it, so one that is corrected or read another way is replayed again.
/// </summary>
internal sealed class ReplayJournal
{
    /// <summary>Stands for all of a file's readings.</summary>
    public const long Whole = long.MaxValue;

    private readonly Store store;
    private readonly Dictionary<string, string> fields;

    private ReplayJournal(Store store, Dictionary<string, string> fields)
    {
        this.store = store;
        this.fields = fields;
    }

    /// <param name="store">The store.</param>
    /// <param name="files">As they are now, before any is read.</param>
    /// <param name="settings">How they are read.</param>
    public static async Task<ReplayJournal> OpenAsync(Store store, IEnumerable<string> files, string settings)
    {
        var head = await store.Metadata.ReadAsync();
        return new(store, files.Distinct().ToDictionary(path => path, path => FieldOf(new FileInfo(path))));

        string FieldOf(FileInfo file) =>
            Digest.Of([
                $"{file.FullName} {file.Length} {file.LastWriteTimeUtc.Ticks}",
                $"{settings} {store.Format.Fingerprint} {head.HistoryDays} {head.Archive?.Root}",
            ]);
    }

    /// <summary>For each file that has been begun, how many of its readings are stored.</summary>
    public async Task<Dictionary<string, long>> ReadAsync()
    {
        var done = new Dictionary<string, long>();
        foreach (var some in fields.Chunk(1000))
        {
            var counts = await store.Redis.ReadAsync(
                store.Keys.Replayed,
                [.. some.Select(file => (RedisValue)file.Value)]
            );
            foreach (var (file, count) in some.Zip(counts).Where(each => !each.Second.IsNull))
            {
                done[file.Key] = (long)count;
            }
        }

        return done;
    }

    /// <summary>Call it only once those readings are stored.</summary>
    public Task WriteAsync(IReadOnlyDictionary<string, long> done) =>
        RedisConnection.EachAsync(done.Where(file => fields.ContainsKey(file.Key)).Chunk(1000), some =>
            store.Redis.WriteAsync(
                store.Keys.Replayed,
                [.. some.Select(file => new HashEntry(fields[file.Key], file.Value))]
            )
        );
}
