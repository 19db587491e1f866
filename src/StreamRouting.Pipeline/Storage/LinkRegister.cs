using StackExchange.Redis;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Pipeline.Storage;

/// <summary>Where a changed network's history lies in the store.</summary>
/// <param name="Stored">What is known of each id that is gone or has changed.</param>
/// <param name="Sources">For each link whose road's history is not under its own id: the id that it is under, or
/// null.</param>
/// <param name="Unchecked">How many made-up ids were stored with nothing to tell their road by.</param>
internal sealed record HistoryPlan(
    Dictionary<string, LinkRecord> Stored,
    Dictionary<string, string?> Sources,
    int Unchecked
)
{
    public static HistoryPlan None => new([], [], 0);

    /// <summary>What the user should be told, if anything.</summary>
    public string? Notice
    {
        get
        {
            var moved = Sources.Where(link => link.Value is not null).ToList();
            var reused = Sources.Keys.Where(Stored.ContainsKey).ToList();
            string?[] parts =
            [
                moved is [var first, ..]
                    ? $"{moved.Count:N0} links take the history of their road from another id, such as "
                        + $"{first.Key} from {first.Value}."
                    : null,
                reused is [var example, ..]
                    ? $"{reused.Count:N0} link ids, such as {example}, now mean another road, and do not keep "
                        + "their history; check any incidents that name them."
                    : null,
                Unchecked > 0
                    ? $"The store does not record where {Unchecked:N0} of its links lay. If the network was "
                        + "imported from another extract or "
                        + "table than before, their ids may now mean other roads."
                    : null,
            ];
            return parts.Any(part => part is not null) ? string.Join(' ', parts.OfType<string>()) : null;
        }
    }
}

/// <summary>
/// Keeps the <c>links</c> key, and by it keeps history with its road when an import gives that road another id.
/// </summary>
internal sealed class LinkRegister(RedisConnection redis, Keys keys, RoadNetwork network, TrafficCalendar calendar)
{
    private const string RevisionField = "revision";
    private const string MovedField = "moved";

    /// <summary>It writes nothing.</summary>
    public async Task<HistoryPlan> PlanAsync()
    {
        var recordOf = LinkRecord.Of(network);
        var stored = new Dictionary<string, LinkRecord>();
        var settled = new bool[network.Links.Length];
        var byCells = new List<string>();
        var unknown = 0;
        foreach (var entry in await redis.ReadAllAsync(keys.Links))
        {
            var id = entry.Name.ToString();
            var link = network.FindLink(id);
            var now = link is null ? null : recordOf(link.Value);
            if (now?.Encode() == entry.Value)
            {
                settled[link!.Value.Index] = true;
                continue;
            }

            stored[id] = LinkRecord.Decode(entry.Value);
            if (entry.Value == LinkRecord.Bare && (now is null || !now.Sensors.IsEmpty))
            {
                byCells.Add(id);
            }
            else if (entry.Value == LinkRecord.Bare)
            {
                unknown++;
            }
        }

        // Release 0.1.0 recorded nothing of a link, but its cells say which sensors they came from.
        foreach (var (id, record) in byCells.Zip(await RedisConnection.MapAsync(byCells, FromCellsAsync)))
        {
            stored[id] = record;
        }

        var history = new HistorySources(network, stored);
        var sources = network
            .LinkIds.Where(link => !settled[link.Index])
            .Select(link => KeyValuePair.Create(network[link].Id, history.Of(network[link].Id, recordOf(link))))
            .Where(link => link.Key != link.Value);
        return new HistoryPlan(stored, sources.ToDictionary(), unknown);
    }

    /// <summary>
    /// Copies history as planned, and records the network's links. Nothing is lost: what an id held before is kept
    /// under another, and expires like the rest. It may be cut short and run again, or run by several processes at
    /// once.
    /// </summary>
    /// <param name="plan">What to copy.</param>
    /// <param name="revision">Names the register as it was found.</param>
    public async Task ApplyAsync(HistoryPlan plan, string revision)
    {
        var reused = plan.Sources.Keys.Where(plan.Stored.ContainsKey).ToHashSet();
        string Kept(string id) => reused.Contains(id) ? $"{id}@{revision}" : id;
        HashEntry Retired(string id) => new(Kept(id), (plan.Stored[id] with { IsRetired = true }).Encode());
        await WriteAsync(reused.Select(Retired));
        string[] kinds = (await redis.ReadAsync(keys.Meta, PriorStore.RevisionField))[0].IsNull
            ? ["cells"]
            : ["cells", "prior"];
        foreach (var kind in kinds)
        {
            RedisKey KeyOf(string id) => keys[kind == "cells" ? Keys.CellsName(id) : Keys.PriorName(id)];
            await RedisConnection.EachAsync(reused, id => CopyAsync(KeyOf(id), KeyOf(Kept(id)), revision));
            await RedisConnection.EachAsync(plan.Sources, link =>
                CopyAsync(link.Value is { } source ? KeyOf(Kept(source)) : (RedisKey?)null, KeyOf(link.Key), revision)
            );
        }

        // Links are only ever added here, so that the history of one that leaves the network expires like any other.
        var recordOf = LinkRecord.Of(network);
        await WriteAsync(network.LinkIds.Select(link => new HashEntry(network[link].Id, recordOf(link).Encode())));
        await WriteAsync(
            plan.Stored.Keys.Where(id => network.FindLink(id) is null && !plan.Stored[id].IsRetired).Select(Retired)
        );
    }

    private Task WriteAsync(IEnumerable<HashEntry> links) =>
        RedisConnection.EachAsync(links.Chunk(1000), chunk => redis.WriteAsync(keys.Links, chunk));

    private async Task<LinkRecord> FromCellsAsync(string id)
    {
        var key = keys[Keys.CellsName(id)];
        var fields = await redis.FieldsOfAsync(key);
        if (fields.Max(Keys.DateOf) is not { } latest)
        {
            return new LinkRecord([], []);
        }

        var day = await redis.ReadAsync(key, Keys.FieldOf(latest));
        var sources = day[0].IsNull
            ? []
            : CellCodec.Decode(((ReadOnlyMemory<byte>)day[0]).Span, calendar.Day(latest)).Sources.Keys;
        return new LinkRecord([], [.. sources.Where(source => source != Sample.Probes)]);
    }

    // One guarded write replaces the target and marks it as done, so the fields that the source lacks are emptied and
    // not removed.
    private async Task CopyAsync(RedisKey? source, RedisKey target, string revision)
    {
        while (true)
        {
            var before = (await redis.ReadAllAsync(target)).ToDictionary(
                field => field.Name.ToString(),
                field => field.Value
            );
            if (before.GetValueOrDefault(MovedField, RedisValue.Null) == revision)
            {
                return;
            }

            var fields = before.Keys.ToDictionary(name => name, Empty);
            foreach (var field in source is { } key ? await redis.ReadAllAsync(key) : [])
            {
                fields[field.Name.ToString()] = field.Value;
            }

            var guard = new HashEntry(RevisionField, before.GetValueOrDefault(RevisionField, RedisValue.Null));
            fields[RevisionField] = ((long?)guard.Value ?? 0) + 1;
            fields[MovedField] = revision;
            if (await redis.WriteIfAsync(target, guard, fields.Select(field => new HashEntry(field.Key, field.Value))))
            {
                return;
            }
        }
    }

    // A day of cells, a link's open windows, or a prior's slots.
    private RedisValue Empty(string field) =>
        Keys.DateOf(field) is { } date ? CellCodec.Encode(new LinkDay(calendar.Day(date)))
        : field == "open" ? CellCodec.Encode([])
        : "{}";
}
