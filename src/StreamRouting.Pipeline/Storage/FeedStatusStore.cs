using System.Text.Json;
using StackExchange.Redis;
using StreamRouting.Client;

namespace StreamRouting.Pipeline.Storage;

/// <summary>How the polling of one feed of incidents stands.</summary>
/// <param name="Feed">Its name.</param>
/// <param name="ReadAt">When it last gave a sound snapshot, by the wall clock.</param>
/// <param name="PublishedAt">When that snapshot says that it was made.</param>
/// <param name="Events">How many it listed.</param>
/// <param name="Incidents">How many incidents came of them.</param>
/// <param name="Error">Why the latest poll failed, if it did.</param>
internal sealed record FeedStatus(
    string Feed,
    DateTimeOffset? ReadAt = null,
    DateTimeOffset? PublishedAt = null,
    int Events = 0,
    int Incidents = 0,
    string? Error = null
);

/// <summary>Lets every gateway say what the one process that polls the feeds has seen.</summary>
internal sealed class FeedStatusStore(RedisConnection redis, Keys keys)
{
    private RedisKey Key => keys["feeds"];

    public async Task<List<FeedStatus>> ReadAsync() =>
        [
            .. (await redis.ReadAllAsync(Key))
                .Select(entry => MessageJson.TryRead((byte[])entry.Value!, PipelineJson.Default.FeedStatus))
                .OfType<FeedStatus>()
                .OrderBy(status => status.Feed, StringComparer.Ordinal),
        ];

    public Task WriteAsync(FeedStatus status) =>
        redis.WriteAsync(
            Key,
            new HashEntry(status.Feed, JsonSerializer.Serialize(status, PipelineJson.Default.FeedStatus))
        );

    public async Task KeepOnlyAsync(IEnumerable<string> feeds) =>
        await redis.RemoveAsync(
            Key,
            [.. (await ReadAsync()).Select(status => status.Feed).Except(feeds).Select(feed => (RedisValue)feed)]
        );
}
