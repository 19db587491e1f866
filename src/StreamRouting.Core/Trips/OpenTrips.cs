using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Trips;

/// <summary>
/// Keeps the advice for many trips up to date. Timing a route again is a thousand times cheaper than seeking one, so a
/// change only queues the trips that it could turn, and the caller decides how many to replan at a time. It serves one
/// caller.
/// </summary>
/// <remarks>
/// With a reading on every link every 30 s, every corridor is touched all the time, so changes are sifted before any
/// route is sought. <see cref="LinkChangeDetector"/> drops the noise. <c>CorridorIndex</c> gives the trips whose
/// corridors have a changed link, and each is queued once its route's losses and its rivals' gains exceed its margin. A
/// road that clears may lie in no corridor, so <see cref="DetourBounds"/> finds the trips that it could serve. Every
/// trip is also timed and replanned periodically, for what those let through.
/// </remarks>
internal sealed class OpenTrips
{
    // Beyond so many, blocked trips first get a hurried route, and the best one afterwards.
    private const int MostBlockedUnhurried = 64;

    private static readonly Duration RetimePeriod = Duration.FromSeconds(30);
    private static readonly Duration ReplanPeriod = Duration.FromMinutes(5);

    private readonly RoadNetwork network;
    private readonly PlanningOptions options;
    private readonly Router router;
    private readonly CorridorIndex<OpenTrip> index;
    private readonly LinkChangeDetector detector;
    private readonly DetourBounds detours;
    private readonly TripLoads loads;
    private readonly TripSpreader spreader;
    private readonly Dictionary<string, OpenTrip> trips = [];
    private readonly ReplanQueue queue = new();
    private readonly HashSet<OpenTrip> touched = [];
    private Conditions conditions;
    private Forecast forecast;

    public OpenTrips(Conditions conditions, PlanningOptions options)
    {
        this.conditions = conditions;
        this.options = options;
        network = conditions.Model.Network;

        // Only the newest forecast is ever asked for again.
        router = new Router(network, options with { MemoryBytes = 0 }, maxLinksSolvedWhole: 0);
        index = new CorridorIndex<OpenTrip>(network.Links.Length);
        detector = new LinkChangeDetector(network);
        detours = new DetourBounds(network);
        loads = new TripLoads(network);
        loads.Observe(new LinkFlows(network, conditions.Now, conditions.Flows));
        spreader = new TripSpreader(loads, options.SplitMargin);
        forecast = router.ForecastFor(conditions, conditions.Now);
        detector.Next(conditions, forecast);
    }

    public int Count => trips.Count;

    /// <summary>That of the trip next to be replanned; null when none waits.</summary>
    public Urgency? Backlog => queue.Next;

    /// <summary>Opens a trip, in place of any with its id.</summary>
    /// <param name="id">Any text.</param>
    /// <param name="profile">The kind of driver.</param>
    /// <param name="fix">Where it is.</param>
    /// <param name="destination">Where it is going.</param>
    /// <param name="advised">The route that it was last given, where it is taken over from another planner.</param>
    public void Open(string id, Profile profile, PositionFix fix, TripEnd destination, LinkSpan[]? advised = null)
    {
        Close(id);
        var trip = trips[id] = new OpenTrip(id, profile, destination, fix, options);
        if (advised is [_, ..] && trip.Resume(network, advised))
        {
            index.Set(trip, [.. advised.Select(span => span.Link)]);
            touched.Add(trip);
            queue.Add(trip, Urgency.Routine);
        }
        else
        {
            queue.Add(trip, Urgency.Unrouted);
        }
    }

    public void Move(string id, PositionFix fix)
    {
        var trip = trips[id];
        if (trip.Move(network, fix))
        {
            touched.Add(trip);
        }
        else
        {
            queue.Add(trip, Urgency.Unrouted);
        }
    }

    public void Close(string id)
    {
        if (trips.Remove(id, out var trip))
        {
            trip.Waiting = null;
            index.Remove(trip);
            loads.Remove(trip.Entries);
            touched.Remove(trip);
        }
    }

