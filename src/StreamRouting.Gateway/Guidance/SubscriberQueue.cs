using System.Threading.Channels;
using StreamRouting.Client;

namespace StreamRouting.Gateway.Guidance;

/// <summary>A server-sent event, encoded once for all its subscribers.</summary>
/// <param name="Key">Events with one key replace each other.</param>
/// <param name="Profile">For filtering.</param>
/// <param name="Destination">For filtering.</param>
/// <param name="Node">Null for a heartbeat.</param>
/// <param name="Bytes">The event as it goes on the wire.</param>
internal sealed record GuidanceEvent(string Key, string Profile, string Destination, string? Node, byte[] Bytes);

/// <summary>
/// What one subscriber has yet to be sent. It holds only the newest event of each key, so a slow subscriber skips
/// advice that is already out of date, takes bounded memory, and holds nobody up.
/// </summary>
internal sealed class SubscriberQueue(GuidanceFilter filter)
{
    private readonly Channel<bool> signal = Channel.CreateBounded<bool>(
        new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite }
    );
    private readonly Lock gate = new();
    private Dictionary<string, GuidanceEvent> waiting = [];

    public void Offer(IEnumerable<GuidanceEvent> events)
    {
        lock (gate)
        {
            foreach (var each in events.Where(IsWanted))
            {
                waiting[each.Key] = each;
                signal.Writer.TryWrite(true);
            }
        }
    }

    public ValueTask<bool> WaitAsync(CancellationToken cancellation) => signal.Reader.ReadAsync(cancellation);

    /// <summary>Heartbeats come last, so that none renews advice whose replacement is in the same post.</summary>
    public List<GuidanceEvent> Take()
    {
        lock (gate)
        {
            var taken = waiting;
            waiting = [];
            return [.. taken.Values.OrderBy(each => each.Node is null)];
        }
    }

    private bool IsWanted(GuidanceEvent each) =>
        filter.Matches(each.Profile, each.Destination)
        && (each.Node is null || (filter.Node ?? each.Node) == each.Node);
}
