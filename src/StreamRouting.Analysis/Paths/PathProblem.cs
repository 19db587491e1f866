using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths;

/// <summary>Each arc's least time, and its time for one who has been under way so long.</summary>
internal readonly record struct ChangingTimes(double[] Least, Func<int, double, double> After);

/// <summary>A trip on a graph, with all that is known of its arcs.</summary>
/// <param name="Graph">Without the arcs that the vehicle may not use.</param>
/// <param name="Origin">Where paths start.</param>
/// <param name="Destination">Where they end.</param>
/// <param name="Attributes">By name, then arc: amounts that add along a path.</param>
internal sealed record PathProblem(
    Digraph Graph,
    int Origin,
    int Destination,
    OrderedDictionary<string, double[]> Attributes
)
{
    public const string Time = "time";

    /// <summary>By arc, aligned. Null removes an arc from the questions that read them.</summary>
    public double[]?[]? Samples { get; init; }

    /// <summary>Where times change: each arc's least, and its time for one who has been under way so long.</summary>
    public ChangingTimes? Changing { get; init; }

    /// <summary>Turns down paths that are loopless in the graph and not on the ground.</summary>
    public Predicate<int[]> IsSensible { get; init; } = _ => true;

    public double[] this[string attribute] =>
        Attributes.GetValueOrDefault(attribute)
        ?? throw new BadInputException(
            $"The links have no {UserText.Quote(attribute)}. Choose from {Method.Listed(Attributes.Keys)}."
        );

    /// <summary>A path's sum of each attribute but time.</summary>
    public Dictionary<string, double> TotalsOf(int[] arcs) =>
        Attributes
            .Where(attribute => !attribute.Key.Equals(Time, StringComparison.OrdinalIgnoreCase))
            .ToDictionary(attribute => attribute.Key, attribute => arcs.Sum(arc => attribute.Value[arc]));
}

/// <summary>A path that answers a question, with whatever the question measured.</summary>
internal sealed record ChosenPath(int[] Arcs, double? Mean)
{
    /// <summary>The weighted sum that was minimised.</summary>
    public double? Cost { get; init; }

    public double[]? Samples { get; init; }

    public double? Risk { get; init; }

    public double? Share { get; init; }

    /// <summary>Of a set of trade-offs, the one nearest to the best of everything.</summary>
    public bool IsCompromise { get; init; }
}

internal sealed record ChosenPaths(List<ChosenPath> Paths)
{
    /// <summary>The risk that was measured, with its benchmark settled.</summary>
    public Risk? Risk { get; init; }

    /// <summary>
    /// Where the budget ended an exact search on samples: every path with a lower mean was considered.
    /// </summary>
    public double? SearchedToMean { get; init; }

    /// <summary>For logit shares, by arc.</summary>
    public double[]? ArcUse { get; init; }
}
