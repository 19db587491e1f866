namespace StreamRouting.Gateway.Routes;

/// <summary>A question about a trip, in the user's own words. The command and the HTTP route take the same.</summary>
/// <param name="From">A node's id or name, or <c>lon,lat</c>.</param>
/// <param name="To">The same.</param>
internal sealed record RouteQuestion(string From, string To)
{
    /// <summary>When the question is asked and, without <see cref="ArriveBy"/>, when the trip begins. By default now.</summary>
    public string? At { get; init; }

    public double? Alpha { get; init; }

    /// <summary>The name of a served profile, whose α and vehicle are then the defaults.</summary>
    public string? Profile { get; init; }

    /// <summary>A class of vehicle in place of the profile's.</summary>
    public Core.Guidance.Vehicle? Vehicle { get; init; }

    /// <summary>Such as <c>toll=60</c>: the seconds that a unit of toll, or a kilometre, is worth.</summary>
    public string[]? Weights { get; init; }

    /// <summary>Links not to use.</summary>
    public string[]? Bans { get; init; }

    /// <summary>The link on which the traveller reaches <see cref="From"/>, which decides the turns that they may take.</summary>
    public string? FromLink { get; init; }

    /// <summary>Asks for the latest departure that arrives by this time.</summary>
    public string? ArriveBy { get; init; }

    /// <summary>How sure <see cref="ArriveBy"/> must be; 0.95 by default.</summary>
    public double? Confidence { get; init; }

    /// <summary>Asks for the chance of arriving by this time.</summary>
    public string? Deadline { get; init; }
}
