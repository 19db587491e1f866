using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Guidance;

namespace StreamRouting.Analysis.Policies;

/// <summary>A question about a <see cref="TimedGraph"/>, in steps.</summary>
internal sealed record TimedQuery(Method Method)
{
    public static IReadOnlyList<Method> Methods { get; } =
    [
        new("policy", "tammv2"),
        new("policy", "tammv1"),
        new("choices", "tammv-nd"),
        new("on-time", "backward-induction"),
        new("each", "apps"),
        new("weighted", "aleds1"),
        new("weighted", "aleds2"),
        new("strategies", "aps"),
        new("quickest-path", "branch-and-bound"),
        new("quickest-path", "pmm", IsExact: false),
        new("steadiest-path", "branch-and-bound"),
        new("steadiest-path", "pmv", IsExact: false),
        new("reliable-path", "branch-and-bound"),
        new("reliable-path", "pmmv", IsExact: false),
        new("undominated-paths", "pairwise"),
        new("undominated-paths", "group"),
    ];

    /// <summary>The vertex to answer for. By default every one.</summary>
    public int? Origin { get; init; }

    /// <summary>The step to answer for. By default every one.</summary>
    public int? Step { get; init; }

    /// <summary>For dominance, the last departure of the period that begins at <see cref="Step"/>.</summary>
    public int? Until { get; init; }

    public double Alpha { get; init; } = Profile.Reliable.Alpha;

    /// <summary>One for each criterion.</summary>
    public double[]? Weights { get; init; }

    /// <summary>The last step that is in time.</summary>
    public int? Deadline { get; init; }

    /// <summary>How far sets of strategies are thinned.</summary>
    public double Epsilon { get; init; }

    /// <summary>The share of worst cases that no slower choice is kept for.</summary>
    public double Tail { get; init; }

    public Dominance Dominance { get; init; } = Dominance.Stochastic;

    /// <summary>
    /// Whether the answer is one arc for each node and step, whose cost does not depend on how many are asked for.
    /// </summary>
    public bool IsTable => Method.Find is "policy" or "on-time" or "each" or "weighted";

    public static TimedQuery To(string? find, string? method = null) => new(Method.Choose(Methods, find, method));

    public TimedQuery Checked()
    {
        Profile.CheckAlpha(Alpha);
        Method.Require(
            (
                Step is null or (>= 0 and <= TimedSearch.MaxStep),
                $"The step must be from 0 to {TimedSearch.MaxStep:N0}."
            ),
            (
                Until is null || (Until >= (Step ?? 0) && Until <= TimedSearch.MaxStep),
                "The period must not end before it begins."
            ),
            (Method.Find != "on-time" || Deadline is not null, "Being on time needs a deadline."),
            (Deadline is null or >= 0, "The deadline cannot be before the start."),
            (Method.Find != "weighted" || Weights is not null, "A weighted policy needs weights."),
            (
                Weights?.All(weight => weight is >= 0 and <= PathQuery.MaxWeight) != false,
                "A weight must be from 0 to 1e9."
            ),
            (Epsilon is >= 0 and <= 1, "Epsilon must be from 0 to 1."),
            (Tail is >= 0 and < 1, "The tail must be a share from 0 to below 1.")
        );
        return this;
    }
}

/// <summary>A way to go from a vertex at a step, with whatever the question measured.</summary>
/// <param name="Vertex">Where it starts.</param>
/// <param name="Step">When.</param>
/// <param name="Way">A fixed path, or the arcs that an adaptive traveller takes if each goes as usual. It is
/// lazy.</param>
/// <param name="Mean">The expected steps to go.</param>
internal sealed record TimedChoice(int Vertex, int Step, IEnumerable<int> Way, double Mean)
{
    public bool IsFixed { get; init; }

    public double? Variance { get; init; }

    /// <summary>Of being in time.</summary>
    public double? Chance { get; init; }

    /// <summary>The expected amount of each criterion.</summary>
    public double[]? Amounts { get; init; }

    public double? Disutility { get; init; }

    /// <summary>The criterion for which it is the best.</summary>
    public string? BestFor { get; init; }

    public Strategy? Strategy { get; init; }
}
