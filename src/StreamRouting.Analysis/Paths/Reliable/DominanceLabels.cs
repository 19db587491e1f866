using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Paths.Reliable;

/// <summary>
/// SDT-LC of Zhang (2017): FOSD-LC, SOSD-LC and TOSD-LC. It compares the endings of paths by their own distributions,
/// so it can lose the best path where arcs are correlated.
/// </summary>
internal static class DominanceLabels
{
    // Unlike the exact search it keeps the samples of every label, so those are paid for too.
    private const int SamplesPerLabel = 50;

    public static IEnumerable<SampledPath> Of(SampledTrip trip, int order, SearchBudget budget)
    {
        var kept = LabelCorrecting.Run(
            trip.Graph,
            trip.Destination,
            trip.PathOf([]),
            Prepend,
            (x, y) => StochasticDominance.Covers(x.Pmf, y.Pmf, order),
            budget
        );
        return kept[trip.Origin].Select(path => trip.PathOf(path.Arcs));

        SampledPath? Prepend(int arc, SampledPath rest)
        {
            if (trip.Times[arc] is not { } times || !budget.TrySpend(trip.Width / SamplesPerLabel))
            {
                return null;
            }

            var total = new double[trip.Width];
            Samples.Add(times, rest.Times, total);
            return new SampledPath([], total);
        }
    }
}
