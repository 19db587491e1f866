using System.Globalization;
using NodaTime;
using NodaTime.Text;
using StackExchange.Redis;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The key layout, which docs/storage.md describes for other readers. Whatever must change together lies in one hash,
/// so every command touches one key and the layout suits Redis Cluster as it is.
/// </summary>
internal sealed class Keys(string prefix)
{
    public RedisKey Meta => this["meta"];

    public RedisKey Links => this["links"];

    public RedisKey Days => this["days"];

    public RedisKey Incidents => this["incidents"];

    public RedisKey Destinations => this["destinations"];

    public RedisKey Clocks => this["clocks"];

    public RedisKey Counts => this["counts"];

    public RedisKey DriveDays => this["drive_days"];

    public RedisKey Scores => this["scores"];

    public RedisKey Probes => this["probes"];

    public RedisKey Archived => this["archived"];

    public RedisKey Replayed => this["replayed"];

    /// <summary>
    /// For a process that only reads a store last written with another network: the id under which a link's history
    /// lies, where that is not its own. Null stands for no history.
    /// </summary>
    public Dictionary<string, string?> StoredIds { get; set; } = [];

    public RedisKey this[string name] => $"{prefix}:{name}";

    public static string CellsName(string link) => $"cells:{MessageKey.Of(link)}";

    public const string DrivesPrefix = "drives:";

    public static string DrivesName(LocalDate date, int hour) =>
        FormattableString.Invariant($"{DrivesPrefix}{FieldOf(date)}:{hour}");

    public static string PriorName(string link) => $"prior:{MessageKey.Of(link)}";

    public static string FieldOf(LocalDate date) => date.ToString("uuuu-MM-dd", CultureInfo.InvariantCulture);

    public static LocalDate? DateOf(RedisValue field) =>
        LocalDatePattern.Iso.Parse(field.ToString()) is { Success: true } parsed ? parsed.Value : null;

    /// <summary>A value that no earlier change had, not even one that a restored backup has undone.</summary>
    public static string NewRevision() => Guid.NewGuid().ToString("N")[..16];

    public RedisKey Cells(string link) => this[CellsName(StoredId(link))];

    public RedisKey Prior(string link) => this[PriorName(StoredId(link))];

    public RedisKey Pmf(string link) => this[$"pmf:{MessageKey.Of(link)}"];

    public RedisKey Model(LocalDate? date) => this[$"model:{(date is { } day ? FieldOf(day) : "other")}"];

    public RedisKey Rollup(int block) => this[FormattableString.Invariant($"rollup:{block}")];

    public RedisKey Trips(int partition) => this[FormattableString.Invariant($"trips:{partition}")];

    public RedisKey Guidance(string destination) => this[$"guidance:{MessageKey.Of(destination)}"];

    private string StoredId(string link) => StoredIds.GetValueOrDefault(link, link) ?? $"{link}@none";
}
