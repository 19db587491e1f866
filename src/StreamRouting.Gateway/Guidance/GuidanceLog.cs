using StreamRouting.Client;

namespace StreamRouting.Gateway.Guidance;

/// <summary>A server-sent event, encoded once for all its subscribers.</summary>
/// <param name="Key">Events with one key replace each other.</param>
/// <param name="Profile">For filtering.</param>
/// <param name="Destination">For filtering.</param>
/// <param name="Node">Null for a heartbeat.</param>
/// <param name="Bytes">The event as it goes on the wire.</param>
internal sealed record GuidanceEvent(string Key, string Profile, string Destination, string? Node, byte[] Bytes)
{
    /// <summary>It is of no use to a subscriber that comes later.</summary>
    public bool IsWithdrawal { get; init; }
}

/// <summary>
/// The newest event of each key, in order of arrival. A subscriber holds only its place in it, so a slow one skips
/// advice that is already out of date, takes next to no memory, and holds nobody up.
/// </summary>
internal sealed class GuidanceLog
{
    /// <summary>A subscriber is given about this much at a time.</summary>
    public const int PortionBytes = 16 << 10;

    private static readonly Comparer<Entry> ByNumber = Comparer<Entry>.Create((a, b) => a.Number.CompareTo(b.Number));

    private readonly Lock gate = new();
    private readonly Dictionary<string, Entry> byKey = [];
    private readonly SortedSet<Entry> advice = new(ByNumber);
    private readonly SortedSet<Entry> heartbeats = new(ByNumber);
    private TaskCompletionSource appended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private long last;

    public void Append(IReadOnlyList<GuidanceEvent> events)
    {
        lock (gate)
        {
            foreach (var each in events)
            {
                var entries = each.Node is null ? heartbeats : advice;
                entries.Remove(byKey.GetValueOrDefault(each.Key));
                entries.Add(byKey[each.Key] = new Entry(++last, each));
            }

            if (events.Count > 0)
            {
                appended.SetResult();
                appended = new(TaskCreationOptions.RunContinuationsAsynchronously);
            }
        }
    }

    /// <summary>A reader that begins with all that stands, and misses nothing after it.</summary>
    public Reader Read(GuidanceFilter filter)
    {
        lock (gate)
        {
            return new Reader(this, filter, last);
        }
    }

    private readonly record struct Entry(long Number, GuidanceEvent Event);

    internal sealed class Reader(GuidanceLog log, GuidanceFilter filter, long joinedAt)
    {
        private long adviceRead;
        private long heartbeatsRead;

        /// <summary>Completes when there may be more than the last <see cref="Take"/> gave.</summary>
        public Task More { get; private set; } = Task.CompletedTask;

        /// <summary>Whether it has ever reached the end, and so been given all that stood.</summary>
        public bool HasCaughtUp { get; private set; }

        /// <summary>Heartbeats come last, so that none renews advice whose replacement is still to be sent.</summary>
        public List<GuidanceEvent> Take()
        {
            var taken = new List<GuidanceEvent>();
            var room = PortionBytes;
            lock (log.gate)
            {
                var isAtEnd = TakeFrom(log.advice, ref adviceRead) && TakeFrom(log.heartbeats, ref heartbeatsRead);
                More = isAtEnd ? log.appended.Task : Task.CompletedTask;
                HasCaughtUp |= isAtEnd;
            }

            return taken;

            bool TakeFrom(SortedSet<Entry> entries, ref long read)
            {
                foreach (var (number, each) in entries.GetViewBetween(new(read + 1, null!), new(long.MaxValue, null!)))
                {
                    if (room <= 0)
                    {
                        return false;
                    }

                    read = number;
                    if (IsWanted(each) && !(each.IsWithdrawal && number <= joinedAt))
                    {
                        taken.Add(each);
                        room -= each.Bytes.Length;
                    }
                }

                return true;
            }
        }

        private bool IsWanted(GuidanceEvent each) =>
            filter.Matches(each.Profile, each.Destination)
            && (each.Node is null || (filter.Node ?? each.Node) == each.Node);
    }
}
