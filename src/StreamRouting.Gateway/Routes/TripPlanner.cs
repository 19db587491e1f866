using NodaTime;
using StreamRouting.Core;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline;

namespace StreamRouting.Gateway.Routes;

/// <summary>An answered question, with what the answer rests on.</summary>
internal sealed record Trip(NodeId From, NodeId To, double Alpha, Conditions Conditions, RouteAdvice Advice)
{
    public required Vehicle Vehicle { get; init; }

    public LinkId? FromLink { get; init; }

    public Instant? Deadline { get; init; }

    /// <summary>Set when the departure was chosen to meet the deadline.</summary>
    public double? Confidence { get; init; }
}

/// <summary>The question is sound, and the roads have no answer to it.</summary>
internal sealed class NoRouteException(string message) : BadInputException(message)
{
    public static NoRouteException Between(RoadNetwork network, NodeId from, NodeId to, Conditions? conditions, string hindrance)
    {
        var closed = conditions?.Incidents.Any(incident => incident.SpeedCap is null && incident.End > conditions.Now) == true;
        var (start, end) = (UserText.Quote(network[from].Id), UserText.Quote(network[to].Id));
        return new($"There is no route from {start} to {end}{hindrance}{(closed ? " with the present closures" : "")}.");
    }
}

/// <summary>Answers <see cref="RouteQuestion"/>s.</summary>
internal sealed class TripPlanner(RoadNetwork network, Router router, ConditionSource source, PipelineOptions options)
{
    private const double DefaultConfidence = 0.95;

    private static readonly Duration LookBack = Duration.FromHours(3);
    private static readonly Duration Notice = Duration.FromMinutes(15);

    public async Task<Trip> PlanAsync(RouteQuestion question, CancellationToken cancellation)
    {
        var (from, to) = (network.NodeAt(question.From), network.NodeAt(question.To));
        var profile = options.Profiles.Named(question.Profile);
        var alpha = Profile.CheckAlpha(question.Alpha ?? profile.Alpha);
        var vehicle = (question.Vehicle ?? profile.Vehicle)
            .With(network, Vehicles.Pairs(question.Weights, "weight"), question.Bans);
        var fromLink = question.FromLink is { } link ? network.LinkNamed(link) : (LinkId?)null;
        Check(question);
        var now = await source.NowAsync();
        var at = question.At is { } text
            ? IsoTime.ParseQuestion(text, network.TimeZone, now.InZone(network.TimeZone).Date)
            : (Instant?)null;
        if (question.ArriveBy is { } arriveBy)
        {
            var (deadline, confidence) = (NextTime(arriveBy, at ?? now), question.Confidence ?? DefaultConfidence);
            if (deadline < at)
            {
                throw new BadInputException("The time to arrive by is before the time of asking.");
            }

            var trip = await LatestAsync(at ?? AskingTime(deadline, now));
            return at is null && deadline < now ? await LatestAsync(trip.Advice.Depart - Notice) : trip;

            async Task<Trip> LatestAsync(Instant? asked)
            {
                var known = await source.AtAsync(asked, cancellation);
                var latest = router.LatestDeparture(known, from, to, deadline, confidence, alpha, vehicle)
                    ?? throw NoRoute(known);
                return new Trip(from, to, alpha, known, latest)
                {
                    Vehicle = vehicle,
                    Deadline = deadline,
                    Confidence = confidence,
                };
            }
        }

        var conditions = await source.AtAsync(at, cancellation);
        var advice = router.Route(conditions, from, to, conditions.Now, alpha, fromLink, vehicle) ?? throw NoRoute(conditions);
        return new Trip(from, to, alpha, conditions, advice)
        {
            Vehicle = vehicle,
            FromLink = fromLink,
            Deadline = question.Deadline is { } by ? NextTime(by, conditions.Now) : null,
        };

        NoRouteException NoRoute(Conditions known) =>
            NoRouteException.Between(network, from, to, known, vehicle.Banned.Count > 0 ? " for this vehicle" : "");
    }

    private static void Check(RouteQuestion question)
    {
        var fault = question switch
        {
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
    private Instant? AskingTime(Instant deadline, Instant now)
    {
        var midnight = network.TimeZone.AtStartOfDay((deadline - LookBack).InZone(network.TimeZone).Date).ToInstant();
        return deadline < now ? deadline - LookBack : midnight > now ? midnight : null;
    }

    private Instant NextTime(string text, Instant after) => IsoTime.ParseNext(text, network.TimeZone, after);
}
