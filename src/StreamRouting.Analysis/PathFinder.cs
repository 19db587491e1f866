using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis;

/// <summary>A route that is chosen before leaving.</summary>
public sealed class FixedPath
{
    internal FixedPath(
        IReadOnlyList<string> links,
        double mean,
        double? risk,
        IReadOnlyDictionary<string, double> totals
    )
    {
        Links = links;
        Mean = mean;
        Risk = risk;
        Totals = totals;
    }

    /// <summary>The ids of its links, in the order of travel.</summary>
    public IReadOnlyList<string> Links { get; }

    /// <summary>Its expected time.</summary>
    public double Mean { get; }

    /// <summary>Its risk, where the question measured one.</summary>
    public double? Risk { get; }

    /// <summary>The sum of each attribute along it.</summary>
    public IReadOnlyDictionary<string, double> Totals { get; }
}

/// <summary>The paths that answer a question.</summary>
public sealed class PathSet
{
    internal PathSet(IReadOnlyList<FixedPath> paths, bool isComplete)
    {
        Paths = paths;
        IsComplete = isComplete;
    }

    /// <summary>Empty where there is no route.</summary>
    public IReadOnlyList<FixedPath> Paths { get; }

    /// <summary>
    /// False if the search ended at <see cref="PathFinder.Budget"/>, so that a better path may be missing.
    /// </summary>
    public bool IsComplete { get; }
}

/// <summary>
/// Finds fixed routes, exactly, on links with aligned samples of their times: sample m of every link comes from the
/// same moment, so links that are slow together are seen to be. Once its links are added, any number of threads may ask
/// it.
/// </summary>
public sealed class PathFinder
{
    private readonly OrderedDictionary<string, (Arc Ends, double[] Times)> links = [];
    private readonly Dictionary<string, int> nodes = [];
    private readonly OrderedDictionary<string, Dictionary<string, double>> attributes = new(
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>The most partial paths that one search may look at. By default a million.</summary>
    public long Budget { get; init; } = SearchBudget.DefaultLabels;

    /// <summary>Adds a one-way link. Parallel links are allowed.</summary>
    /// <param name="id">Its name, which no other link has.</param>
    /// <param name="from">The node that it leaves.</param>
    /// <param name="to">The node that it reaches.</param>
    /// <param name="times">Equally likely, none negative, and as many as every other link has.</param>
    public PathFinder AddLink(string id, string from, string to, params ReadOnlySpan<double> times)
    {
        var samples = times.ToArray();
        if (
            samples.Length == 0
            || !Array.TrueForAll(samples, IsAmount)
            || (links.Count > 0 && links.GetAt(0).Value.Times.Length != samples.Length)
        )
        {
            throw new ArgumentException(
                "Every link needs the same number of times, at least one, each from 0 to 1e12.",
                nameof(times)
            );
        }

        return links.TryAdd(id, (new Arc(NodeOf(from), NodeOf(to)), samples))
            ? this
            : throw new ArgumentException($"There is a link '{id}' already.", nameof(id));
    }

    /// <summary>
    /// Gives a link an amount of something else that adds along a route, such as a toll. Other links have none.
    /// </summary>
    public PathFinder SetAttribute(string id, string attribute, double amount)
    {
        if (
            !links.ContainsKey(id)
            || !IsAmount(amount)
            || attribute.Equals(PathProblem.Time, StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new ArgumentException(
                "The link must exist, the attribute must not be time, and the amount must be from 0 to 1e12."
            );
        }

        attributes.TryAdd(attribute, []);
        attributes[attribute][id] = amount;
        return this;
    }

    /// <summary>The quickest loopless routes, by rising mean.</summary>
    public PathSet Quickest(string from, string to, int count, CancellationToken cancellation = default) =>
        Find(from, to, PathQuery.To("shortest") with { Count = count }, cancellation);

    /// <summary>The routes that no other beats in mean time and in every attribute.</summary>
    public PathSet TradeOffs(string from, string to, CancellationToken cancellation = default) =>
        Find(from, to, PathQuery.To("tradeoffs"), cancellation);

    /// <summary>The one route of least mean + <paramref name="lambda"/> · risk.</summary>
    public PathSet MostReliable(
        string from,
        string to,
        Risk risk,
        double lambda = 1,
        CancellationToken cancellation = default
    ) => Find(from, to, PathQuery.To("reliable") with { Risk = risk, Lambda = lambda }, cancellation);

    /// <summary>The routes that no other beats in both mean and risk, from the quickest to the safest.</summary>
    public PathSet Front(string from, string to, Risk risk, CancellationToken cancellation = default) =>
        Find(from, to, PathQuery.To("front") with { Risk = risk }, cancellation);

    /// <summary>
    /// The routes that no other dominates stochastically: at order 1 for anyone who prefers less time, at 2 for those
    /// who dislike risk, and at 3 for those who most fear the worst.
    /// </summary>
    public PathSet Undominated(string from, string to, int order = 2, CancellationToken cancellation = default) =>
        Find(from, to, PathQuery.To("undominated") with { Order = order }, cancellation);

    private static bool IsAmount(double amount) => amount is >= 0 and <= LinkData.MaxAmount;

    private int NodeOf(string name) => nodes.TryAdd(name, nodes.Count) ? nodes.Count - 1 : nodes[name];

    private PathSet Find(string from, string to, PathQuery query, CancellationToken cancellation)
    {
        int Known(string node) =>
            nodes.TryGetValue(node, out var vertex)
                ? vertex
                : throw new ArgumentException($"There is no node '{node}'.");
        var data = new LinkData();
        var budget = new SearchBudget(Budget, cancellation);
        data.SetSamples([.. links.Values.Select(link => link.Times)]);
        foreach (var (name, amounts) in attributes)
        {
            data.Attributes[name] = [.. links.Keys.Select(id => amounts.GetValueOrDefault(id))];
        }

        var graph = new Digraph(nodes.Count, [.. links.Values.Select(link => link.Ends)]);
        var problem = new PathProblem(graph, Known(from), Known(to), data.Attributes) { Samples = data.Samples };
        try
        {
            var paths = PathSearch
                .Run(problem, query, budget)
                .Paths.ConvertAll(path => new FixedPath(
                    Array.ConvertAll(path.Arcs, arc => links.GetAt(arc).Key),
                    path.Mean ?? 0,
                    path.Risk,
                    problem.TotalsOf(path.Arcs)
                ));
            return new PathSet(paths, !budget.RanOut);
        }
        catch (BadInputException fault)
        {
            throw new ArgumentException(fault.Message, fault);
        }
    }
}
