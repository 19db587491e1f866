using System.Text.Json;
using NodaTime;
using StackExchange.Redis;
using StreamRouting.Client;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>A <see cref="Drive"/> in the users' own ids, with its departure in Unix milliseconds.</summary>
internal sealed record StoredDrive(
    long Depart,
    double Seconds,
    string[] Links,
    double From,
    double To,
    double Share,
    bool RouteIsKnown,
    long Metres
)
{
    public static StoredDrive Of(Drive drive, RoadNetwork network) =>
        new(
            drive.Depart.ToUnixTimeMilliseconds(),
            drive.Seconds,
            Array.ConvertAll(drive.Links, link => network[link].Id),
            Math.Round(drive.From, 4),
            Math.Round(drive.To, 4),
            drive.Share,
            drive.RouteIsKnown,
            (long)drive.Links.Sum(link => network[link].LengthMetres)
        );

    /// <summary>Null where the network no longer has its roads, or has given their ids to others.</summary>
    public Drive? On(RoadNetwork network)
    {
        LinkId[] links = [.. Links.Select(network.FindLink).OfType<LinkId>()];
        return
            links.Length == Links.Length
            && links.Length > 0
            && Math.Abs(links.Sum(link => network[link].LengthMetres) - Metres) <= 1 + (0.02 * Metres)
            ? new Drive(Instant.FromUnixTimeMilliseconds(Depart), Seconds, links)
            {
                From = From,
                To = To,
                Share = Share,
                RouteIsKnown = RouteIsKnown,
            }
            : null;
    }
}

/// <summary>
/// The drives of the history window: a hash for each hour, by when they ended. A drive's field is a digest of its
/// content, so one that is written twice is kept once.
/// </summary>
internal sealed class DriveStore(RedisConnection redis, Keys keys, RoadNetwork network, TrafficCalendar calendar)
{
    /// <summary>The most drives kept of those that end in one interval of five minutes.</summary>
    public const int MaxPerInterval = 200;

    private const int IntervalsPerKey = 12;
    private const string CountPrefix = "count:";

    public IEnumerable<string> KeyNamesOf(LocalDate date) =>
        Enumerable
            .Range(0, (calendar.Day(date).Length + IntervalsPerKey - 1) / IntervalsPerKey)
            .Select(hour => Keys.DrivesName(date, hour));

    /// <summary>Gives the drives for which there was no room.</summary>
    public async Task<HashSet<Drive>> AddAsync(IReadOnlyList<Drive> drives)
    {
        // Before, so that a crash leaves no drive that expiry cannot find; and after, so that models see the change.
        var dates = drives.Select(drive => calendar.DateOf(drive.End)).Distinct().ToList();
        Task TouchAsync() =>
            redis.WriteAsync(
                keys.DriveDays,
                [.. dates.Select(date => new HashEntry(Keys.FieldOf(date), Keys.NewRevision()))]
            );

        await TouchAsync();
        var left = await RedisConnection.MapAsync(drives.GroupBy(drive => FiveMinutes.Containing(drive.End)), AddAsync);
        await TouchAsync();
        return [.. left.SelectMany(some => some)];
    }

    public Task<List<Drive>> EndedOnAsync(LocalDate date) => ReadAsync(KeyNamesOf(date));

    /// <summary>How the drives that ended shortly before some conditions strayed from the model.</summary>
    public async Task<Drift> DriftAsync(DriftEstimator estimator, Conditions conditions)
    {
        var first = FiveMinutes.Containing(conditions.Now - DriftEstimator.Window);
        var intervals = Enumerable.Range(0, FiveMinutes.Containing(conditions.Now) - first + 1);
        return estimator.At(
            conditions.Now,
            conditions.States,
            await ReadAsync(intervals.Select(at => KeyNameOf(first + at)).Distinct())
        );
    }

    public async Task ExpireAsync(LocalDate oldest)
    {
        foreach (var day in await redis.ReadAllAsync(keys.DriveDays))
        {
            if (Keys.DateOf(day.Name) is { } date && date < oldest)
            {
                await RedisConnection.EachAsync(KeyNamesOf(date), name =>
                    redis.RunAsync(database => database.KeyDeleteAsync(keys[name]))
                );
                await redis.RemoveAsync(keys.DriveDays, day.Name);
            }
        }
    }

    private async Task<IEnumerable<Drive>> AddAsync(IGrouping<FiveMinutes, Drive> drives)
    {
        var key = keys[KeyNameOf(drives.Key)];
        var counter = FormattableString.Invariant($"{CountPrefix}{drives.Key.Index}");
        var entries = (
            from drive in drives.Distinct()
            let json = JsonSerializer.Serialize(StoredDrive.Of(drive, network), PipelineJson.Default.StoredDrive)
            select (Drive: drive, Entry: new HashEntry(Digest.Of([$"{json}"]), json))
        ).ToList();
        while (true)
        {
            var stored = await redis.ReadAsync(key, [counter, .. entries.Select(each => each.Entry.Name)]);
            var fresh = entries.Where((_, at) => stored[at + 1].IsNull).ToList();
            var taken = Math.Min(fresh.Count, MaxPerInterval - (int)stored[0]);
            if (
                taken <= 0
                || await redis.WriteIfAsync(
                    key,
                    new(counter, stored[0]),
                    [new(counter, (int)stored[0] + taken), .. fresh.Take(taken).Select(each => each.Entry)]
                )
            )
            {
                return fresh.Skip(taken).Select(each => each.Drive);
            }
        }
    }

    private string KeyNameOf(FiveMinutes interval)
    {
        var day = calendar.DayOf(interval);
        return Keys.DrivesName(day.Date, (interval - day.First) / IntervalsPerKey);
    }

    private async Task<List<Drive>> ReadAsync(IEnumerable<string> names) =>
        [
            .. (await RedisConnection.MapAsync(names, name => redis.ReadAllAsync(keys[name])))
                .SelectMany(fields => fields)
                .Where(field => !field.Name.StartsWith(CountPrefix))
                .Select(field =>
                    MessageJson.TryRead((byte[])field.Value!, PipelineJson.Default.StoredDrive)?.On(network)
                )
                .OfType<Drive>(),
        ];
}
