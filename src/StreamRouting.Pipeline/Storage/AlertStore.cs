using System.Text.Json;
using StackExchange.Redis;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The alerts as last published, so that they keep their ids when another planner takes over. They can be found again
/// from the cells.
/// </summary>
internal sealed class AlertStore(RedisConnection redis, Keys keys)
{
    private const string RevisionField = "revision";
    private const string ListField = "published";

    private volatile Cached cached = new(RedisValue.Null, []);

    private RedisKey Key => keys["alerts"];

    /// <summary>The same list is returned until one changes.</summary>
    public async Task<IReadOnlyList<AlertMessage>> ReadAsync()
    {
        var known = cached;
        if ((await redis.ReadAsync(Key, RevisionField))[0] != known.Revision)
        {
            var fields = await redis.ReadAsync(Key, RevisionField, ListField);
            var alerts = MessageJson.TryRead((byte[]?)fields[1], MessageJson.Default.AlertMessageArray);
            cached = known = new Cached(fields[0], alerts ?? []);
        }

        return known.Alerts;
    }

    public Task WriteAsync(IEnumerable<AlertMessage> alerts) =>
        redis.WriteAsync(
            Key,
            new(ListField, JsonSerializer.SerializeToUtf8Bytes([.. alerts], MessageJson.Default.AlertMessageArray)),
            new(RevisionField, Keys.NewRevision())
        );

    private sealed record Cached(RedisValue Revision, AlertMessage[] Alerts);
}
