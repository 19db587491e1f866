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

    private readonly Summary?[] links = new Summary?[linkCount];

    public bool CanBeFitted =>
        linkCount <= LinkRegression.MaxLinks && links.Sum(link => link?.Cells ?? 0L) >= LeastCells;

    public bool Has(int link) => links[link] is not null;

    /// <summary>Different links may be added at once.</summary>
    /// <param name="link">The link.</param>
    /// <param name="sums">From <see cref="LinkRollup.Slots"/>.</param>
    /// <param name="newestWeight">What a cell of the newest date weighs in them.</param>
    public void Add(int link, long[] sums, long newestWeight)
    {
        if (sums is not [.., > 0 and var cells, var times, var squares])
        {
            return;
        }

        List<MeasuredTime> means = [];
        for (var bin = 0; bin < Folds.Count * LinkFactors.Slots; bin++)
        {
            if (sums[2 * bin] is > 0 and var weight)
            {
                var (fold, slot) = Math.DivRem(bin, LinkFactors.Slots);
                var mean = (float)((double)sums[(2 * bin) + 1] / weight / LinkRollup.Unit);
                var precision = (float)weight / newestWeight / Dispersion;
                means.Add(new([new TimeTerm((link * LinkFactors.Slots) + slot, 1)], 0, mean, precision, fold));
            }
        }

        var meanTime = (double)times / cells;
        var scatter = (squares * (double)LinkRollup.Unit / (meanTime * meanTime)) - cells;
        links[link] = times > 0 ? new Summary((int)cells, (float)scatter, [.. means]) : null;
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