    /// <summary>Takes in new conditions, and queues the trips whose route they could change.</summary>
    public void Observe(Conditions next)
    {
        loads.Observe(new LinkFlows(network, next.Now, next.Flows));
        conditions = next;
        forecast = router.ForecastFor(next, next.Now);
        var changes = detector.Next(next, forecast);
        changes.Times.ForEach(NoteChange);
        foreach (var link in changes.Restricted)
        {
            foreach (var trip in index.On(link).Where(trip => trip.Drives(link)))
            {
                touched.Add(trip);
                queue.Add(trip, trip.Retime(forecast, next.Now) is null ? Urgency.Blocked : Urgency.Delayed);
            }
        }

        NoteEased(changes.Eased);
        foreach (var trip in trips.Values.Where(trip => HasPassed(RetimePeriod, trip.TimedAt)))
        {
            touched.Add(trip);

            // With no route there is no corridor to watch, and time alone can bring one.
            if (trip.Ahead is null || HasPassed(ReplanPeriod, trip.PlannedAt))
            {
                queue.Add(trip, Urgency.Routine);
            }
        }
    }

    /// <summary>Replans the most pressing trips, down to some urgency, and says how many.</summary>
    public int Replan(int most = int.MaxValue, Urgency least = Urgency.Routine)
    {
        HashSet<OpenTrip> hurried = queue.Blocked.Skip(MostBlockedUnhurried).Any() ? [.. queue.Blocked] : [];
        var due = queue.Take(most, least);
        var found = new FoundRoutes[due.Count];
        Parallel.For(0, due.Count, new ParallelOptions { MaxDegreeOfParallelism = options.Threads }, at =>
            found[at] = due[at].Seek(router, conditions, forecast, isHurried: hurried.Contains(due[at]))
        );

        // One at a time, so that each counts those before it.
        foreach (var (trip, routes) in due.Zip(found))
        {
            loads.Remove(trip.Entries);
            trip.Entries = TripLoads.EntriesOf(
                trip.Choose(routes, hurried.Contains(trip) ? null : spreader, router, conditions)
            );
            loads.Add(trip.Entries);
            index.Set(trip, routes.Corridor);
            if (hurried.Contains(trip))
            {
                queue.Add(trip, Urgency.Improvable);
            }

            touched.Add(trip);
        }

        return due.Count;
    }

    /// <summary>The advice that is new, or differs enough to send. A trip that has arrived is closed.</summary>
    /// <param name="withdrawsBlocked">Whether those who still wait for a way round a closure are told so.</param>
    public List<TripAdvice> TakeAdvice(bool withdrawsBlocked = false)
    {
        touched.UnionWith(withdrawsBlocked ? queue.Blocked : []);
        List<TripAdvice> news = [];
        foreach (var trip in touched)
        {
            if (trip is { Ahead: null, Waiting: <= Urgency.Unrouted })
            {
                continue;
            }

            var route = trip.Retime(forecast, conditions.Now);
            var isBlocked = route is null && trip.Ahead is not null;
            if (isBlocked)
            {
                queue.Add(trip, Urgency.Blocked);
            }

            if ((!isBlocked || withdrawsBlocked) && trip.Advise(route, forecast, conditions.Now) is { } advice)
            {
                news.Add(advice);
            }
        }

        touched.Clear();
        news.FindAll(advice => advice.Status == TripStatus.Arrived).ForEach(advice => Close(advice.TripId));
        return news;
    }

    // Event time may also go back.
    private bool HasPassed(Duration period, Instant since) =>
        conditions.Now - since >= period || since - conditions.Now >= period;

    // A rival gains only by what the route loses, and by what roads off the route gain.
    private void NoteChange(LinkChange change)
    {
        foreach (var trip in index.On(change.Link))
        {
            var drives = trip.Drives(change.Link);
            var regret = drives ? change.SlowerSeconds : change.QuickerSeconds;
            trip.RegretSeconds += regret;
            if (drives)
            {
                touched.Add(trip);
            }

            if (trip.RegretSeconds > trip.MarginSeconds)
            {
                queue.Add(trip, drives && regret > trip.MarginSeconds ? Urgency.Delayed : Urgency.Improvable);
            }
        }
    }

    private void NoteEased(HashSet<LinkId> links)
    {
        if (links.Count == 0 || trips.Count == 0)
        {
            return;
        }

        detours.Through(links, forecast);
        var hopeful =
            from trip in trips.Values
            let gain = trip.CostSeconds - detours.LeastSeconds(trip.Origin, trip.Destination)
            where trip.Ahead is null || gain > trip.MarginSeconds
            orderby gain descending
            select trip;
        foreach (var trip in hopeful)
        {
            queue.Add(trip, Urgency.Improvable);
        }
    }
}
