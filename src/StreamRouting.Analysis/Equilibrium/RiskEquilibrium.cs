using StreamRouting.Analysis.Distributions;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Equilibrium;

/// <summary>
/// Link flows, the gap in each round, each pair's front in the last, and how many of those were cut short.
/// </summary>
internal sealed record RiskFlows(double[] Flows, List<double> Gaps, List<RatedPath>[] Fronts, int PartialFronts);

/// <summary>
/// Zhang's MSA-RPA: drivers use every route that no other beats in both mean and semi-standard deviation, the more the
/// nearer it lies to the ideal of free flow with no risk. Loadings are averaged until they agree with the flows that
/// gave rise to them.
/// </summary>
/// <remarks>
/// The distance from the ideal is taken with its square root, which gives the published shares. A route enters or
/// leaves a front all at once, so the gap need not get small: with its own power of 4, Sioux Falls stays near 0.03.
/// </remarks>
/// <param name="Problem">Its curves give the links' mean times.</param>
/// <param name="Sds">Of each link's time, whatever its flow.</param>
internal sealed record RiskEquilibrium(AssignmentProblem Problem, double[] Sds)
{
    /// <summary>Each round factorises a matrix of links by links.</summary>
    public const int MaxLinks = 1000;

    public const long MaxSamples = 20_000_000;
    public const int LabelsPerPair = 20_000;

    /// <summary>Between the times of links that share a node.</summary>
    public double Correlation { get; init; } = 0.5;

    /// <summary>Whether it holds between all links instead.</summary>
    public bool AllCorrelated { get; init; }

    /// <summary>Lateness is counted from this multiple of a pair's least free-flow time.</summary>
    public double Benchmark { get; init; } = 1;

    public int Draws { get; init; } = 1000;

    public int Seed { get; init; } = 1;

    public int MaxRounds { get; init; } = 200;

    /// <summary>The source's rule: a link's time at plain equilibrium, times its flow over its capacity.</summary>
    public static double[] SdsAt(EquilibriumSolver plain) =>
        [
            .. plain.Problem.Links.Zip(plain.Loads.Flows, (link, flow) =>
                link.Rise > 0 ? link.Time(flow) * flow / link.Capacity : 0
            ),
        ];

    public static void CheckSize(AssignmentProblem problem, int draws)
    {
        if (
            problem.Links.Length > MaxLinks
            || (long)draws * Math.Max(problem.Roads.Graph.VertexCount, problem.Links.Length) > MaxSamples
        )
        {
            throw new BadInputException(
                $"This takes at most {MaxLinks:N0} links, and {MaxSamples:N0} links × draws. "
                    + $"Here are {problem.Links.Length:N0} links and {draws:N0} draws."
            );
        }
    }

    /// <summary>
    /// In inverse proportion to the distance from the ideal, with each objective measured in its sds over the front.
    /// </summary>
    public static double[] Shares(IReadOnlyList<RatedPath> front, double idealMean)
    {
        var means = Variance(front.Select(path => path.Mean));
        var ssds = Variance(front.Select(path => path.Ssd));
        var nearness = front
            .Select(path =>
                front.Count == 1
                    ? 1
                    : 1 / Math.Sqrt((Math.Pow(path.Mean - idealMean, 2) / means) + (path.Ssd * path.Ssd / ssds))
            )
            .ToArray();
        return Array.ConvertAll(nearness, each => each / nearness.Sum());

        static double Variance(IEnumerable<double> values) => Math.Pow(Samples.Sd([.. values]), 2);
    }

    /// <summary>The gap is Σ|flow − loading| / Σ flow.</summary>
    public RiskFlows Solve(double gap, Action<double>? roundDone = null, CancellationToken cancellation = default)
    {
        CheckSize(Problem, Draws);
        var roads = Problem.Roads;
        var pairs = Problem.Pairs;
        var byDestination = Enumerable.Range(0, pairs.Length).GroupBy(pair => roads.ArrivalAt(pairs[pair].To)).ToList();
        var ideals = Problem.LeastCosts(Problem.FreeFlowCosts(), cancellation);
        var sampler = new CorrelatedTimes(Sds, CorrelationOf, Draws, Seed);
        var flows = new double[Sds.Length];
        var gaps = new List<double>();
        var fronts = Array.ConvertAll(pairs, _ => new List<RatedPath>());
        for (var round = 1; ; round++)
        {
            var times = sampler.Sample([.. Problem.Links.Zip(flows, (link, flow) => link.Time(flow))], cancellation);
            double[][] costs =
            [
                .. times.Zip(Problem.Links, (draws, link) =>
                    link.Charge == 0 ? draws : Array.ConvertAll(draws, time => time + link.Charge)
                ),
                .. Enumerable.Repeat(new double[Draws], roads.Graph.ArcCount - roads.LinkCount),
            ];
            var means = roads.OnArcs(Problem.Links.Zip(flows, (link, flow) => link.Cost(flow)));
            var partial = 0;
            ParallelJobs.For(
                byDestination.Count,
                inParallel: true,
                at =>
                {
                    var search = new SsdFronts(roads.Graph, means, costs, byDestination[at].Key);
                    foreach (var pair in byDestination[at])
                    {
                        var budget = new SearchBudget(LabelsPerPair, cancellation);
                        fronts[pair] = search.From(
                            pairs[pair].From.Index,
                            Benchmark * ideals[pair],
                            fronts[pair],
                            budget
                        );
                        Interlocked.Add(ref partial, budget.RanOut ? 1 : 0);
                    }
                },
                cancellation
            );

            var loaded = Load(fronts, ideals);
            if (round > 1)
            {
                gaps.Add(flows.Zip(loaded, (flow, load) => Math.Abs(flow - load)).Sum() / flows.Sum());
                roundDone?.Invoke(gaps[^1]);
                if (gaps[^1] <= gap || gaps.Count >= MaxRounds)
                {
                    return new RiskFlows(flows, gaps, fronts, partial);
                }
            }

            flows = [.. flows.Zip(loaded, (flow, load) => flow + ((load - flow) / round))];
        }
    }

    private double[] Load(List<RatedPath>[] fronts, double[] ideals)
    {
        var loaded = new double[Sds.Length];
        for (var pair = 0; pair < fronts.Length; pair++)
        {
            foreach (var (path, share) in fronts[pair].Zip(Shares(fronts[pair], ideals[pair])))
            {
                Array.ForEach(Problem.Roads.LinksOf(path.Arcs), link =>
                    loaded[link] += share * Problem.Pairs[pair].Volume
                );
            }
        }

        return loaded;
    }

    private double CorrelationOf(int one, int other)
    {
        var graph = Problem.Network.Graph;
        return AllCorrelated || Touches(graph, one, graph.Tails[other]) || Touches(graph, one, graph.Heads[other])
            ? Correlation
            : 0;
    }

    private static bool Touches(Digraph graph, int link, int node) =>
        graph.Tails[link] == node || graph.Heads[link] == node;
}
