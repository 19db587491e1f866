namespace StreamRouting.Analysis.Equilibrium;

/// <summary>What a solver's flows come to, in minutes. Waits at meters are not counted.</summary>
/// <param name="Objective">Beckmann's, where all are selfish. Otherwise the total cost, which guidance
/// minimises.</param>
/// <param name="TotalCost">Vehicle-minutes an hour, with tolls and distance at their weights.</param>
/// <param name="MeanCost">Of a trip.</param>
/// <param name="GreatestCost">Of the dearest route in use.</param>
/// <param name="SelfishCost">The mean of the selfish drivers' trips, if there are any.</param>
/// <param name="GuidedCost">The mean of the guided drivers' trips, if there are any.</param>
internal sealed record FlowSummary(
    double Objective,
    double TotalCost,
    double MeanCost,
    double GreatestCost,
    double? SelfishCost,
    double? GuidedCost
)
{
    // A route with less than this share of its pair's drivers is the solver's rounding.
    private const double UsedShare = 1e-6;

    public static FlowSummary Of(EquilibriumSolver solver)
    {
        var links = solver.Problem.Links;
        var flows = solver.Loads.Flows;
        var costs = links.Zip(flows, (link, flow) => link.Cost(flow)).ToArray();
        var paid = new double[2];
        var trips = new double[2];
        var greatest = 0.0;
        foreach (var (pair, set) in solver.RouteSets)
        {
            foreach (var route in set.Routes)
            {
                var cost = route.Sum(costs);
                paid[(int)set.Driver] += route.Flow * cost;
                trips[(int)set.Driver] += route.Flow;
                greatest = route.Flow > UsedShare * pair.Volume ? Math.Max(greatest, cost) : greatest;
            }
        }

        var objective =
            solver.GuidedShare > 0 ? paid.Sum() : links.Zip(flows, (link, flow) => link.Integral(flow)).Sum();
        return new(objective, paid.Sum(), paid.Sum() > 0 ? paid.Sum() / trips.Sum() : 0, greatest, Mean(0), Mean(1));

        double? Mean(int driver) => trips[driver] > 0 ? paid[driver] / trips[driver] : null;
    }
}
