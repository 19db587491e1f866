using NodaTime;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Networks.Lines;
using StreamRouting.Formats.Networks.Pems;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Formats.Networks;

/// <summary>What the user knows about a source better than the source does.</summary>
internal sealed record ImportSettings
{
    public DateTimeZone? TimeZone { get; init; }

    public LengthUnit? LengthUnit { get; init; }

    public SpeedUnit? SpeedUnit { get; init; }

    /// <summary>The coordinate system, such as <c>EPSG:3735</c>.</summary>
    public string? Crs { get; init; }

    /// <summary>The layer of a GeoPackage that has several.</summary>
    public string? Layer { get; init; }

    /// <summary>The attributes of a layer of lines whose names cannot be guessed.</summary>
    public IReadOnlyDictionary<RoadField, string> Attributes { get; init; } = new Dictionary<RoadField, string>();

    /// <summary>
    /// Whether a closure or a turn ban that holds for only a small part of the day is applied, at all hours.
    /// </summary>
    public bool StrictHours { get; init; }

    /// <summary>For a PeMS station table.</summary>
    public IReadOnlyList<Correction> Corrections { get; init; } = [];
}
