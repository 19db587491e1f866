using Google.OrTools.Graph;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>
/// The exact minimum-cost flow, for costs that are whole numbers. Cost scaling does not slow down as the network fills,
/// where augmenting paths would search all of it for every few units.
/// </summary>
internal static class QuickestFlow
{
    /// <exception cref="Core.BadInputException">Not everyone can get out.</exception>
    public static List<Gene> Solve(TimeExpansion network, CancellationToken cancellation)
    {
        // The solver cannot be interrupted, so a caller who gives up leaves it to finish alone.
        var solving = Task.Run(() => Loads(network), cancellation).WaitAsync(cancellation);
        return new CellLoads(network, solving.GetAwaiter().GetResult()).Paths();
    }

    private static int[] Loads(TimeExpansion network)
    {
        var graph = network.Graph;
        var units = network.Problem.Units;
        var useful = Enumerable
            .Range(0, graph.ArcCount)
            .Where(cell => double.IsFinite(network.ToGo[graph.Heads[cell]]))
            .ToList();

        // Among equally quick plans the fewest arcs win, so that units wait at home and do not circle. No cycle has
        // enough arcs to outweigh one unit of true cost.
        long Cost(int cell) => ((long)network.Price(cell, 1) * (graph.VertexCount + 1)) + 1;
        using var flow = new MinCostFlow();
        useful.ForEach(cell =>
            flow.AddArcWithCapacityAndUnitCost(
                graph.Tails[cell],
                graph.Heads[cell],
                Math.Min(units, network.Capacity(cell)),
                Cost(cell)
            )
        );

        // The sink comes right after the sources.
        foreach (var (vertex, supply) in network.Problem.Supplies.Select(supply => supply.Units).Append(-units).Index())
        {
            flow.SetNodeSupply(vertex, supply);
        }

        if (flow.SolveMaxFlowWithMinCost() is not MinCostFlowBase.Status.OPTIMAL and var status)
        {
            throw new InvalidOperationException($"The flow solver ended as {status}.");
        }

        var loads = new int[graph.ArcCount];
        foreach (var (arc, cell) in useful.Index())
        {
            loads[cell] = (int)flow.Flow(arc);
        }

        return loads;
    }
}
