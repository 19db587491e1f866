using StreamRouting.Core.Time;

namespace StreamRouting.Core.History;

/// <summary>Everything stored of one link on one local date: for each source, a cell for each interval.</summary>
internal sealed class LinkDay(LocalDay day)
{
    private readonly SortedList<string, Cell[]> sources = new(1, StringComparer.Ordinal);

    public LocalDay Day => day;

    /// <summary>
    /// By sensor id or <see cref="Sample.Probes"/>, in ordinal order. Cell 0 is <see cref="LocalDay.First"/>.
    /// </summary>
    public IReadOnlyDictionary<string, Cell[]> Sources => sources;

    /// <summary>
    /// Two records of one date as one. Of two cells the one with more readings stands, or else the newer, so that
    /// merging again changes nothing.
    /// </summary>
    public static LinkDay? Merge(LinkDay? older, LinkDay? newer)
    {
        if (older is null || newer is null)
        {
            return older ?? newer;
        }

        var merged = new LinkDay(newer.Day);
        foreach (var (source, cells) in older.Sources.Concat(newer.Sources))
        {
            var kept = merged.CellsOf(source);
            for (var at = 0; at < kept.Length; at++)
            {
                kept[at] = cells[at].Readings >= kept[at].Readings ? cells[at] : kept[at];
            }
        }

        return merged;
    }

    public bool HasSpeeds(Range intervals)
    {
        for (var source = 0; source < sources.Count; source++)
        {
            foreach (ref readonly var cell in sources.GetValueAtIndex(source).AsSpan(intervals))
            {
                if (cell.Speeds > 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The cells of a source, for writing. A new source starts empty.</summary>
    public Cell[] CellsOf(string source) =>
        sources.TryGetValue(source, out var cells) ? cells : sources[source] = new Cell[day.Length];
}
