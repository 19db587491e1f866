using System.Collections.Immutable;

namespace StreamRouting.Core.Networks;

internal sealed record Node(string Id, string? Name = null, GeoPoint? Position = null);

/// <summary>A stretch of road in one direction.</summary>
internal sealed record Link(string Id, NodeId From, NodeId To, double LengthMetres, Speed FreeSpeed)
{
    public string? Name { get; init; }

    /// <summary>The shape in the direction of travel; empty where only the ends are known.</summary>
    public ImmutableArray<GeoPoint> Geometry { get; init; } = [];

    public double FreeFlowSeconds => LengthMetres / FreeSpeed.MetresPerSecond;
}

/// <summary>A fixed detector, and the links whose speed it stands for.</summary>
internal sealed record Sensor(string Id, ImmutableArray<LinkId> Links, GeoPoint? Position = null);
