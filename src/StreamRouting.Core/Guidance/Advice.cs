using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Matching;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Guidance;

/// <summary>A kind of driver, who minimises the mean plus <paramref name="Alpha"/> standard deviations.</summary>
internal sealed record Profile(string Name, double Alpha)
{
    public const double MaxAlpha = 100;

    public static Profile Fastest { get; } = new("fastest", 0);

    public static Profile Reliable { get; } = new("reliable", 1);

    public static IReadOnlyList<Profile> Defaults { get; } = [Fastest, Reliable];

    public Vehicle Vehicle { get; init; } = Vehicle.Any;

    /// <summary>Whether its guidance lists the exits that no other beats in both mean and spread.</summary>
    public bool ListsChoices { get; init; }

    /// <summary>What a trip's time counts for, in seconds.</summary>
    public double CostOf(TravelTimeEstimate estimate) => estimate.LinkSeconds + (Alpha * estimate.SdSeconds);

    public static double CheckAlpha(double alpha) =>
        alpha is >= 0 and <= MaxAlpha
            ? alpha
            : throw new BadInputException($"Alpha must be from 0 to {MaxAlpha}, not {alpha}.");
}

/// <summary>
/// How long a trip will take. The shares are of its time, on links that rest on each basis; the largest names the
/// basis.
/// </summary>
internal sealed record TravelTimeEstimate(
    double MeanSeconds,
    double SdSeconds,
    double P05Seconds,
    double P50Seconds,
    double P95Seconds,
    Basis Basis,
    double LiveShare,
    double HistoryShare,
    double FreeFlowShare,
    CalibratedOn? CalibratedOn
)
{
    public static TravelTimeEstimate AlreadyThere { get; } =
        new(0, 0, 0, 0, 0, Basis.FreeFlow, 0, 0, 1, CalibratedOn: null);

    public double SimulatedShare { get; init; }

    /// <summary>
    /// The sum of the links' mean times, before the trip as a whole is calibrated. Routes are chosen and compared by
    /// it.
    /// </summary>
    public double LinkSeconds { get; init; } = MeanSeconds;

    public bool Calibrated => CalibratedOn is not null;

    public static TravelTimeEstimate Of(in RouteAccumulator trip, Calibration calibration)
    {
        var time = calibration.TimeOf(trip);
        var live = trip.ShareOn(Basis.Live);
        var history = trip.ShareOn(Basis.History);
        var free = trip.ShareOn(Basis.FreeFlow);
        var simulated = trip.ShareOn(Basis.Simulated);
        var most = Math.Max(Math.Max(live, history), Math.Max(simulated, free));
        var basis =
            live == most ? Basis.Live
            : history == most ? Basis.History
            : simulated == most ? Basis.Simulated
            : Basis.FreeFlow;
        var calibrated = calibration.CheckOf(trip);
        var (mean, sd) = time.Moments();
        return new(
            calibrated is null ? trip.Seconds : mean,
            sd,
            time.Quantile(0.05),
            time.Quantile(0.5),
            time.Quantile(0.95),
            basis,
            live,
            history,
            free,
            calibrated
        )
        {
            SimulatedShare = simulated,
            LinkSeconds = trip.Seconds,
        };
    }
}

/// <summary>Its time includes the turn onto it.</summary>
internal sealed record RouteLeg(LinkSpan Span, double MeanSeconds, Basis Basis)
{
    public LinkId Link => Span.Link;
}

/// <summary>The links that the policy takes if every one goes as forecast.</summary>
internal sealed record RouteAdvice(Instant Depart, ImmutableArray<RouteLeg> Legs, TravelTimeEstimate Estimate)
{
    /// <summary>The whole distribution behind the promise; null for a trip of no length.</summary>
    public TripTime? Time { get; init; }

    /// <summary>What the vehicle pays.</summary>
    public double Toll { get; init; }

    /// <summary>The point on the road at which it begins; null for a node.</summary>
    public LinkPoint? Start { get; init; }

    /// <summary>The link by which the first leg is reached, where that is known.</summary>
    public LinkId? ArrivedBy { get; init; }

