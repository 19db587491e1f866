using System.Collections.Immutable;

namespace StreamRouting.Core.Networks;

internal sealed record Node(string Id, string? Name = null, GeoPoint? Position = null)
{
    /// <summary>A place where trips start and end, such as a TNTP zone, and which is no real junction.</summary>
    public bool IsZone { get; init; }

    /// <summary>The traffic zone that it lies in, by which a table of demand may name it.</summary>
    public string? ZoneId { get; init; }

    public TrafficControl Control { get; init; }
}

/// <summary>What governs a junction, as in GMNS's <c>ctrl_type</c>.</summary>
internal enum TrafficControl : byte
{
    None,
    Yield,
    Stop,
    AllWayStop,
    Signal,
}

/// <summary>A stretch of road in one direction.</summary>
internal sealed record Link(string Id, NodeId From, NodeId To, double LengthMetres, Speed FreeSpeed)
{
    public string? Name { get; init; }

    /// <summary>The shape in the direction of travel; empty where only the ends are known.</summary>
    public ImmutableArray<GeoPoint> Geometry { get; init; } = [];

    /// <summary>The class of road, in the source's own words.</summary>
    public string? FacilityType { get; init; }

    /// <summary>The number on its signs, such as <c>I 10</c>; several are parted by semicolons.</summary>
    public string? RouteNumber { get; init; }

    public Postmiles? Postmiles { get; init; }

    public bool IsRoundabout { get; init; }

    /// <summary>Vehicles an hour, over all lanes.</summary>
    public double? Capacity { get; init; }

    public int? Lanes { get; init; }

    /// <summary>In the source's own currency.</summary>
    public double Toll { get; init; }

    public VolumeDelay? VolumeDelay { get; init; }

    /// <summary>The OpenStreetMap node at each point of <see cref="Geometry"/>; empty for other sources.</summary>
    public ImmutableArray<long> OsmNodes { get; init; } = [];

    public double FreeFlowSeconds => LengthMetres / FreeSpeed.MetresPerSecond;
}

/// <summary>
/// A planning model's cost of a link, exactly as its file gives it: minutes × (1 + B × (flow / capacity) ^ power).
/// </summary>
/// <param name="FreeFlowMinutes">May be zero, which <see cref="Link.FreeFlowSeconds"/> never is.</param>
/// <param name="B">The share by which the time has grown at capacity.</param>
/// <param name="Power">How steeply it grows.</param>
/// <param name="Length">In the file's own unit, to which its distance weight applies.</param>
internal sealed record VolumeDelay(double FreeFlowMinutes, double B, double Power, double Length);

/// <summary>The minutes that a unit of toll, and a unit of length, count for in a planning model's cost.</summary>
internal readonly record struct CostWeights(double Toll, double Distance);

/// <summary>A fixed detector, and the links whose speed it stands for.</summary>
internal sealed record Sensor(string Id, ImmutableArray<LinkId> Links, GeoPoint? Position = null);

/// <summary>The agency's distance markers at the two ends of a stretch, in the agency's own unit.</summary>
internal readonly record struct Postmiles(double From, double To)
{
    public double Least => Math.Min(From, To);

    public double Most => Math.Max(From, To);

    public bool Grows => To > From;

    /// <summary>Whether the two overlap. A single marker at a junction is on the link that leaves it.</summary>
    public bool Meets(Postmiles other) =>
        (other.Least < Most && Least < other.Most) || (other.From == other.To && other.From == From);
}
