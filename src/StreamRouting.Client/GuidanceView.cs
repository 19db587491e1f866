using System.Collections.Concurrent;

namespace StreamRouting.Client;

/// <summary>The latest advice, held locally, which knows when it has lapsed. It may be read from any thread.</summary>
/// <param name="clock">The wall clock; by default the system's.</param>
public sealed class GuidanceView(TimeProvider? clock = null)
{
    private readonly ConcurrentDictionary<string, GuidanceMessage> advice = [];
    private readonly ConcurrentDictionary<string, HeartbeatMessage> heartbeats = [];

    // Where and when each key was last written or withdrawn.
    private readonly Dictionary<string, Written> written = [];
    private readonly TimeProvider clock = clock ?? TimeProvider.System;

    /// <summary>All the advice that can still be trusted, with its validity as last renewed.</summary>
    public IReadOnlyList<GuidanceMessage> Current => [.. advice.Values.Select(Renewed).Where(IsFresh)];

    /// <summary>
    /// The advice at a node, or null if there is none or it has lapsed. Its next link is null where there is no route.
    /// </summary>
    /// <param name="profile">Such as <c>reliable</c>.</param>
    /// <param name="destination">The node to reach.</param>
    /// <param name="node">The node at which to choose.</param>
    /// <param name="fromLink">The link on which the traveller arrives, which matters where a turn is banned.</param>
    public GuidanceMessage? Find(string profile, string destination, string node, string? fromLink = null) =>
        (
            advice.GetValueOrDefault(MessageKey.Of(profile, destination, node, fromLink))
            ?? advice.GetValueOrDefault(MessageKey.Of(profile, destination, node))
        )
            is { } found
        && Renewed(found) is var renewed
        && IsFresh(renewed)
            ? renewed
            : null;

    /// <summary>Takes in a message of the guidance topic.</summary>
    public void Apply(GuidanceMessage message) => advice[message.Key] = message;

    /// <summary>Takes in a message of the heartbeats topic.</summary>
    public void Apply(HeartbeatMessage heartbeat) => heartbeats[heartbeat.Key] = heartbeat;

    /// <summary>Takes in a key of the guidance topic that has no value, which withdraws its advice.</summary>
    /// <returns>The withdrawal as a message that has already lapsed, or null if the key was not held.</returns>
    public GuidanceMessage? Remove(string key) =>
        advice.TryRemove(key, out var last) ? last.Withdrawn(clock.GetUtcNow()) : null;

    internal IEnumerable<string> Keys => advice.Keys;

    /// <summary>
    /// Takes in a message read from a partition, unless another partition has given newer news of its key.
    /// </summary>
    internal bool TryApply(GuidanceMessage message, int partition)
    {
        var isNewest = IsNewest(message.Key, new Written(partition, message.PublishedAt));
        if (isNewest)
        {
            Apply(message);
        }

        return isNewest;
    }

    /// <summary>The same for a key with no value, whose time is that of its Kafka record.</summary>
    internal GuidanceMessage? Remove(string key, int partition, DateTimeOffset at) =>
        IsNewest(key, new Written(partition, at)) ? Remove(key) : null;

    private static GuidanceMessage Renewed(GuidanceMessage message, HeartbeatMessage? beat) =>
        beat?.PublishedAt > message.PublishedAt
            ? message with
            {
                ValidUntil = beat.ValidUntil,
                PublishedAt = beat.PublishedAt,
                TtlSeconds = beat.TtlSeconds,
            }
            : message;

    internal bool Holds(string key) => advice.ContainsKey(key);

    private GuidanceMessage Renewed(GuidanceMessage message) =>
        Renewed(message, heartbeats.GetValueOrDefault(MessageKey.Of(message.Profile, message.Destination)));

    // A partition's own order is certain, and clocks are not. They decide only where a key is in two partitions, as it
    // can be after partitions were added.
    private bool IsNewest(string key, Written next)
    {
        lock (written)
        {
            if (written.TryGetValue(key, out var last) && last.Partition != next.Partition && last.At > next.At)
            {
                return false;
            }

            written[key] = next;
            return true;
        }
    }

    private readonly record struct Written(int Partition, DateTimeOffset At);

    private bool IsFresh(GuidanceMessage message) =>
        clock.GetUtcNow() - message.PublishedAt < TimeSpan.FromSeconds(message.TtlSeconds);
}
