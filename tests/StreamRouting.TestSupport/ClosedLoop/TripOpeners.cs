using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Trips;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>
/// Drivers who each open a trip, say every minute which junction is next, and follow their own route.
/// </summary>
internal sealed class TripOpeners(DayModel model, PlanningOptions options) : IAdviser
{
    private readonly LiveFeed feed = new(model);
    private readonly Dictionary<string, List<LinkId>> routes = [];
    private HashSet<string> open = [];
    private OpenTrips? trips;

    public void Observe(Instant now, List<DetectorReading> readings, IReadOnlyList<Motorist> guided)
    {
        feed.Add(now, readings);
        trips ??= new OpenTrips(feed.Conditions, options);
        HashSet<string> present = [];
        foreach (var motorist in guided)
        {
            var id = $"{motorist.Id}";
            var link = motorist.Route[motorist.Committed];
            var fix = new PositionFix(TripEnd.At(model.Network[link].To, link));
            if (model.Network[link].To == motorist.Destination)
            {
                continue;
            }

            present.Add(id);
            if (open.Remove(id))
            {
                trips.Move(id, fix);
            }
            else
            {
                trips.Open(id, Profile.Fastest, fix, TripEnd.At(motorist.Destination));
            }
        }

        foreach (var id in open)
        {
            trips.Close(id);
        }

        open = present;
        trips.Observe(feed.Conditions);
        trips.Replan();
        foreach (var advice in trips.TakeAdvice())
        {
            routes[advice.TripId] = [.. advice.Route?.Legs.Select(leg => leg.Link) ?? []];
            if (advice.Status == TripStatus.Arrived)
            {
                open.Remove(advice.TripId);
            }
        }
    }

    public LinkId? Next(Motorist motorist, LinkId after) =>
        routes.GetValueOrDefault($"{motorist.Id}") is { } route
        && route.IndexOf(after) + 1 is var at
        && at < route.Count
        && model.Network[route[at]].From == model.Network[after].To
            ? route[at]
            : null;
}
