namespace StreamRouting.Core.Networks;

/// <summary>What a route drives of one link. Only its first and last links can be driven in part.</summary>
/// <param name="Link">The link.</param>
/// <param name="TurnSeconds">What it takes to turn onto it.</param>
/// <param name="From">The fraction of its length at which the route joins it.</param>
/// <param name="To">The fraction at which the route leaves it.</param>
internal readonly record struct LinkSpan(LinkId Link, double TurnSeconds = 0, double From = 0, double To = 1)
{
    public double Share => To - From;

    /// <summary>False for the nothing that is left of a link when a trip's end lies at its node.</summary>
    public bool IsDriven(RoadNetwork network) => Share == 1 || MetresIn(network) >= 0.2;

    public double MetresIn(RoadNetwork network) => Share * network[Link].LengthMetres;
}
