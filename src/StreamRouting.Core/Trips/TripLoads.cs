using StreamRouting.Core.Flows;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Trips;

/// <summary>A link that a trip will enter, and in which minute since 1970.</summary>
internal readonly record struct LinkEntry(LinkId Link, int Minute);

/// <summary>The open trips as demand: how many have entered each link, and will, minute by minute.</summary>
internal sealed class TripLoads(RoadNetwork network)
{
    private const int MinutesAhead = 15;

    // A load is that of the minute of entering and those just before, who will be ahead in the queue.
    private const int LoadMinutes = 3;
    private const int RingMinutes = 20;

    // By link, then by minute modulo the ring.
    private readonly int[]?[] entering = new int[]?[network.Links.Length];
    private int minute;

    public LinkFlows Flows { get; private set; } = new(network, default, []);

    /// <summary>The links that a route enters within the minutes that are counted.</summary>
    public static LinkEntry[] EntriesOf(RouteAdvice? route)
    {
        List<LinkEntry> entries = [];
        var start = (double)(route?.Depart.ToUnixTimeSeconds() ?? 0);
        var clock = start;
        foreach (var leg in route?.Legs ?? [])
        {
            if (clock - start < 60 * (MinutesAhead - 1) && leg.Span.From == 0)
            {
                entries.Add(new LinkEntry(leg.Link, (int)(clock / 60)));
            }

            clock += leg.MeanSeconds;
        }

        return [.. entries];
    }

    public void Observe(LinkFlows flows)
    {
        Flows = flows;
        var now = (int)(flows.Now.ToUnixTimeSeconds() / 60);
        if (now == minute)
        {
            return;
        }

        // The slots of minutes that have passed serve those that come into view. If time goes back, all is forgotten.
        var passed = now > minute ? Math.Min(now - minute, RingMinutes) : RingMinutes;
        foreach (var ring in entering)
        {
            for (var back = 0; ring is not null && back < passed; back++)
            {
                ring[(now + MinutesAhead - back) % RingMinutes] = 0;
            }
        }

        minute = now;
    }

    public void Add(LinkEntry[] entries)
    {
        foreach (var (link, at) in entries)
        {
            (entering[link.Index] ??= new int[RingMinutes])[at % RingMinutes]++;
        }
    }

    /// <summary>Takes back the entries that are still to come. Those of past minutes have been made.</summary>
    public void Remove(LinkEntry[] entries)
    {
        foreach (var (link, at) in entries)
        {
            if (at >= minute && at <= minute + MinutesAhead && entering[link.Index]![at % RingMinutes] > 0)
            {
                entering[link.Index]![at % RingMinutes]--;
            }
        }
    }

    /// <summary>
    /// The flow into a link as a share of its capacity: the open trips, and whoever else its counts have shown.
    /// </summary>
    public double LoadAt(LinkEntry entry)
    {
        var others = Math.Max(0, (Flows[entry.Link]?.Recent ?? 0) - PerHourAt(entry.Link, minute - 1));
        return (others + PerHourAt(entry.Link, entry.Minute)) / Flows.CapacityOf(entry.Link);
    }

    /// <summary>Whether open trips are a part of a link's load that is worth moving.</summary>
    public bool IsCrowded(LinkEntry entry) =>
        PerHourAt(entry.Link, entry.Minute) > 0.1 * Flows.CapacityOf(entry.Link)
        && LoadAt(entry) > QueueDelay.RoomyLoad;

    private double PerHourAt(LinkId link, int last)
    {
        var trips = 0;
        for (var back = 0; entering[link.Index] is { } ring && back < LoadMinutes; back++)
        {
            trips += ring[(last - back) % RingMinutes];
        }

        return trips * 60.0 / LoadMinutes;
    }
}
