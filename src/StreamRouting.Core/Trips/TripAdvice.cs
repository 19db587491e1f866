using NodaTime;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Trips;

internal enum TripStatus
{
    Guiding,

    /// <summary>The route has closed, and the next is not yet found.</summary>
    Rerouting,
    NoRoute,
    Arrived,
}

internal enum RerouteCause
{
    Closure,
    OffRoute,
    BetterRoute,
}

/// <summary>The next manoeuvre, and the link that it leads onto.</summary>
internal sealed record NextTurn(ManoeuvreType Type, TurnDirection Direction, LinkId Link, int? Exit)
{
    /// <summary>Null where the road is simply followed to the end.</summary>
    public static NextTurn? On(RoadNetwork network, IReadOnlyList<LinkId> links)
    {
        // Steps are dear, so only as much is cut into them as has the whole of the first manoeuvre.
        for (var count = 4; ; count *= 4)
        {
            var steps = network.StepsOf([.. links.Take(count).Select(link => new RouteLeg(new(link), 0, default))]);
            if (count >= links.Count || steps is [_, { Type: not ManoeuvreType.Roundabout }, ..] or [_, _, _, ..])
            {
                return steps is [_, var step, ..] ? new(step.Type, step.Direction, step.Legs[0].Link, step.Exit) : null;
            }
        }
    }
}

/// <summary>What a traveller is told.</summary>
internal sealed record TripAdvice(string TripId, TripStatus Status, Instant AsOf)
{
    /// <summary>What is left of the route; null unless guiding.</summary>
    public RouteAdvice? Route { get; init; }

    /// <summary>The link to take at the next node; null on the last.</summary>
    public LinkId? NextLink { get; init; }

    public NextTurn? Turn { get; init; }

    public double MetresToTurn { get; init; }

    /// <summary>The route then begins at the end of that link.</summary>
    public bool IsOnClosedLink { get; init; }

    /// <summary>Whether the route was given because a quicker one is taken up by other open trips.</summary>
    public bool IsSharedOut { get; init; }

    /// <summary>Set where the route is not that of the advice before.</summary>
    public RerouteCause? Rerouted { get; init; }
}
