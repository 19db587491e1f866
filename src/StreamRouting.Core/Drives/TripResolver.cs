using StreamRouting.Core.Graphs;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Drives;

/// <summary>What became of a finished trip. Exactly one of the two is null.</summary>
internal readonly record struct ResolvedTrip(Drive? Drive, Rejection? Rejection);

/// <summary>Puts finished trips on the network. For one thread.</summary>
internal sealed class TripResolver(RoadNetwork network)
{
    /// <summary>How far from a road a trip's end may be.</summary>
    public const double MaxEndMetres = 500;

    // No trip is driven this many times as fast as free flow, so the search for its route stops there.
    private const double MaxSpeedUp = 4;
    private const double SlackSeconds = 60;

    private ShortestPaths Search => field ??= new(network.Roads.Graph);

    public ResolvedTrip Resolve(FinishedTrip trip)
    {
        if (trip.Fault is { } fault)
        {
            return new(null, fault);
        }

        if (trip.Links is [_, ..] ids)
        {
            return AlongLinks(trip, ids);
        }

        try
        {
            return
                QuickestRoute(EndAt(trip.From, isOrigin: true), EndAt(trip.To, isOrigin: false), trip.Seconds)
                    is { } spans
                ? DriveTrimming.Trim(network, trip.Depart, trip.Seconds, spans, routeIsKnown: false)
                : Rejected(Rejection.NoRoute, "no route between its ends could be driven in its time");
        }
        catch (OffNetworkException)
        {
            return Rejected(Rejection.OffNetwork, $"no link is within {MaxEndMetres} m of one of its ends");
        }
        catch (BadInputException unknown)
        {
            return Rejected(Rejection.UnknownNode, unknown.Message.TrimEnd('.'));
        }
    }

    private static ResolvedTrip Rejected(string reason, string detail) => new(null, new Rejection(reason, detail));

    private TripEnd EndAt(TripPlace place, bool isOrigin)
    {
        if (place.Node is { } id)
        {
            return TripEnd.At(network.NodeNamed(id));
        }

        var location = new Location(place.Point!.Value) { RadiusMetres = MaxEndMetres };
        return (isOrigin ? Snapper.Of(network).Origin(location) : Snapper.Of(network).Destination(location)).Widened();
    }

    private ResolvedTrip AlongLinks(FinishedTrip trip, IReadOnlyList<string> ids)
    {
        List<LinkSpan> spans = [];
        foreach (var id in ids)
        {
            if (network.FindLink(id) is not { } link)
            {
                return Rejected(Rejection.UnknownLink, $"the network has no link {UserText.Quote(id)}");
            }

            if (spans is [.., var last] && network[last.Link].To != network[link].From)
            {
                return Rejected(
                    Rejection.NoRoute,
                    $"the link {UserText.Quote(id)} does not begin where {UserText.Quote(network[last.Link].Id)} ends"
                );
            }

            spans.Add(new LinkSpan(link));
        }

        return DriveTrimming.Trim(network, trip.Depart, trip.Seconds, spans, routeIsKnown: true);
    }

    private List<LinkSpan>? QuickestRoute(TripEnd origin, TripEnd destination, double seconds)
    {
        if (Way.OnOneLink(origin, destination).MinBy(way => way.Cost) is { } direct)
        {
            return direct.Spans;
        }

        var roads = network.Roads;
        double CostOf(Access access) =>
            access.PenaltySeconds + (access.Span is { } span ? roads.FreeFlowSecondsOf([span]) : 0);

        var starts = Access.From(origin, roads);
        var goal = new Goal([.. Access.To(destination, roads).Select(end => (end, CostOf(end)))])
        {
            Cost = (MaxSpeedUp * seconds) + SlackSeconds,
        };
        Root[] roots = [.. starts.Select(start => new Root(start.Vertex, CostOf(start)))];
        Search.Search(roots, forwards: true, new FreeFlow(roads, goal));
        Access StartAt(int vertex) => starts.Where(start => start.Vertex == vertex).MinBy(CostOf)!;
        return goal.Reached is { } reached ? Way.To(reached, Search, StartAt, roads, goal.Cost).Spans : null;
    }

    private sealed record Goal((Access Access, double Cost)[] Ends)
    {
        public double Cost { get; set; }

        public Access? Reached { get; set; }
    }

    private readonly struct FreeFlow(RoadGraph roads, Goal goal) : ISearchModel
    {
        public double Extend(int arc, double distance) =>
            distance + roads.TurnCosts[arc] + roads.Network.FreeFlowSeconds[roads.Links[arc].Index];

        public double Potential(int vertex) => 0;

        public bool Settle(int vertex, double distance, double key)
        {
            foreach (var (access, cost) in goal.Ends)
            {
                if (access.Vertex == vertex && distance + cost < goal.Cost)
                {
                    goal.Reached = access;
                    goal.Cost = distance + cost;
                }
            }

            return distance < goal.Cost;
        }
    }
}
