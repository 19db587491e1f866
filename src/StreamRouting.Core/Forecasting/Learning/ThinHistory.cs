using StreamRouting.Core.History;

namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// The history of the links that only single vehicles have timed. One such time says little, so a link's own cells
/// cannot give its usual day as a detector's can.
/// </summary>
internal sealed class ThinHistory(int linkCount)
{
    // With fewer cells than this there is too little to tell like roads by.
    private const int LeastCells = 2000;

    // The variance of one vehicle's time on a link over the square of the mean, as in most cities.
    private const float Dispersion = 0.5f;

    // The whole network's scatter counts as this many of a link's own cells.
    private const float CellsOfPrior = 10;

    // A vehicle that takes longer than this many times free flow has stopped for some reason of its own.
    private const float MaxSlowness = 3.2f;

    private readonly Summary?[] links = new Summary?[linkCount];

    public bool CanBeFitted =>
        linkCount <= LinkRegression.MaxLinks && links.Sum(link => link?.Cells ?? 0L) >= LeastCells;

    /// <summary>
    /// A detector reports at a steady rate or by the clock, and about as many readings each time. Vehicles come when
    /// they come.
    /// </summary>
    public static bool IsThin(LinkHistory history)
    {
        var (steady, judged) = (0, 0);
        foreach (var (source, cells) in history.Days.SelectMany(day => day.Sources))
        {
            var (last, lastGap) = (-1, 0);
            for (var at = 0; at < cells.Length && source != Sample.Probes; at++)
            {
                if (cells[at].Readings is > 0 and var count)
                {
                    judged += lastGap > 0 ? 1 : 0;
                    steady +=
                        lastGap > 0
                        && (at - last == lastGap || cells[at].HalfMinutes == cells[last].HalfMinutes)
                        && Math.Abs(count - cells[last].Readings) <= 0.2 * count
                            ? 1
                            : 0;
                    (last, lastGap) = (at, last < 0 ? 0 : at - last);
                }
            }
        }

        return 2 * steady <= judged;
    }

    public bool Has(int link) => links[link] is not null;

    /// <summary>Different links may be added at once.</summary>
    public void Add(int link, ProfileEstimator past, IReadOnlyList<WeightedDate> dates)
    {
        var folds = new Folds(dates.Count);
        Span<(float Weight, float Sum)> bins = stackalloc (float, float)[Folds.Count * LinkFactors.Slots];
        var (cells, sum, squares) = (0, 0f, 0f);
        foreach (var (index, date) in dates.Index())
        {
            foreach (var (at, slowness) in (past.SlownessOn(index) ?? []).Index())
            {
                if (float.IsFinite(slowness))
                {
                    var moment = date.Moments[at];
                    var ratio = MathF.Exp(Math.Min(slowness, MaxSlowness));
                    ref var bin = ref bins[
                        (folds.Of(date.Day.Date, moment.Clock) * LinkFactors.Slots) + LinkFactors.SlotOf(moment)
                    ];
                    bin = (bin.Weight + date.Weight, bin.Sum + (date.Weight * ratio));
                    (cells, sum, squares) = (cells + 1, sum + ratio, squares + (ratio * ratio));
                }
            }
        }

        List<MeasuredTime> means = [];
        for (var at = 0; at < bins.Length; at++)
        {
            if (bins[at] is var (weight, total) && weight > 0)
            {
                var (fold, slot) = Math.DivRem(at, LinkFactors.Slots);
                means.Add(
                    new(
                        [new TimeTerm((link * LinkFactors.Slots) + slot, 1)],
                        0,
                        total / weight,
                        weight / Dispersion,
                        fold
                    )
                );
            }
        }

        links[link] =
            cells > 0 ? new Summary(cells, (cells * cells * squares / (sum * sum)) - cells, [.. means]) : null;
    }

    /// <summary>The mean time over free flow, for each link, slot and fold that has any.</summary>
    public List<MeasuredTime> Means(int withoutFold) =>
        [.. links.SelectMany(link => link?.Means ?? []).Where(mean => mean.Fold != withoutFold)];

    /// <summary>By link: the standard deviation of one vehicle's time, over the mean.</summary>
    public float[] Scatter()
    {
        var known = links.OfType<Summary>().ToList();
        var overall = known.Sum(link => link.Squares) / Math.Max(1, known.Sum(link => link.Cells - 1));
        return Array.ConvertAll(links, link =>
            MathF.Sqrt(
                Math.Max(0, (link?.Squares ?? 0) + (CellsOfPrior * overall)) / ((link?.Cells ?? 1) - 1 + CellsOfPrior)
            )
        );
    }

    /// <summary>The squares are those of the cells' differences from their mean, in units of that mean.</summary>
    private sealed record Summary(int Cells, float Squares, MeasuredTime[] Means);
}
