using System.Collections.Concurrent;
using StreamRouting.Client;
using StreamRouting.Gateway.Operations;
using StreamRouting.Pipeline;
using StreamRouting.Pipeline.Kafka;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Pipeline.Workers;

namespace StreamRouting.Gateway.Guidance;

/// <summary>
/// Hands the guidance that stands, and then each change, to HTTP subscribers. It holds a destination's advice only from
/// the first time that it is asked for.
/// </summary>
internal sealed class GuidanceRelay(WorkerContext context, GatewayOptions options) : GuidanceFollower(context)
{
    private const string EveryDestination = "";

    private static readonly TimeSpan LongestLoad = TimeSpan.FromSeconds(20);

    private readonly ConcurrentDictionary<string, TaskCompletionSource> loads = [];
    private readonly GuidanceLog log = new();
    private int subscribers;

    public StandingSplits Splits { get; } = new();

    /// <summary>Waits until the advice for a destination is held, or with null that for all.</summary>
    public async Task HoldAsync(string? destination, CancellationToken cancellation)
    {
        var load = loads.GetOrAdd(
            destination is null || loads.ContainsKey(EveryDestination) ? EveryDestination : destination,
            _ => new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously)
        );
        try
        {
            await load.Task.WaitAsync(LongestLoad, Time, cancellation);
        }
        catch (TimeoutException)
        {
            throw new UnavailableException("The guidance that stands has not yet been read from Redis.");
        }
    }

    public GuidanceLog.Reader Subscribe(GuidanceFilter filter)
    {
        if (Interlocked.Increment(ref subscribers) > options.MaxSubscribers)
        {
            Unsubscribe();
            throw new UnavailableException($"The limit of {options.MaxSubscribers} subscribers is reached.");
        }

        return log.Read(filter);
    }

    public void Unsubscribe() => Interlocked.Decrement(ref subscribers);

    private GuidanceEvent EventOf(GuidanceMessage advice) =>
        new(
            advice.Key,
            advice.Profile,
            advice.Destination,
            advice.Node,
            ServerEvents.Encode("guidance", advice, MessageJson.Default.GuidanceMessage)
        )
        {
            IsWithdrawal = !View.Holds(advice.Key),
        };

    private static GuidanceEvent EventOf(HeartbeatMessage beat) =>
        new(
            beat.Key,
            beat.Profile,
            beat.Destination,
            null,
            ServerEvents.Encode("heartbeat", beat, MessageJson.Default.HeartbeatMessage)
        );

    protected override bool Follows(string destination) =>
        loads.ContainsKey(EveryDestination) || loads.ContainsKey(destination);

    protected override void Notice(ConsumedRecord record) => Splits.Apply(record);

    protected override void BeforePolling(CancellationToken cancellation)
    {
        foreach (var (wanted, load) in loads.Where(each => !each.Value.Task.IsCompleted))
        {
            Load(destination => wanted == EveryDestination || wanted == destination, cancellation);
            load.SetResult();
        }
    }

    protected override void Deliver(GuidanceBatch batch, CancellationToken cancellation) =>
        log.Append([.. batch.Guidance.Select(EventOf), .. batch.Heartbeats.Select(EventOf)]);
}
