namespace StreamRouting.Core.Guidance;

internal static class ParetoExits
{
    /// <summary>The ways on that no other beats in both expected cost and spread, cheapest first.</summary>
    public static List<T> Of<T>(IEnumerable<T> exits, Func<T, TravelTimeEstimate> timeOf, Func<T, double> surchargeOf)
    {
        var kept = new List<T>();
        foreach (
            var exit in exits
                .OrderBy(exit => timeOf(exit).LinkSeconds + surchargeOf(exit))
                .ThenBy(exit => timeOf(exit).SdSeconds)
        )
        {
            if (kept is not [.., var last] || timeOf(exit).SdSeconds < timeOf(last).SdSeconds)
            {
                kept.Add(exit);
            }
        }

        return kept;
    }
}
