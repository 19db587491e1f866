using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Networks;

namespace StreamRouting.Analysis.Estimation;

/// <summary>A trip, and when it leaves.</summary>
internal readonly record struct TimedPair(NodeId From, NodeId To, double Seconds);

/// <summary>The step of <see cref="TimedRoads"/> where the user names none.</summary>
internal static class DefaultStep
{
    // Links × steps. Bounds take minutes beyond this, which is too dear for a step below a minute.
    private const int QuickSize = TimedRoads.MaxArcs / 20;

    // Counts begin and end on round times, and so should steps.
    private static readonly int[] Round = [5, 6, 10, 12, 15, 20, 30, 60, 100, 150, 300, 900, 3600];

    /// <param name="network">The roads.</param>
    /// <param name="trips">Each with the seconds by which it leaves after the first.</param>
    /// <param name="maxDelaySeconds">By how much a trip may be longer than the quickest.</param>
    public static int For(RoadNetwork network, List<TimedPair> trips, int maxDelaySeconds)
    {
        var roads = new FlowGraph(network);
        var quickest = TimedRoads.Quickest(
            roads,
            roads.OnArcs(network.Links.Select(link => link.FreeFlowSeconds)),
            trips.ConvertAll(trip => new NodePair(trip.From, trip.To))
        );
        var span =
            trips.Zip(quickest, (trip, seconds) => trip.Seconds + (double.IsFinite(seconds) ? seconds : 0)).Max()
            + maxDelaySeconds;
        var least = Math.Max(
            Math.Min(LinkStep.For(network, span, QuickSize), LinkStep.Longest),
            LinkStep.For(network, span, TimedRoads.MaxArcs / 2)
        );
        int Groups(int step) =>
            trips.DistinctBy(trip => (trip.From, trip.To, Math.Floor((trip.Seconds / step) + 0.5))).Count();
        return Round.FirstOrDefault(
            step => step >= least && (step >= LinkStep.Longest || Groups(step) <= TimedRoads.MaxGroups),
            Round[^1]
        );
    }
}
