using StreamRouting.Analysis.Policies;
using StreamRouting.Queries.Routes;

namespace StreamRouting.Queries.Choices;

/// <summary>What to find at a node besides the one link that guidance gives, and how.</summary>
internal sealed record ChoiceQuestion : TripQuestion, IQuestion<ChoicesAnswer>
{
    private const double DefaultEpsilon = 0.02;

    // Choices follow the guidance, and read no samples.
    private static readonly string[] OnSamples =
    [
        .. TimedQuery.Methods.Select(method => method.Find).Where(find => find != "choices"),
    ];

    public string? Find { get; init; }

    public string? Method { get; init; }

    public double? Epsilon { get; init; }

    public double? Tail { get; init; }

    public string? Dominance { get; init; }

    public bool? AsRecorded { get; init; }

    public double? MaxDetour { get; init; }

    /// <summary>The labels after which the search gives a partial answer.</summary>
    public int? Budget { get; init; }

    /// <summary>Those that a plain route does not read.</summary>
    public Parameter[] Parameters =>
        [
            new("epsilon", Epsilon is not null, "strategies"),
            new("tail", Tail is not null, "choices"),
            new("dominance", Dominance is not null, "undominated-paths"),
            new("as-recorded", AsRecorded == true, OnSamples),
            new("max-detour", MaxDetour is not null, OnSamples),
            new("budget", Budget is not null, ["choices", .. OnSamples]),
        ];

    public Task<ChoicesAnswer> AnswerAsync(QueryContext context, CancellationToken cancellation) =>
        new ChoicePlanner(context).PlanAsync(this, context.Limits.BudgetOf(Budget, cancellation));

    public TimedQuery ToQuery()
    {
        var query = TimedQuery.To(Find ?? (Method is null ? "choices" : null), Method);
        Analysis.Method.Require(
            (
                query.Method.Name != "tammv2",
                "That policy is the guidance itself, so ask for the route with nothing to find."
            ),
            (ArriveBy is null, "Choices are for a known departure; give a deadline, not a time to arrive by."),
            Analysis.Paths.PathQuery.RuleFor(MaxDetour)
        );
        Parameter.RefuseUnused(Parameters, query.Method.Find);
        return query with
        {
            Epsilon = Epsilon ?? (query.Method.Find == "strategies" ? DefaultEpsilon : 0),
            Tail = Tail ?? 0,
            Dominance = Dominance is null ? query.Dominance : Analysis.Method.Parse<Dominance>(Dominance, "dominance"),
        };
    }
}
