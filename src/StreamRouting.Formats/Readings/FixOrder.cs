using StreamRouting.Core.History;

namespace StreamRouting.Formats.Readings;

/// <summary>
/// Puts a file's fixes in order of time, which map matching needs and exports sorted by trip or newest first lack.
/// </summary>
internal static class FixOrder
{
    /// <summary>How many fixes are sorted together, which bounds the memory.</summary>
    public const int Batch = 250_000;

    public static IEnumerable<Reading> ByTime(IEnumerable<ProbeFix> fixes, FileContext file)
    {
        // A live source must not be kept waiting for a batch to fill.
        foreach (var batch in fixes.Select(fix => (Fix: fix, file.Line)).Chunk(file.Source.IsLive ? 1 : Batch))
        {
            foreach (var (fix, line) in batch.OrderBy(each => each.Fix.Time))
            {
                file.Line = line;
                yield return fix;
            }
        }
    }
}
