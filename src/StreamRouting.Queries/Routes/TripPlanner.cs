using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;
using StreamRouting.Core.Time;

namespace StreamRouting.Queries.Routes;

/// <summary>An answered question, with what the answer rests on.</summary>
internal sealed record Trip(
    TripEnd Origin,
    TripEnd Destination,
    double Alpha,
    Conditions Conditions,
    RouteAdvice Advice
)
{
    public required Vehicle Vehicle { get; init; }

    /// <summary>For a point, the node at which the route's first link begins.</summary>
    public NodeId From => Advice.Legs is [var first, ..] ? Network[first.Link].From : Network.NodeOf(Origin);

    /// <summary>For a point, the node at which its last link ends.</summary>
    public NodeId To => Advice.Legs is [.., var last] ? Network[last.Link].To : Network.NodeOf(Destination);

    /// <summary>The one place at which the route ends.</summary>
    public TripEnd End => Advice.End is { } point ? TripEnd.On(point) : Destination;

    public RoadNetwork Network => Conditions.Model.Network;

    public Instant? Deadline { get; init; }

    /// <summary>Set when the departure was chosen to meet the deadline.</summary>
    public double? Confidence { get; init; }
}

/// <summary>The question is sound, and the roads have no answer to it.</summary>
internal sealed class NoRouteException(string message) : BadInputException(message)
{
    public static NoRouteException Between(
        RoadNetwork network,
        TripEnd from,
        TripEnd to,
        Conditions? conditions,
        string hindrance
    )
    {
        var closed =
            conditions?.Incidents.Any(incident => incident.SpeedCap is null && incident.End > conditions.Now) == true;
        string NameOf(TripEnd end) =>
            end.Approach is { } at
                ? UserText.Quote(network[at.Node].Id)
                : $"the point on link {UserText.Quote(network[end.Candidates[0].Point.Link].Id)}";
        return new(
            $"There is no route from {NameOf(from)} to "
                + $"{NameOf(to)}{hindrance}{(closed ? " with the present closures" : "")}."
        );
    }
}

/// <summary>Checks a <see cref="TripQuestion"/> and finds its route.</summary>
internal static class TripPlanner
{
    private const double DefaultConfidence = 0.95;

    private static readonly Duration LookBack = Duration.FromHours(3);
    private static readonly Duration Notice = Duration.FromMinutes(15);

    public static async Task<Trip> PlanAsync(
        this QueryContext context,
        TripQuestion question,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        Check(question);
        var network = context.Network;
        var from = question.Origin ?? network.OriginAt(question.From!, question.Heading, question.FromLink);
        var to = question.Destination ?? network.DestinationAt(question.To!, question.ToHeading);
        var profile = context.Profiles.Named(question.Profile);
        var alpha = Profile.CheckAlpha(question.Alpha ?? profile.Alpha);
        var vehicle = (question.Vehicle ?? profile.Vehicle).With(
            network,
            Vehicles.Pairs(question.Weights, "weight"),
            question.Bans
        );
        var now = await context.Traffic.NowAsync();
        var at = await context.TimeOfAsync(question.At);
        if (question.ArriveBy is { } arriveBy)
        {
            var deadline = IsoTime.ParseNext(arriveBy, network.TimeZone, at ?? now);
            var confidence = question.Confidence ?? DefaultConfidence;
            if (deadline < at)
            {
                throw new BadInputException("The time to arrive by is before the time of asking.");
            }

            var trip = await LatestAsync(at ?? AskingTime(network.TimeZone, deadline, now));
            return at is null && deadline < now ? await LatestAsync(trip.Advice.Depart - Notice) : trip;

            async Task<Trip> LatestAsync(Instant? asked)
            {
                var known = await context.Traffic.AtAsync(asked, cancellation);
                var latest = context.Router.LatestDeparture(known, from, to, deadline, confidence, alpha, vehicle)
                    ?? throw NoRoute(known);
                return new Trip(from, to, alpha, known, latest)
                {
                    Vehicle = vehicle,
                    Deadline = deadline,
                    Confidence = confidence,
                };
            }
        }

        var conditions = question.After?.Conditions ?? await context.Traffic.AtAsync(at, cancellation);
        var depart = question.After?.Advice is { } before
            ? before.Depart + Duration.FromSeconds(before.Estimate.MeanSeconds)
            : conditions.Now;
        var advice = context.Router.Route(conditions, from, to, depart, alpha, vehicle) ?? throw NoRoute(conditions);
        return new Trip(from, to, alpha, conditions, advice)
        {
            Vehicle = vehicle,
            Deadline = question.Deadline is { } by ? IsoTime.ParseNext(by, network.TimeZone, conditions.Now) : null,
        };

        NoRouteException NoRoute(Conditions known) =>
            NoRouteException.Between(network, from, to, known, vehicle.Banned.Count > 0 ? " for this vehicle" : "");
    }

    private static void Check(TripQuestion question)
    {
        var fault = question switch
        {
            { From: null, Origin: null } or { To: null, Destination: null } =>
                "Give both from and to: a node's id or name, or lon,lat.",
            { ArriveBy: not null, Deadline: not null } => "Give a time to arrive by or a deadline, not both.",
            { ArriveBy: not null, FromLink: not null } =>
                "A traveller who is already on a link cannot choose when to leave; give a deadline.",
            { ArriveBy: null, Confidence: not null } => "A confidence goes with a time to arrive by.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new BadInputException(fault);
        }
    }

    // For a later day, from its midnight, so that today counts as history. For the past, from early enough to find the
    // departure; it is then asked again shortly before that, as the traveller would have. Null is now.
    private static Instant? AskingTime(DateTimeZone zone, Instant deadline, Instant now)
    {
        var midnight = zone.AtStartOfDay((deadline - LookBack).InZone(zone).Date).ToInstant();
        return deadline < now ? deadline - LookBack
            : midnight > now ? midnight
            : null;
    }
}
