using NodaTime;
using StreamRouting.Core.Flows;
using StreamRouting.Core.Incidents;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Incidents;

/// <summary>What an event does to traffic.</summary>
internal sealed record EventEffect
{
    /// <summary>What is left of the free speed where lanes are closed, and the feed does not say how many.</summary>
    public const double NarrowedShare = 0.75;

    /// <summary>The same, where the two directions take turns.</summary>
    public const double AlternatingShare = 0.4;

    public bool IsClosure { get; init; }

    public double? LimitKph { get; init; }

    public int? LanesBlocked { get; init; }

    public int? Lanes { get; init; }

    /// <summary>Of the free speed. It counts where there is neither a limit nor a number of lanes.</summary>
    public double? SpeedShare { get; init; }

    public bool IsNone => !IsClosure && LimitKph is not > 0 && !BlocksLanes && SpeedShare is null;

    private bool BlocksLanes => LanesBlocked is > 0 and <= LaneBlockage.MaxLanes;

    // The feed says when a road is closed. A count of lanes that leaves none open is only a narrow road.
    public Incident On(RoadNetwork network, string id, List<LinkId> links, Interval period)
    {
        var roads = links.ConvertAll(link => network[link]);
        var blocked = BlocksLanes ? LanesBlocked : null;
        var lanes = Lanes > blocked && Lanes <= LaneBlockage.MaxLanes ? Lanes : null;
        var byLanes = blocked is { } count
            ? LaneBlockage.SpeedOn(roads, count, lanes) ?? LaneBlockage.SpeedOn(roads, count, count + 1)
            : null;
        var kph = new[] { LimitKph > 0 ? LimitKph : null, byLanes?.Kph }.Min()
            ?? (roads.Max(link => link.FreeSpeed.Kph) * SpeedShare);
        return new Incident(id, [.. links], period.Start, period.End, IsClosure ? null : new Speed(kph!.Value))
        {
            LanesBlocked = IsClosure ? null : blocked,
            Lanes = IsClosure ? null : lanes,
        };
    }
}
