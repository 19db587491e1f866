namespace StreamRouting.Core.Networks;

/// <summary>Once junctions are split for banned turns, a path that is loopless in the graph may still circle a block.</summary>
internal static class Loops
{
    /// <summary>Whether a route comes back to a node where it could have made its later turn at once.</summary>
    public static bool HasNeedlessLoop(this RoadNetwork network, LinkId[] links) => links.Index()
        .GroupBy(link => network[link.Item].To, link => link.Index)
        .SelectMany(visits => visits.SelectMany(early => visits.Where(late => late > early), (early, late) => (early, late)))
        .Any(loop => loop.late == links.Length - 1 || !network.BannedTurns.Contains(new Turn(links[loop.early], links[loop.late + 1])));
}
