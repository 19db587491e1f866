using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Flows;

/// <summary>What a road can still carry with some of its lanes blocked.</summary>
internal static class LaneBlockage
{
    public const int MaxLanes = 99;

    /// <summary>Taken where nobody says how many lanes there are.</summary>
    private const int UsualLanes = 2;

    /// <summary>What an open lane carries beyond the table below: about its last column.</summary>
    private const double OpenLaneShare = 0.5;

    // Highway Capacity Manual 2010, Exhibit 10-17, as reprinted in FHWA-HOP-13-042, table 40. By the lanes from two,
    // and then by those blocked from one. Drivers slow to merge and to look, so an open lane carries less.
    private static readonly double[][] Remaining =
    [
        [0.35],
        [0.49, 0.17],
        [0.58, 0.25, 0.13],
        [0.65, 0.40, 0.20],
        [0.71, 0.50, 0.26],
        [0.75, 0.57, 0.36],
        [0.78, 0.63, 0.41],
    ];

    /// <summary>The share of its capacity that a road keeps.</summary>
    public static double CapacityShare(int blocked, int lanes)
    {
        var open = (double)(lanes - blocked) / lanes;
        var row = Remaining[Math.Clamp(lanes - 2, 0, Remaining.Length - 1)];
        return blocked == 0 ? 1
            : blocked >= lanes ? 0
            : blocked > row.Length ? OpenLaneShare * open
            : row[blocked - 1];
    }

    /// <summary>
    /// The free speed times that share, on the link where this is least; null for a closure. Where the number of lanes
    /// is not known, a road is not closed by a guess.
    /// </summary>
    public static Speed? SpeedOn(IEnumerable<Link> links, int blocked, int? lanes)
    {
        int LanesOf(Link link) =>
            lanes ?? (link.Lanes is > 0 and var known ? known : Math.Max(UsualLanes, blocked + 1));
        var kph = links.Min(link => link.FreeSpeed.Kph * CapacityShare(blocked, LanesOf(link)));
        return kph > 0 ? new Speed(kph) : null;
    }
}
