using NodaTime;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.TestSupport.ClosedLoop;

/// <summary>A way of guiding drivers through one morning.</summary>
internal interface IAdviser
{
    /// <summary>Takes in a minute's readings, and the guided drivers who are under way or about to be.</summary>
    void Observe(Instant now, List<DetectorReading> readings, IReadOnlyList<Motorist> guided);

    /// <summary>The link to take after one; null where there is no advice.</summary>
    LinkId? Next(Motorist motorist, LinkId after);
}

internal static class SteadyDraw
{
    /// <summary>A pick by weight, which is the same for a driver at a node while the weights are.</summary>
    public static LinkId Among(IReadOnlyList<(LinkId Link, double Weight)> ways, Motorist motorist, NodeId node)
    {
        var mixed = (((ulong)motorist.Id << 32) + (ulong)node.Index + 1) * 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 31)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 29)) * 0x94D049BB133111EB;
        var left = (mixed >> 11) / (double)(1L << 53) * ways.Sum(way => way.Weight);
        return ways.FirstOrDefault(way => (left -= way.Weight) < 0, ways[^1]).Link;
    }
}
