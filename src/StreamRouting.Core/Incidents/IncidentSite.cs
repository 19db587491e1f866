using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Incidents;

/// <summary>Where an incident is, as its reporter put it: by a point, by a line, or by a road and postmiles.</summary>
internal sealed record IncidentSite
{
    /// <summary>One point, or a line in the direction of travel.</summary>
    public IReadOnlyList<GeoPoint> Points { get; init; } = [];

    public Postmiles? Postmiles { get; init; }

    /// <summary>The names and numbers by which the reporter knows the road.</summary>
    public IReadOnlyList<string> Roads { get; init; } = [];

    /// <summary>The direction of travel, or that on the road's signs, in degrees clockwise from north.</summary>
    public double? Bearing { get; init; }

    /// <summary>Whether both directions were said to be affected, even of a divided road.</summary>
    public bool BothWays { get; init; }

    /// <summary>
    /// Whether the order of the points may say nothing, so that an undivided road is affected both ways.
    /// </summary>
    public bool DirectionIsUnknown { get; init; }

    public bool IsOnRamp { get; init; }
}
