using StreamRouting.Analysis.Distributions;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths.Reliable;

/// <summary>A path, and its time in each sample.</summary>
internal sealed record SampledPath(int[] Arcs, double[] Times)
{
    private Pmf? pmf;

    public double Mean { get; } = Samples.Mean(Times);

    public Pmf Pmf => pmf ??= Pmf.OfSamples(Times);
}

/// <summary>
/// Whatever path is taken on from a vertex, weights · its samples is at least <c>ToGo</c> of that vertex.
/// </summary>
internal sealed record LinearBound(double[] Weights, double[] ToGo, int[] LeastPath)
{
    public double Of(ReadOnlySpan<double> prefix, int vertex) => Samples.Dot(Weights, prefix) + ToGo[vertex];
}

/// <summary>
/// An origin and a destination on a graph with aligned samples: sample m of every arc comes from the same moment. One
/// thread may use it.
/// </summary>
internal sealed class SampledTrip
{
    private readonly ShortestPaths search;
    private double[][]? quickest;

    /// <param name="graph">Any graph.</param>
    /// <param name="times">By arc, equally many and none negative. Null removes the arc.</param>
    /// <param name="origin">Where paths start.</param>
    /// <param name="destination">Where they end.</param>
    public SampledTrip(Digraph graph, double[]?[] times, int origin, int destination)
    {
        Graph = graph;
        Times = times;
        Origin = origin;
        Destination = destination;
        search = new ShortestPaths(graph);
        Width = Array.Find(times, each => each is not null)?.Length ?? 1;
        Means = Array.ConvertAll(times, each => each is null ? double.PositiveInfinity : Samples.Mean(each));
        search.To([destination], Means);
        MeanToGo = search.Distances.ToArray();
        FirstArcs = search.TreeArcs.ToArray();
        LeastMean = search.PathOf(origin) is { } arcs ? PathOf(arcs) : null;
    }

    public Digraph Graph { get; }

    public double[]?[] Times { get; }

    public int Origin { get; }

    public int Destination { get; }

    /// <summary>How many samples each arc has.</summary>
    public int Width { get; }

    public double[] Means { get; }

    /// <summary>By vertex, the least mean of any way on.</summary>
    public double[] MeanToGo { get; }

    /// <summary>By vertex, how that way begins.</summary>
    public int[] FirstArcs { get; }

    /// <summary>Null where there is no path.</summary>
    public SampledPath? LeastMean { get; }

    /// <summary>No path is wanted whose mean is above the least by more than this share of it.</summary>
    public double? MaxDetour { get; init; }

    /// <summary>Turns down paths that are loopless in the graph and not on the ground.</summary>
    public Predicate<int[]> IsSensible { get; init; } = _ => true;

    public double MaxMean => MaxDetour is { } detour ? Pareto.Slack(MeanToGo[Origin] * (1 + detour)) : double.MaxValue;

    /// <summary>
    /// By vertex, then sample: the least time to the destination for someone who knew which sample it would be.
    /// </summary>
    public double[][] QuickestToGo => quickest ??= SearchEverySample();

    public bool Wants(SampledPath path) => path.Mean <= MaxMean && IsSensible(path.Arcs);

    public SampledPath PathOf(int[] arcs)
    {
        var total = new double[Width];
        Array.ForEach(arcs, arc => Samples.Add(total, Times[arc], total));
        return new SampledPath(arcs, total);
    }

    /// <summary>By vertex, the first arc of the quickest way on in one sample.</summary>
    public int[] TreeOf(int sample)
    {
        search.To([Destination], Array.ConvertAll(Times, each => each?[sample] ?? double.PositiveInfinity));
        return search.TreeArcs.ToArray();
    }

    /// <summary>A weighted sum of the samples adds along a path, so one search bounds it from every vertex.</summary>
    public LinearBound BoundOn(double[] weights)
    {
        // No search can take an arc below zero. A loopless path gains at most what all of those offer.
        var costs = Array.ConvertAll(Times, each =>
            each is null ? double.PositiveInfinity : Samples.Dot(weights, each)
        );
        var gain = costs.Sum(cost => Math.Min(0, cost));
        search.To([Destination], Array.ConvertAll(costs, cost => Math.Max(0, cost)));
        return new LinearBound(
            weights,
            Array.ConvertAll(search.Distances.ToArray(), least => least + gain),
            search.PathOf(Origin)!
        );
    }

    private double[][] SearchEverySample()
    {
        var least = Array.ConvertAll(MeanToGo, _ => new double[Width]);
        var costs = new double[Graph.ArcCount];
        for (var sample = 0; sample < Width; sample++)
        {
            for (var arc = 0; arc < costs.Length; arc++)
            {
                costs[arc] = Times[arc]?[sample] ?? double.PositiveInfinity;
            }

            search.To([Destination], costs);
            for (var vertex = 0; vertex < least.Length; vertex++)
            {
                least[vertex][sample] = search.Distances[vertex];
            }
        }

        return least;
    }
}
