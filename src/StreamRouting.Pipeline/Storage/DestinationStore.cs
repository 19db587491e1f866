using StackExchange.Redis;
using StreamRouting.Client;
using StreamRouting.Core;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Pipeline.Storage;

/// <summary>
/// The nodes towards which guidance is published: the standing ones, and those registered for a while.
/// </summary>
internal sealed class DestinationStore(RedisConnection redis, Keys keys, RoadNetwork network, PipelineOptions options)
{
    public const int DefaultTtlSeconds = 3600;
    public const int MaxTtlSeconds = 7 * 86_400;

    public const string TooLarge =
        "the network is too large for guidance at every node; open a trip or ask /route, or lower --horizon-minutes";

    private readonly Lazy<bool> canBeSolved = new(() => RoadTimes.CanSolveWhole(network, options.Planning));

    /// <summary>Whether the policy towards a destination fits in a planner.</summary>
    public bool CanBeSolved => canBeSolved.Value;

    /// <summary>
    /// The named nodes; all nodes where none is named and they are few. A quarter of the limit is left for
    /// registrations.
    /// </summary>
    public IReadOnlyList<NodeId> Standing =>
        field ??= options.Destinations
            ?? (CanBeSolved ? ByDefault(network, options.MaxDestinations - (options.MaxDestinations / 4)) : []);

    public async Task<IReadOnlyList<NodeId>> ReadAsync()
    {
        var now = options.Time.GetUtcNow().ToUnixTimeMilliseconds();
        var registered = await redis.ReadAllAsync(keys.Destinations);
        await redis.RemoveAsync(
            keys.Destinations,
            [.. registered.Where(entry => (long)entry.Value < now - 60_000).Select(entry => entry.Name)]
        );
        var current = registered
            .Where(entry => (long)entry.Value > now && CanBeSolved)
            .Select(entry => network.FindNode(entry.Name.ToString()));
        return [.. Standing.Union(current.OfType<NodeId>().OrderBy(node => node.Index))];
    }

    /// <summary>Registers a destination, or says why not. It never shortens what someone else has asked for.</summary>
    public async Task<Rejection?> RegisterAsync(DestinationMessage request)
    {
        var seconds = request.TtlSeconds ?? DefaultTtlSeconds;
        if (network.FindNode(request.Node) is not { } node)
        {
            return new Rejection(Rejection.UnknownNode, $"the network has no node {UserText.Quote(request.Node)}");
        }

        if (seconds is < 1 or > MaxTtlSeconds)
        {
            return new Rejection(Rejection.BadField, $"ttl_seconds must be from 1 to {MaxTtlSeconds}");
        }

        if (!CanBeSolved)
        {
            return new Rejection(Rejection.TooLarge, TooLarge);
        }

        if (await ReadAsync() is var present && !present.Contains(node) && present.Count >= options.MaxDestinations)
        {
            return new Rejection(Rejection.TooMany, $"the limit of {options.MaxDestinations} destinations is reached");
        }

        var until = options.Time.GetUtcNow().AddSeconds(seconds).ToUnixTimeMilliseconds();
        var before = (long?)(await redis.ReadAsync(keys.Destinations, request.Node))[0] ?? 0;
        await redis.WriteAsync(keys.Destinations, new HashEntry(request.Node, Math.Max(before, until)));
        return null;
    }

    private static List<NodeId> ByDefault(RoadNetwork network, int limit)
    {
        var named = network.NodeIds.Where(node => !string.IsNullOrEmpty(network[node].Name)).ToList();
        return [.. named.Count == 0 && network.Nodes.Length <= limit ? network.NodeIds : named.Take(limit)];
    }
}
