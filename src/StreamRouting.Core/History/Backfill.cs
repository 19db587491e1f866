namespace StreamRouting.Core.History;

/// <summary>The rule for readings that come after their cell was sealed, when only its sums remain.</summary>
internal static class Backfill
{
    /// <summary>
    /// Readings in half minutes that the cell lacks are certainly new, and are added. The others may be duplicates:
    /// they replace the cell if they are at least as many as it holds, which also lets a corrected file mend history,
    /// and are otherwise <paramref name="unused"/>, so that half a replay never overwrites a whole one.
    /// </summary>
    public static Cell Combine(Cell sealedCell, ReadOnlySpan<Sample> samples, out int unused)
    {
        var added = sealedCell;
        var repeats = default(Cell);
        var alone = default(Cell);
        foreach (var sample in samples)
        {
            alone = alone.Add(sample);
            if (sealedCell.Covers(sample))
            {
                repeats = repeats.Add(sample);
            }
            else if (sealedCell.Readings > 0 && added.Readings < Cell.MaxReadings)
            {
                added = added.Add(sample);
            }
        }

        var replaces = repeats.Readings >= sealedCell.Readings && repeats.Speeds >= sealedCell.Speeds;
        unused = replaces ? 0 : sealedCell.Readings + samples.Length - added.Readings;
        return replaces ? alone : added;
    }
}
