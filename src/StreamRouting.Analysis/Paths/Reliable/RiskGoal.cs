using StreamRouting.Analysis.Distributions;

namespace StreamRouting.Analysis.Paths.Reliable;

/// <summary>
/// The path of least mean + λ·risk or, with no λ, the front of mean against risk. Two bounds prune the search. A
/// monotone measure is at least that of taking each sample's own quickest way on. A convex one lies above its tangent
/// planes, and those add along a path.
/// </summary>
/// <remarks>
/// <para>
/// Zhang's (2017) data are not published, so the reliable-paths benchmark generates a network of that size: 529 nodes,
/// 1,270 arcs and 720 correlated samples. On their own machine, the source's heuristics took 400 s for the least mean +
/// SSD and were 2 to 6 % off, 330 s for 73 to 90 % of the front, and 98 to 1,011 s for the dominance sets. The exact
/// searches' times are in docs/planning/route-choice.md.
/// </para>
/// <para>
/// With SSD about each route's own mean, the least mean + 4·SSD takes a median of 0.005 s and the front 0.12 s, or 3.3
/// s at worst. On five of the trips, our GA found each optimum in 0.15 s, SPEA2 8 of 8 paths in 0.59 s, and SOSD-LC 25
/// of 33 in 0.17 s.
/// </para>
/// </remarks>
internal sealed class RiskGoal(SampledTrip trip, Risk asked, double? lambda) : PathGoal(trip)
{
    private const int TangentsEach = 6;
    private static readonly (double Mean, double Risk)[] FrontWeights = [(1, 0.3), (1, 1), (1, 3), (1, 10), (0, 1)];

    private readonly List<Cut> cuts = [];
    private readonly double[] optimistic = new double[trip.Width];
    private readonly List<(double Mean, double Risk)> gaps = [];
    private double[] risks = [];
    private long judged;
    private long undecided;
    private long nextTightening = 200;

    /// <summary>With its benchmark settled.</summary>
    public Risk Risk { get; } = asked.OrAbout(trip.LeastMean?.Mean ?? 0);

    protected override bool IsMonotone => Risk.IsMonotone;

    /// <summary>What is minimised: mean + λ·risk alone, or the mean and the risk.</summary>
    public double[] ObjectivesOf(SampledPath path) =>
        lambda is { } weight ? [path.Mean + (weight * Risk.Of(path.Times))] : [path.Mean, Risk.Of(path.Times)];

    protected override bool Covers(SampledPath x, SampledPath y) =>
        (lambda is not null || x.Mean <= Pareto.Slack(y.Mean)) && Pareto.Covers(ObjectivesOf(x), ObjectivesOf(y));

    protected override void BestChanged() => risks = [.. Best.Select(path => Risk.Of(path.Times))];

    // Frank and Wolfe's steps close in on the best mixture of paths, whose tangent is the tightest.
    protected override void Prepare()
    {
        foreach (
            var (onMean, onRisk) in !Risk.IsConvex ? []
            : lambda is { } weight ? [(1, weight)]
            : FrontWeights
        )
        {
            var mixture = Trip.LeastMean!.Times;
            for (var round = 0; round < TangentsEach; round++)
            {
                var path = Trip.PathOf(CutAt(mixture, onMean, onRisk));
                var step = 2.0 / (round + 2);
                Offer(path);
                mixture = [.. mixture.Zip(path.Times, (old, next) => old + (step * (next - old)))];
            }
        }
    }

    protected override bool IsHopeless(double[] prefix, int vertex, double leastMean) =>
        Best.Count > 0
        && (lambda is { } weight ? CannotWin(prefix, vertex, leastMean, weight) : FitsNoGap(prefix, vertex, leastMean));

    /// <summary>Adds the bound that a tangent gives, and returns the path that is best by it.</summary>
    private int[] CutAt(double[] samples, double onMean, double onRisk)
    {
        var (slopes, constant) = Risk.TangentAt(samples);
        var bound = Trip.BoundOn(Array.ConvertAll(slopes, slope => (onMean / Trip.Width) + (onRisk * slope)));
        cuts.Add(new Cut(onMean, onRisk, bound, onRisk * constant));
        return bound.LeastPath;
    }

    // A long search dwells where the bounds are loose. The best way on from there shows the direction that they lack.
    private void Tighten(double[] prefix, int vertex)
    {
        var samples = (double[])prefix.Clone();
        for (; vertex != Trip.Destination; vertex = Trip.Graph.Heads[Trip.FirstArcs[vertex]])
        {
            Samples.Add(samples, Trip.Times[Trip.FirstArcs[vertex]], samples);
        }

        CutAt(samples, 0, 1);
    }

    private bool CannotWin(double[] prefix, int vertex, double leastMean, double weight)
    {
        var best = Best[0].Mean + (weight * risks[0]);
        return best <= Pareto.Slack(leastMean)
            || cuts.Exists(cut => best <= Pareto.Slack(cut.Of(prefix, vertex)))
            || best <= Pareto.Slack(leastMean + (weight * LeastRisk(prefix, vertex)));
    }

    // The front is a staircase. A new point must lie below and left of one of its inner corners.
    private bool FitsNoGap(double[] prefix, int vertex, double leastMean)
    {
        var leastRisk = Pareto.Slack(LeastRisk(prefix, vertex));
        gaps.Clear();
        for (var at = 0; at <= Best.Count; at++)
        {
            gaps.Add((at < Best.Count ? Best[at].Mean : Trip.MaxMean, at > 0 ? risks[at - 1] : double.MaxValue));
        }

        var lastMean = Trip.MaxMean;
        gaps.RemoveAll(gap => (gap.Mean < lastMean && gap.Mean <= Pareto.Slack(leastMean)) || gap.Risk <= leastRisk);
        for (var at = cuts.Count - 1; at >= 0 && gaps.Count > 0; at--)
        {
            var cut = cuts[at];
            var least = Pareto.Slack(cuts[at].Of(prefix, vertex));
            gaps.RemoveAll(gap => (cut.OnMean * gap.Mean) + (cut.OnRisk * gap.Risk) <= least);
        }

        if (gaps.Count > 0 && Risk.IsConvex && ++undecided >= nextTightening)
        {
            nextTightening += 100 + (nextTightening / 10);
            Tighten(prefix, vertex);
        }

        return gaps.Count == 0;
    }

    // This bound costs a search for each sample. Tangents mostly settle the matter in less, so they are given the first
    // try.
    private double LeastRisk(double[] prefix, int vertex)
    {
        if (!IsMonotone || (Risk.IsConvex && ++judged < Trip.Graph.ArcCount))
        {
            return 0;
        }

        Samples.Add(prefix, Trip.QuickestToGo[vertex], optimistic);
        return Risk.Of(optimistic);
    }

    /// <summary>A lower bound on OnMean · mean + OnRisk · risk.</summary>
    private sealed record Cut(double OnMean, double OnRisk, LinearBound Bound, double Constant)
    {
        public double Of(double[] prefix, int vertex) => Bound.Of(prefix, vertex) + Constant;
    }
}
