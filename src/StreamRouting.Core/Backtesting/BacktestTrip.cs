using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Routing;

namespace StreamRouting.Core.Backtesting;

internal sealed record BacktestTrip(NodeId From, NodeId To, Instant Depart)
{
    /// <summary>The departure as the user wrote it.</summary>
    public string? DepartAsGiven { get; init; }

    /// <summary>Set for a trip that was really driven.</summary>
    public MeasuredTrip? Measured { get; init; }
}

/// <summary>The ends of a trip that was really driven, also as the user wrote them, and what it took.</summary>
internal sealed record MeasuredTrip(TripEnd From, TripEnd To, string FromAsGiven, string ToAsGiven, double Seconds);

/// <summary>The ways of choosing a route that are compared.</summary>
internal enum RoutingMethod
{
    FreeFlow,
    History,
    Snapshot,
    SnapshotAskingAgain,
    LinearFade,
    StreamRouting,
    Hindsight,
}

/// <summary>What a method promised at departure, and what the trip then took.</summary>
internal readonly record struct Attempt(double PromisedSeconds, double ActualSeconds);

/// <summary>How one trip went.</summary>
internal sealed class TripResult(BacktestTrip trip)
{
    public BacktestTrip Trip => trip;

    /// <summary>By <see cref="RoutingMethod"/>.</summary>
    public Attempt[] Attempts { get; } = new Attempt[Enum.GetValues<RoutingMethod>().Length];

    /// <summary>A measured trip is not driven again, so nobody can ask on the way or choose in hindsight.</summary>
    public IEnumerable<RoutingMethod> Methods =>
        Enum.GetValues<RoutingMethod>()
            .Where(method =>
                trip.Measured is null || method is not (RoutingMethod.SnapshotAskingAgain or RoutingMethod.Hindsight)
            );

    public Attempt this[RoutingMethod method] => Attempts[(int)method];

    /// <summary>The links that our guidance led along.</summary>
    public IReadOnlyList<LinkId> Links { get; set; } = [];

    /// <summary>What we promised at departure.</summary>
    public TravelTimeEstimate Estimate { get; set; } = TravelTimeEstimate.AlreadyThere;

    public TripTime Time { get; set; }
}

/// <summary>A traveller who asked when to leave, and left then.</summary>
/// <param name="Chance">The chance of being on time that they were given.</param>
/// <param name="SpareSeconds">How early they were; negative if late.</param>
internal readonly record struct ArriveByTrial(double Chance, double SpareSeconds);

/// <summary>The absolute errors of forecast link speeds, in km/h.</summary>
internal readonly record struct SpeedErrors(RoutingMethod Method, int LeadMinutes, double Sum, int Count);
