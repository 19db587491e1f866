namespace StreamRouting.Analysis.Equilibrium;

/// <summary>A link as the car and truck model sees it. A car pays the base cost, and a truck the risk too.</summary>
internal readonly record struct TruckLink(double Length, double Capacity, double BaseCost, double Risk)
{
    /// <summary>A link that never congests, such as a zone's connector, is given room for everyone.</summary>
    public static TruckLink[] Of(AssignmentProblem problem, double[] risks)
    {
        var ample = problem.Trips * TruckRules.TruckSize / TruckRules.Target;
        return
        [
            .. problem.Links.Select(
                (link, at) =>
                    new TruckLink(
                        LinkCost.LengthOf(problem.Network.Links[at], problem.Network.SpeedUnit),
                        link.Rise > 0 ? link.Capacity : ample,
                        link.Cost(0),
                        risks[at]
                    )
            ),
        ];
    }
}

/// <summary>
/// A link's traffic, the capacity that is best added for it, and the flow over its target that then remains.
/// </summary>
internal readonly record struct TruckLoad(
    double Cars,
    double Trucks,
    double Added,
    double Excess,
    double CarCost,
    double TruckCost
);

/// <summary>The four things that the model of List et al. weighs, or their weights.</summary>
/// <param name="Travel">What all vehicles pay.</param>
/// <param name="Unfairness">What every allowed route costs over its uncongested cost, for both classes.</param>
/// <param name="Excess">The flow over the links' targets.</param>
/// <param name="Building">Length × added capacity.</param>
internal readonly record struct TruckObjectives(double Travel, double Unfairness, double Excess, double Building)
{
    public double Weighted(TruckObjectives weights) =>
        (weights.Travel * Travel)
        + (weights.Unfairness * Unfairness)
        + (weights.Excess * Excess)
        + (weights.Building * Building);
}

/// <summary>The model's constants, by default the published ones.</summary>
/// <remarks>
/// The penalty on excess flow is the one behind the source's results, and not the BPR curve of its text. It is steep:
/// 100 vehicles of excess make a link cost 21 times as much.
/// </remarks>
internal sealed record TruckRules
{
    /// <summary>The cars that a truck counts for.</summary>
    public const double TruckSize = 2;

    /// <summary>The share of its capacity that a link should carry at most.</summary>
    public const double Target = 0.7;

    /// <summary>The share by which a link's cost rises for each vehicle over the target.</summary>
    public const double Penalty = 0.2;

    public double TruckShare { get; init; } = 0.1;

    public double MaxAdded { get; init; } = LinkCost.LaneCapacity;

    public TruckObjectives Weights { get; init; } = new(1, 1, 1, 1);

    /// <summary>
    /// What one more vehicle over the target adds to the objective, on a link that so many allowed routes use.
    /// </summary>
    public double PriceOfExcess(TruckLink link, double vehicles, int routes) =>
        (Penalty * link.BaseCost * ((Weights.Travel * vehicles) + (Weights.Unfairness * 2 * routes))) + Weights.Excess;

    /// <summary>
    /// At fixed flows the objective is linear in the capacity up to no excess, so one of the two ends is best.
    /// </summary>
    public TruckLoad Load(TruckLink link, double cars, double trucks, int routes)
    {
        var size = cars + (TruckSize * trucks);
        var worthIt = Target * PriceOfExcess(link, cars + trucks, routes) > Weights.Building * link.Length;
        var added = Math.Clamp((worthIt ? size / Target : size) - link.Capacity, 0, MaxAdded);
        var excess = Math.Max(0, size - (Target * (link.Capacity + added)));
        var cost = link.BaseCost * (1 + (Penalty * excess));
        return new TruckLoad(cars, trucks, added, excess, cost, cost + link.Risk);
    }
}
