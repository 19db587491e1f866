using StreamRouting.Analysis.Paths;
using StreamRouting.Core;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Equilibrium;

internal static class Circuity
{
    public const int MaxPaths = 10_000;

    // Those with needless loops are found too, and may far outnumber the rest.
    private const int MaxTried = 20 * MaxPaths;

    /// <summary>
    /// Every loopless route whose free-flow time is at most <paramref name="ratio"/> times the least, quickest first.
    /// </summary>
    public static List<int[]> Paths(
        AssignmentProblem problem,
        NodeId from,
        NodeId to,
        double ratio,
        CancellationToken cancellation = default
    )
    {
        var roads = problem.Roads;
        var paths = new List<int[]>();
        var longest = (double?)null;
        var tried = 0;
        var minutes = roads.OnArcs(problem.Links.Select(link => link.FreeFlow));
        foreach (var path in KShortestPaths.Between(roads.Graph, minutes, from.Index, roads.ArrivalAt(to)))
        {
            cancellation.ThrowIfCancellationRequested();
            if (path.Cost > (longest ??= Pareto.Slack(ratio * path.Cost)))
            {
                break;
            }

            if (roads.LinksOf(path.Arcs) is var links && roads.IsSensible(links))
            {
                paths.Add(links);
            }

            if (paths.Count > MaxPaths || ++tried > MaxTried)
            {
                throw new BadInputException(
                    $"More than {MaxPaths:N0} routes lie within a circuity of {ratio}; "
                        + $"try {Math.Floor(1000 * ratio * path.Cost / longest.Value) / 1000}."
                );
            }
        }

        return paths.Count > 0
            ? paths
            : throw new BadInputException(
                $"There is no route from {UserText.Quote(problem.Network[from].Id)} to "
                    + $"{UserText.Quote(problem.Network[to].Id)}."
            );
    }
}
