using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Paths.Reliable;

/// <summary>
/// The paths that no other dominates stochastically at order 1, 2 or 3. A beginning is judged by a distribution that
/// dominates all its endings: that of taking each sample's own quickest way on. From order 2 this is sharpened, since
/// dominance there compares the sums of the k slowest samples, and a sum over any k samples adds along a path.
/// </summary>
internal sealed class DominanceGoal(SampledTrip trip, int order) : PathGoal(trip)
{
    private static readonly double[] TailShares = [0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1];

    private readonly List<(int Count, LinearBound Bound)> tails = [];
    private readonly double[] optimistic = new double[trip.Width];
    private readonly double[] sums = new double[trip.Width + 1];
    private readonly List<int> hull = [];

    protected override bool IsMonotone => true;

    protected override bool Covers(SampledPath x, SampledPath y) => StochasticDominance.Covers(x.Pmf, y.Pmf, order);

    // The slowest samples are first taken to be those of the least-mean path, and then of the path that does best on
    // those.
    protected override void Prepare()
    {
        foreach (var count in TailShares.Select(share => (int)Math.Ceiling(share * Trip.Width)).Distinct())
        {
            var path = Trip.LeastMean!;
            for (var round = 0; round < (count < Trip.Width ? 2 : 1); round++)
            {
                var weights = new double[Trip.Width];
                foreach (var slow in path.Times.Index().OrderByDescending(sample => sample.Item).Take(count))
                {
                    weights[slow.Index] = 1;
                }

                tails.Add((count, Trip.BoundOn(weights)));
                Offer(path = Trip.PathOf(tails[^1].Bound.LeastPath));
            }
        }
    }

    protected override bool IsHopeless(double[] prefix, int vertex, double leastMean)
    {
        // Sorting is what costs, and it can wait until there is a choice to make.
        if (Trip.Graph.ArcsFrom(vertex).Length == 1 || Best.Count == 0)
        {
            return false;
        }

        Samples.Add(prefix, Trip.QuickestToGo[vertex], optimistic);
        Array.Sort(optimistic);
        if (order > 1)
        {
            Sharpen(prefix, vertex);
        }

        var bound = Pmf.OfSamples(optimistic);
        return Best.Exists(path => StochasticDominance.Covers(path.Pmf, bound, order));
    }

    // The sum of the k slowest samples is concave in k, so it lies above the upper hull of all its lower bounds. The
    // slopes of that hull are the samples of the best distribution that is still possible.
    private void Sharpen(double[] prefix, int vertex)
    {
        for (var count = 1; count < sums.Length; count++)
        {
            sums[count] = sums[count - 1] + optimistic[^count];
        }

        tails.ForEach(tail => sums[tail.Count] = Math.Max(sums[tail.Count], tail.Bound.Of(prefix, vertex)));
        hull.Clear();
        for (var count = 0; count < sums.Length; count++)
        {
            while (hull is [.., var before, var last] && Slope(before, last) <= Slope(last, count))
            {
                hull.RemoveAt(hull.Count - 1);
            }

            hull.Add(count);
        }

        for (var at = 1; at < hull.Count; at++)
        {
            optimistic.AsSpan(^hull[at]..^hull[at - 1]).Fill(Slope(hull[at - 1], hull[at]));
        }

        double Slope(int from, int to) => (sums[to] - sums[from]) / (to - from);
    }
}
