namespace StreamRouting.Core.Forecasting.Learning;

/// <summary>
/// Keeps each link's <see cref="LinkRollup"/> from one fit to the next, so that a fit reads few days.
/// </summary>
internal interface IRollups
{
    /// <summary>Pools every observed link by the plan. <paramref name="use"/> is called from any thread.</summary>
    void Pool(RollupPlan plan, Action<PooledLink> use, CancellationToken cancellation);
}
