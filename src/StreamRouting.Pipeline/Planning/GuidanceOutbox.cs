using StreamRouting.Client;
using StreamRouting.Core.Guidance;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Pipeline.Planning;

/// <summary>What to send about one destination, and the keys to remove from the two topics.</summary>
internal sealed record GuidanceUpdate(
    string Destination,
    GuidanceSet Messages,
    IReadOnlyList<string> RemovedAdvice,
    IReadOnlyList<string> RemovedHeartbeats
)
{
    /// <summary>How much of the advice swings back to a link that it lately left.</summary>
    public int Swings { get; init; }

    public bool IsEmpty =>
        Messages.Advice.Count + Messages.Heartbeats.Count + RemovedAdvice.Count + RemovedHeartbeats.Count == 0;
}

/// <summary>Remembers what stands for one destination, and decides what must be sent and when.</summary>
/// <param name="destination">The node's id.</param>
/// <param name="profiles">Those that are planned.</param>
/// <param name="inherited">What the last planner left, perhaps for another network or other profiles.</param>
internal sealed class GuidanceOutbox(string destination, IReadOnlyList<Profile> profiles, GuidanceSet inherited)
{
    private static readonly TimeSpan HeartbeatPeriod = TimeSpan.FromSeconds(8);

    // A replay may run event time past the advice's validity between two heartbeats.
    private static readonly TimeSpan HeartbeatEventPeriod = TimeSpan.FromMinutes(2);

    // Heals a topic that has lost a message: the development broker does not compact, and a planner that has lost the
    // destination may get one last message in.
    private static readonly TimeSpan RepeatPeriod = TimeSpan.FromMinutes(10);

    private static readonly EqualityComparer<Advice> ByKey = EqualityComparer<Advice>.Create(
        (one, other) => one!.Key == other!.Key,
        advice => advice.Key.GetHashCode()
    );

    // A dictionary would hold every key a second time.
    private readonly HashSet<Advice> standing = new(ByKey);
    private readonly SwingCounter swingCounter = new();
    private string[] leftoverAdvice = [.. inherited.Advice.Select(message => message.Key)];
    private string[] leftoverHeartbeats = [.. inherited.Heartbeats.Select(message => message.Key)];
    private IReadOnlyList<HeartbeatMessage> heartbeats = [];
    private DateTimeOffset? repeatedAt;

    public GuidanceUpdate Post(IEnumerable<Advice> changes, GuidanceMessages now)
    {
        var advice = changes.ToList();
        var asOf = NodaTime.Instant.FromDateTimeOffset(now.AsOf);
        var swings = advice.Count(each =>
            standing.TryGetValue(each, out var before) && swingCounter.Swings(before, each, asOf)
        );
        standing.ExceptWith(advice);
        standing.UnionWith(advice);
        if (now.WallClock - (repeatedAt ??= now.WallClock) >= RepeatPeriod)
        {
            advice = [.. standing];
            repeatedAt = now.WallClock;
        }

        var beats =
            heartbeats is not [var last, ..]
            || (now.WallClock - last.PublishedAt).Duration() >= HeartbeatPeriod
            || (now.AsOf - last.AsOf).Duration() >= HeartbeatEventPeriod;
        if (beats)
        {
            heartbeats = [.. profiles.Select(profile => now.Heartbeat(profile.Name, destination))];
        }

        var update = new GuidanceUpdate(
            destination,
            new GuidanceSet(advice.ConvertAll(now.Of), beats ? heartbeats : []),
            leftoverAdvice is [] ? [] : [.. leftoverAdvice.Except(standing.Select(now.KeyOf))],
            [.. leftoverHeartbeats.Except(heartbeats.Select(message => message.Key))]
        )
        {
            Swings = swings,
        };
        leftoverAdvice = leftoverHeartbeats = [];
        return update;
    }

    /// <summary>Takes everything down, when nobody wants the destination any more.</summary>
    public GuidanceUpdate Clear(GuidanceMessages now) =>
        new(
            destination,
            new GuidanceSet([], []),
            [.. standing.Select(now.KeyOf)],
            [.. heartbeats.Select(message => message.Key)]
        );
}