    /// <summary>The graph that has the cost of every turn that this driver could make.</summary>
    public RoadGraph RoadsIn(RoadNetwork network) =>
        Start is null && ArrivedBy is null ? network.Roads : network.RoadsWithUTurns;

    /// <summary>The point at which it ends; null for a node.</summary>
    public LinkPoint? End { get; init; }

    /// <summary>Drives a route through a forecast on an exact clock. Null where it meets a closure.</summary>
    public static RouteAdvice? Along(Forecast forecast, Instant depart, ReadOnlySpan<LinkSpan> route, Vehicle vehicle)
    {
        var legs = ImmutableArray.CreateBuilder<RouteLeg>(route.Length);
        var clock = forecast.ClockAt(depart);
        var tally = default(RouteAccumulator);
        var toll = 0.0;
        foreach (var span in route)
        {
            var exit = forecast.Exit(span, clock);
            if (double.IsInfinity(exit))
            {
                return null;
            }

            if (span.IsDriven(forecast.Network))
            {
                var uncertainty = forecast.UncertaintyAt(span.Link, clock);
                legs.Add(new RouteLeg(span, exit - clock, uncertainty.Basis));
                tally.Add(forecast.Network[span.Link], exit - clock, uncertainty, span.Share);
                tally.CountTurn(span.Link, forecast.Neighbours);
                toll += vehicle.TollOf(forecast.Network, span);
                clock = exit;
            }
        }

        if (legs.Count == 0)
        {
            return new RouteAdvice(depart, [], TravelTimeEstimate.AlreadyThere);
        }

        // What calibration adds belongs to no link, so the legs share it, and add up to the mean.
        var estimate = TravelTimeEstimate.Of(tally, forecast.Calibration);
        for (var at = 0; at < legs.Count && estimate.Calibrated; at++)
        {
            legs[at] = legs[at] with { MeanSeconds = legs[at].MeanSeconds * estimate.MeanSeconds / tally.Seconds };
        }

        return new RouteAdvice(depart, legs.DrainToImmutable(), estimate)
        {
            Time = forecast.Calibration.TimeOf(tally),
            Toll = toll,
        };
    }

    public double ChanceOfArrivingBy(Instant deadline) =>
        Time?.ChanceWithin((deadline - Depart).TotalSeconds) ?? (deadline >= Depart ? 1 : 0);

    /// <summary>The time that is enough with this probability.</summary>
    public double SecondsAt(double confidence) => Time?.Quantile(confidence) ?? 0;
}

/// <summary>
/// Whom a piece of guidance is for. <paramref name="FromLink"/> is set only for an approach with a banned turn.
/// </summary>
internal readonly record struct AdviceKey(string Profile, NodeId Destination, NodeId Node, LinkId? FromLink);

/// <summary>The link to take. With none, there is no route, and any earlier advice is withdrawn.</summary>
internal sealed record Advice(AdviceKey Key, LinkId? NextLink, TravelTimeEstimate? Estimate)
{
    /// <summary>The seconds that the route's tolls and distance are worth to the profile's vehicle.</summary>
    public double Surcharge { get; init; }

    /// <summary>For a profile that lists them, by rising cost.</summary>
    public IReadOnlyList<Exit>? Choices { get; init; }

    /// <summary>Where one way cannot take all who follow. It includes <see cref="NextLink"/>.</summary>
    public LinkShare[]? Split { get; init; }

    public double ShareOf(LinkId link) => LinkShare.Of(link, NextLink, Split);
}

/// <summary>A link, and the share of the followers that should take it.</summary>
internal readonly record struct LinkShare(LinkId Link, double Share)
{
    /// <summary>What a link gets. With no split, the next link gets everybody.</summary>
    public static double Of(LinkId link, LinkId? next, LinkShare[]? split) =>
        split?.Sum(part => part.Link == link ? part.Share : 0) ?? (link == next ? 1 : 0);
}

/// <summary>A way out of a node, and the route that the policy takes after it.</summary>
internal sealed record Exit(LinkId[] Links, TravelTimeEstimate Estimate, double Surcharge);
