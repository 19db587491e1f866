using Microsoft.AspNetCore.Mvc;
using StreamRouting.Analysis.Policies;

namespace StreamRouting.Gateway.Choices;

/// <summary>What to find at a node besides the one link that guidance gives, and how.</summary>
internal sealed record ChoiceQuestion
{
    private const double DefaultEpsilon = 0.02;

    [FromQuery(Name = "find")]
    public string? Find { get; init; }

    [FromQuery(Name = "method")]
    public string? Method { get; init; }

    [FromQuery(Name = "epsilon")]
    public double? Epsilon { get; init; }

    [FromQuery(Name = "tail")]
    public double? Tail { get; init; }

    [FromQuery(Name = "dominance")]
    public string? Dominance { get; init; }

    [FromQuery(Name = "as_recorded")]
    public bool? AsRecorded { get; init; }

    [FromQuery(Name = "max_detour")]
    public double? MaxDetour { get; init; }

    public TimedQuery ToQuery()
    {
        var query = TimedQuery.To(Find ?? (Method is null ? "choices" : null), Method);
        Analysis.Method.Require(
            (query.Method.Name != "tammv2", "That policy is the guidance itself, so ask for the route with nothing to find."),
            (Epsilon is null || query.Method.Find == "strategies", "Epsilon is for finding strategies."),
            (Tail is null || query.Method.Find == "choices", "The tail is for finding choices."),
            (Dominance is null || query.Method.Find == "undominated-paths", "Dominance is for finding undominated-paths."),
            ((MaxDetour is null && AsRecorded != true) || query.Method.Find != "choices",
                "Choices follow the guidance, which takes no max-detour or as-recorded."),
            Analysis.Paths.PathQuery.RuleFor(MaxDetour));
        return query with
        {
            Epsilon = Epsilon ?? (query.Method.Find == "strategies" ? DefaultEpsilon : 0),
            Tail = Tail ?? 0,
            Dominance = Dominance is null ? query.Dominance : Analysis.Method.Parse<Dominance>(Dominance, "dominance"),
        };
    }
}
