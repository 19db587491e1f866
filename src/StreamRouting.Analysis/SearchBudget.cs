namespace StreamRouting.Analysis;

/// <summary>
/// What a search that can explode may spend. It counts labels (partial paths or strategies) and not seconds, so that
/// the same question gets the same answer on any machine.
/// </summary>
internal sealed class SearchBudget(long labels = SearchBudget.DefaultLabels, CancellationToken cancellation = default)
{
    public const long DefaultLabels = 1_000_000;

    public long Limit => labels;

    public long Spent { get; private set; }

    /// <summary>Whether a search was refused a label, so that its answer is partial.</summary>
    public bool RanOut { get; private set; }

    public CancellationToken Cancellation => cancellation;

    /// <summary>The budget that a user asked for, or the default, up to what the caller allows.</summary>
    public static SearchBudget Checked(int? asked, int most, CancellationToken cancellation) =>
        asked is null || (asked >= 1 && asked <= most)
            ? new SearchBudget(asked ?? Math.Min(most, DefaultLabels), cancellation)
            : throw new Core.BadInputException($"The budget must be from 1 to {most:N0} labels.");

    /// <exception cref="OperationCanceledException">The caller no longer wants the answer.</exception>
    public bool TrySpend(long count = 1)
    {
        cancellation.ThrowIfCancellationRequested();
        RanOut |= Spent + count > labels;
        Spent += RanOut ? 0 : count;
        return !RanOut;
    }
}
