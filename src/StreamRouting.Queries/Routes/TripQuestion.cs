using StreamRouting.Core.Routing;

namespace StreamRouting.Queries.Routes;

/// <summary>What every question about a trip has. <see cref="TripPlanner"/> checks it and finds the route.</summary>
internal record TripQuestion
{
    /// <summary>A node's id or name, or <c>lon,lat</c> for that point on the road.</summary>
    public string? From { get; init; }

    /// <summary>The same.</summary>
    public string? To { get; init; }

    /// <summary>The direction of travel at a point of origin, in degrees clockwise from north.</summary>
    public double? Heading { get; init; }

    /// <summary>The same at a point of destination, for arriving on one side of the road.</summary>
    public double? ToHeading { get; init; }

    /// <summary>In place of <see cref="From"/>, for a caller that has found the place already.</summary>
    public TripEnd? Origin { get; init; }

    /// <summary>The same for <see cref="To"/>.</summary>
    public TripEnd? Destination { get; init; }

    /// <summary>
    /// The leg before, for a trip that calls at several places. This one leaves when that is expected to arrive.
    /// </summary>
    public Trip? After { get; init; }

    /// <summary>
    /// When the question is asked and, without <see cref="ArriveBy"/>, when the trip begins. By default now.
    /// </summary>
    public string? At { get; init; }

    public double? Alpha { get; init; }

    /// <summary>The name of a served profile, whose α and vehicle are then the defaults.</summary>
    public string? Profile { get; init; }

    /// <summary>A class of vehicle in place of the profile's.</summary>
    public Core.Guidance.Vehicle? Vehicle { get; init; }

    /// <summary>Such as <c>toll=60</c>: the seconds that a unit of toll, or a kilometre, is worth.</summary>
    [Parameter("weight")]
    public string[]? Weights { get; init; }

    /// <summary>Links not to use.</summary>
    [Parameter("ban")]
    public string[]? Bans { get; init; }

    /// <summary>
    /// The link on which the traveller reaches <see cref="From"/>, which decides the turns that they may take.
    /// </summary>
    public string? FromLink { get; init; }

    /// <summary>Asks for the latest departure that arrives by this time.</summary>
    public string? ArriveBy { get; init; }

    /// <summary>How sure <see cref="ArriveBy"/> must be; 0.95 by default.</summary>
    public double? Confidence { get; init; }

    /// <summary>Asks for the chance of arriving by this time.</summary>
    public string? Deadline { get; init; }
}

/// <summary>Which way to go, and how long it will take.</summary>
internal sealed record RouteQuestion : TripQuestion, IQuestion<RouteAnswer>
{
    /// <summary>Whether to draw the route.</summary>
    public bool? Geometry { get; init; }

    public async Task<RouteAnswer> AnswerAsync(QueryContext context, CancellationToken cancellation) =>
        RouteAnswer.Of(await context.PlanAsync(this, cancellation), context.Network, Geometry == true);
}

/// <summary>A route with its distribution, its alternatives, and its time for other departures.</summary>
internal sealed record OutlookQuestion : TripQuestion, IQuestion<TripOutlook>
{
    public async Task<TripOutlook> AnswerAsync(QueryContext context, CancellationToken cancellation) =>
        TripOutlook.Of(await context.PlanAsync(this, cancellation), context.Network, context.Router);
}
