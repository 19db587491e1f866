using System.Collections.Immutable;
using NodaTime;
using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Reliability;

/// <summary>A named run of consecutive links, such as the stretch whose time a roadside sign shows.</summary>
internal sealed record Corridor(string Id, string? Name, ImmutableArray<LinkId> Links)
{
    /// <summary>
    /// The time along it for someone who enters at <paramref name="depart"/>; null if they would meet a closure.
    /// </summary>
    public TravelTimeEstimate? TimeOn(Forecast forecast, Instant depart)
    {
        // A sign shows the time along its links, even where a turn between two of them is banned.
        var spans = forecast
            .Network.Roads.SpansOf(null, Links.AsSpan())
            .Select(span => double.IsFinite(span.TurnSeconds) ? span : new(span.Link));
        return RouteAdvice.Along(forecast, depart, [.. spans], Vehicle.Any)?.Estimate;
    }
}
