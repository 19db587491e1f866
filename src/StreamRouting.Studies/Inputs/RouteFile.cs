using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Studies.Inputs;

/// <summary>The routes of an assignment, from which a later one can start.</summary>
internal static class RouteFile
{
    public static ResultTable Of(EquilibriumSolver solver)
    {
        var network = solver.Problem.Network;
        var costs = solver.Problem.Links.Zip(solver.Loads.Flows, (link, flow) => link.Cost(flow)).ToArray();
        return new ResultTable(
            network,
            ["from", "to", "driver", "flow", "cost", "links"],
            solver.RouteSets.SelectMany(each =>
                each.Set.Routes.ToArray()
                    .Where(route => route.Flow > 0)
                    .Select(route => new ResultRow(
                        route.Links,
                        [
                            network[each.Pair.From].Id,
                            network[each.Pair.To].Id,
                            each.Set.Driver == UserClass.Guided ? "guided" : "selfish",
                            route.Flow,
                            route.Sum(costs),
                            ResultTable.FormatLinks(network, route.Links),
                        ]
                    ))
            )
        );
    }

    /// <summary>
    /// Routes that the network no longer allows are left out, since a warm start usually follows an edit.
    /// </summary>
    public static List<PathWithFlow> Read(string path, RoadNetwork network, Action<string> note)
    {
        using var table = Table.Open(path, "flow", "links");
        var flow = table.Column("flow");
        var links = table.Column("links");
        var routes = new List<PathWithFlow>();
        var stale = 0;
        while (table.Next())
        {
            var ids = table.Text(links)?.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                ?? throw table.Error("links is empty.");
            var route = new PathWithFlow(
                [
                    .. ids.Select(id =>
                        (network.FindLink(id) ?? network.FindLink(Uri.UnescapeDataString(id)))?.Index ?? -1
                    ),
                ],
                table.RequiredAmount(flow)
            );
            if (IsAllowed(route.Links, network))
            {
                routes.Add(route);
            }
            else
            {
                stale++;
            }
        }

        if (stale > 0)
        {
            note($"{stale:N0} routes of {path} cannot be driven on this network, and are left out.");
        }

        return routes.Count > 0
            ? routes
            : throw new BadInputException($"{path} has no route that can be driven on this network.");
    }

    private static bool IsAllowed(int[] links, RoadNetwork network) =>
        !links.Contains(-1)
        && links.Distinct().Count() == links.Length
        && links.Zip(links.Skip(1), (from, to) => new Turn(new(from), new(to))).All(network.Roads.Allows);
}
