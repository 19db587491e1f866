using NodaTime;
using StreamRouting.Core.Networks;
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
}
