using StreamRouting.Analysis.Policies;

namespace StreamRouting.Queries.Choices;

/// <summary>What to find in a case whose arcs have a PMF for each step. Its times are in steps.</summary>
internal sealed record CaseQuestion
{
    public string? Find { get; init; }

    public string? Method { get; init; }

    /// <summary>Such as <c>toll=2</c>, for the case's own criteria.</summary>
    public string[]? Weights { get; init; }

    public int? DeadlineStep { get; init; }

    public int? UntilStep { get; init; }

    public double? Epsilon { get; init; }

    public double? Tail { get; init; }

    public string? Dominance { get; init; }

    /// <summary>Those that only arcs with PMFs can use.</summary>
    public Parameter[] Parameters =>
        [
            new("deadline-step", DeadlineStep is not null, "on-time"),
            new("until-step", UntilStep is not null, "undominated-paths"),
            new("dominance", Dominance is not null, "undominated-paths"),
            new("epsilon", Epsilon is not null, "strategies", "choices"),
            new("tail", Tail is not null, "choices"),
        ];

    /// <summary>Without a word on what to find, a deadline or weights decide.</summary>
    public TimedQuery ToQuery()
    {
        var implied =
            Method is not null ? null
            : DeadlineStep is not null ? "on-time"
            : Weights is [_, ..] ? "weighted"
            : null;
        var query = TimedQuery.To(Find ?? implied, Method);
        Parameter.RefuseUnused([.. Parameters, new("weight", Weights is [_, ..], "weighted")], query.Method.Find);
        return query with
        {
            Until = UntilStep,
            Deadline = DeadlineStep,
            Epsilon = Epsilon ?? 0,
            Tail = Tail ?? 0,
            Dominance = Dominance is null ? query.Dominance : Analysis.Method.Parse<Dominance>(Dominance, "dominance"),
        };
    }
}
