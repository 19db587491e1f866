namespace StreamRouting.Analysis.Estimation;

internal readonly record struct RowTerm(int Row, double Weight);

/// <summary>Translates between paths and the readings that they bear on.</summary>
internal sealed class EvidenceRows(FlowModel model, IReadOnlyList<Evidence> evidence)
{
    private readonly PathPricer pricer = new(model);
    private readonly ILookup<int?, int> rowsOfGroup = Enumerable
        .Range(0, evidence.Count)
        .ToLookup(row => evidence[row].Group);
    private readonly ILookup<int, RowTerm> rowsOfArc = evidence
        .SelectMany(
            (each, row) => (each.Measure?.Terms ?? []).Select(term => (term.Arc, Use: new RowTerm(row, term.Weight)))
        )
        .ToLookup(term => term.Arc, term => term.Use);

    public FlowModel Model => model;

    public IReadOnlyList<Evidence> Evidence => evidence;

    /// <summary>What one traveller on a path adds to each reading.</summary>
    public IEnumerable<RowTerm> TermsOf(int group, int[] arcs) =>
        arcs.SelectMany(arc => rowsOfArc[arc])
            .Concat(
                rowsOfGroup[group].Select(row => new RowTerm(row, arcs.Sum(model.Duration) / model.Groups[group].Size))
            )
            .AggregateBy(term => term.Row, 0.0, (sum, term) => sum + term.Weight)
            .Select(term => new RowTerm(term.Key, term.Value));

    /// <summary>The travellers, or their steps, that make one unit of a reading.</summary>
    public double UnitOf(Evidence reading) => reading.Group is { } group ? model.Groups[group].Size : 1;

    public PricedPath[] Quickest(CancellationToken cancellation) =>
        pricer.Cheapest(
            Enumerable.Range(0, model.Groups.Count),
            new double[model.Graph.ArcCount],
            [.. model.Groups.Select(_ => 1.0)],
            cancellation
        );

    /// <summary>
    /// By group, when arcs have these costs and each unit of a reading has a price. The costs are overwritten.
    /// </summary>
    public PricedPath[] Cheapest(
        IEnumerable<int> groups,
        double[] costs,
        IEnumerable<double> prices,
        CancellationToken cancellation
    )
    {
        var stepPrices = new double[model.Groups.Count];
        foreach (var (each, price) in evidence.Zip(prices).Where(row => row.Second != 0))
        {
            foreach (var (arc, weight) in each.Measure?.Terms ?? [])
            {
                costs[arc] += price * weight;
            }

            if (each.Group is { } group)
            {
                stepPrices[group] += price / model.Groups[group].Size;
            }
        }

        return pricer.Cheapest(groups, costs, stepPrices, cancellation);
    }
}
