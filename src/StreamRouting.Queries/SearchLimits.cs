using StreamRouting.Analysis;
using StreamRouting.Analysis.Paths;

namespace StreamRouting.Queries;

/// <summary>The most that a question may ask of a search.</summary>
/// <param name="Budget">In labels.</param>
/// <param name="Count">Of paths listed.</param>
internal sealed record SearchLimits(int Budget, int Count)
{
    /// <summary>For someone at their own machine.</summary>
    public static SearchLimits Local { get; } = new(100_000_000, PathQuery.MaxCount);

    /// <summary>For a server that others use too: a few seconds of one core.</summary>
    public static SearchLimits Shared { get; } = new(200_000, 100);

    public SearchBudget BudgetOf(int? asked, CancellationToken cancellation) =>
        SearchBudget.Checked(asked, Budget, cancellation);
}
