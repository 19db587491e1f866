using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Roads;

/// <summary>The time step of a model in which every link takes whole steps, and at least one.</summary>
internal static class LinkStep
{
    public const int Longest = 60;

    /// <summary>
    /// Half the median link's time, from 5 to 60 s, unless links × steps would then exceed <paramref name="size"/>.
    /// </summary>
    public static int For(RoadNetwork network, double spanSeconds, int size)
    {
        var median = network.Links.Select(link => link.FreeFlowSeconds).Order().ElementAt(network.Links.Length / 2);
        var affordable = Math.Ceiling(network.Links.Length * spanSeconds / size);
        return (int)Math.Max(Math.Clamp(Math.Round(median / 2), 5, Longest), affordable);
    }
}
