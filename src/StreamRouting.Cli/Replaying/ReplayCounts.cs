using StreamRouting.Cli.Shell;
using StreamRouting.Core.History;
using StreamRouting.Formats.Readings;
using StreamRouting.Pipeline;

namespace StreamRouting.Cli.Replaying;

/// <summary>What a replay prints.</summary>
internal sealed record ReplaySummary(
    long Readings,
    long Rejected,
    IReadOnlyDictionary<string, long> RejectedByReason,
    int Incidents,
    double ElapsedSeconds,
    int SkippedFiles
);

/// <summary>Counts a replay's readings, and keeps a few rejected ones of each kind to show.</summary>
internal sealed class ReplayCounts
{
    private const int ExamplesShown = 3;

    private readonly SortedDictionary<string, Rejected> rejected = new(StringComparer.Ordinal);

    public bool HasProbes { get; private set; }

    public long Readings { get; private set; }

    /// <summary>Road works from feeds that hold those in place of readings.</summary>
    public int Incidents { get; set; }

    /// <summary>Those that an earlier replay stored.</summary>
    public int SkippedFiles { get; set; }

    public string? FirstFile { get; private set; }

    public string? FirstProblem { get; private set; }

    /// <summary>
    /// The most telling problem of the file being played: an id that did not match, or else its first.
    /// </summary>
    public string? ProblemOfFile { get; private set; }

    private bool HasUnmatchedId { get; set; }

    public static string NoReadings(string file, string? problem) =>
        $"{file} has no reading that can be used{(problem is null ? "" : $": {problem.TrimEnd('.')}")}.";

    public void Begin(string file)
    {
        FirstFile = FirstFile ?? file;
        ProblemOfFile = null;
        HasUnmatchedId = false;
    }

    public void Accept(Reading reading)
    {
        Readings = Readings + 1;
        HasProbes = HasProbes || reading is ProbeFix;
    }

    public void Reject(RowProblem problem)
    {
        var unmatched = problem.Cause == Rejection.UnknownSensor;
        if (ProblemOfFile is null || (unmatched && !HasUnmatchedId))
        {
            ProblemOfFile = $"on line {problem.Line}, {problem.Detail}";
            HasUnmatchedId = unmatched;
        }

        Add(problem.Cause, 1, problem.Detail, $"{problem.File}, line {problem.Line}: ");
    }

    /// <summary>Takes in what only the workers could find out.</summary>
    public void Reconcile(IReadOnlyDictionary<string, RejectionCount> byWorkers, IReadOnlyList<Rejection> atSealing)
    {
        foreach (var (reason, (count, example)) in byWorkers)
        {
            if (
                reason is Rejection.TooOld or Rejection.NotKept or Rejection.SampleFull
                || (HasProbes && reason is Rejection.OffNetwork or Rejection.OutOfOrder)
            )
            {
                Readings = Math.Max(0, Readings - count);
                FirstProblem ??= example.Detail;
                Add(reason, count, example.Detail);
            }
            else if (reason is Rejection.TooLate or Rejection.TooMany)
            {
                Output.Warn($"{count:N0} cells could not take all their readings, such as {example.Detail}.");
            }
        }

        if (atSealing.Count > 0)
        {
            Output.Warn(
                $"{atSealing.Count:N0} cells could not take all their readings, such as {atSealing[0].Detail}."
            );
        }
    }

    public void Warn()
    {
        foreach (var (cause, (count, examples)) in rejected)
        {
            Output.Warn(
                $"{count:N0} rejected as "
                    + $"{cause}{string.Concat(examples.Select(example => $"{Environment.NewLine}  {example}"))}"
            );
        }
    }

    public ReplaySummary Summary(TimeSpan elapsed) =>
        new(
            Readings,
            rejected.Values.Sum(kind => kind.Count),
            rejected.ToDictionary(kind => kind.Key, kind => kind.Value.Count),
            Incidents,
            Math.Round(elapsed.TotalSeconds, 2),
            SkippedFiles
        );

    private void Add(string cause, long count, string detail, string place = "")
    {
        var (before, examples) = rejected.GetValueOrDefault(cause, new(0, []));
        rejected[cause] = new(before + count, examples);
        if (examples.Count < ExamplesShown && !examples.Contains(place + detail))
        {
            examples.Add(place + detail);
        }
    }

    private sealed record Rejected(long Count, List<string> Examples);
}
