using System.Collections.Immutable;
using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Reliability;

internal enum HighwaySystem
{
    Interstate,

    /// <summary>The rest of the National Highway System.</summary>
    NonInterstateNhs,

    /// <summary>Roads off that system, and ramps, which no federal measure counts.</summary>
    Other,
}

/// <summary>One direction of a stretch of highway, as the federal measures weigh it.</summary>
/// <param name="Id">A TMC code, or a sensor's or a link's id.</param>
/// <param name="Links">Empty where the network lacks it.</param>
/// <param name="System">Which measure it counts in.</param>
/// <param name="Miles">Its length on that system.</param>
/// <param name="DailyVehicles">The AADT of its own direction.</param>
/// <param name="Occupancy">Persons a vehicle, where it has a factor of its own.</param>
internal sealed record ReportingSegment(
    string Id,
    ImmutableArray<LinkId> Links,
    HighwaySystem System,
    double Miles,
    double? DailyVehicles,
    double? Occupancy
)
{
    /// <summary>In a year, rounded as 23 CFR 490.513 says.</summary>
    public double? PersonMiles(double usualOccupancy) =>
        DailyVehicles is { } daily
            ? Math.Round(Miles, 3) * Math.Round(365 * daily) * (Occupancy ?? usualOccupancy)
            : null;
}
