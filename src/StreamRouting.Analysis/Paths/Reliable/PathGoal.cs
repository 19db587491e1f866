using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Paths.Reliable;

/// <summary>
/// Something wanted of a path's samples, and the exact search for it. No measure of risk adds along a path, and
/// dominance between two beginnings does not survive a correlated ending. So the search lists loopless paths by rising
/// mean, and gives a beginning up only when a bound shows that no ending can better the paths in hand.
/// </summary>
internal abstract class PathGoal(SampledTrip trip)
{
    // How many numbers each vertex remembers of the beginnings that have passed it.
    private const int Memory = 4096;

    /// <summary>
    /// The best of the paths offered, by rising mean. Of paths that tie in all that is wanted, one stands for the rest.
    /// </summary>
    public List<SampledPath> Best { get; } = [];

    protected SampledTrip Trip => trip;

    /// <summary>Whether a path that is slower in no sample is sure to be as good.</summary>
    protected abstract bool IsMonotone { get; }

    public void Offer(SampledPath path)
    {
        if (trip.Wants(path) && Pareto.Admit(Best, path, Covers))
        {
            Best.Sort((x, y) => x.Mean.CompareTo(y.Mean));
            BestChanged();
        }
    }

    /// <summary>
    /// Makes <see cref="Best"/> exact, and gives null. If the budget ends first, it gives the mean below which every
    /// path has been considered.
    /// </summary>
    public double? Search(SearchBudget budget)
    {
        if (trip.LeastMean is null)
        {
            return null;
        }

        Offer(trip.LeastMean);
        Prepare();
        var graph = trip.Graph;
        var prefix = new double[trip.Width];
        var passed = new List<double[]>?[graph.VertexCount];
        var queue = new PriorityQueue<PathLabel?, double>();
        queue.Enqueue(null, trip.LeastMean.Mean);
        while (queue.TryDequeue(out var label, out var leastMean))
        {
            if (!budget.TrySpend())
            {
                return leastMean;
            }

            Array.Clear(prefix);
            for (var link = label; link is not null; link = link.Before)
            {
                Samples.Add(prefix, trip.Times[link.Arc], prefix);
            }

            var vertex = label is null ? trip.Origin : graph.Heads[label.Arc];
            if (vertex == trip.Destination)
            {
                Offer(new SampledPath(PathLabel.ArcsOf(label), [.. prefix]));
            }
            else if (!(IsMonotone && IsOutrun(passed[vertex] ??= [], prefix)) && !IsHopeless(prefix, vertex, leastMean))
            {
                Extend(label, vertex, Samples.Mean(prefix), queue);
            }
        }

        return null;
    }

    /// <summary>Whether one path makes another needless.</summary>
    protected abstract bool Covers(SampledPath x, SampledPath y);

    /// <summary>Works out bounds, and offers the paths that turn up on the way.</summary>
    protected abstract void Prepare();

    /// <summary>Whether every way on from a beginning with these samples is covered by a path in hand.</summary>
    protected abstract bool IsHopeless(double[] prefix, int vertex, double leastMean);

    protected virtual void BestChanged() { }

    // Being slower in every sample is the one comparison that does survive any ending. It keeps ties from multiplying.
    private static bool IsOutrun(List<double[]> earlier, double[] prefix)
    {
        if (earlier.Exists(other => Pareto.Covers(other, prefix)))
        {
            return true;
        }

        if (earlier.Count * prefix.Length < Memory)
        {
            earlier.Add([.. prefix]);
        }

        return false;
    }

    private void Extend(PathLabel? label, int vertex, double mean, PriorityQueue<PathLabel?, double> queue)
    {
        foreach (var arc in trip.Graph.ArcsFrom(vertex))
        {
            var head = trip.Graph.Heads[arc];
            var leastMean = mean + trip.Means[arc] + trip.MeanToGo[head];
            if (leastMean <= trip.MaxMean && head != vertex && !PathLabel.Touches(label, trip.Graph.Tails, head))
            {
                queue.Enqueue(new PathLabel(arc, label), leastMean);
            }
        }
    }
}
