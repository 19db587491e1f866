namespace StreamRouting.Core.Reliability;

/// <summary>The share of one system's person-miles that are reliable.</summary>
/// <param name="PercentReliable">Of the person-miles on segments that have an LOTTR; null if none has.</param>
/// <param name="Segments">All on the system.</param>
/// <param name="CountedSegments">Those that have both an LOTTR and an AADT.</param>
/// <param name="Miles">Of all.</param>
/// <param name="CountedMiles">Of those that are counted.</param>
/// <param name="PersonMiles">In a year, on those that are counted.</param>
internal sealed record SystemReliability(
    double? PercentReliable,
    int Segments,
    int CountedSegments,
    double Miles,
    double CountedMiles,
    double PersonMiles
);

/// <summary>The three measures of 23 CFR 490.513 and 490.613.</summary>
/// <param name="Interstate">The Interstate travel time reliability measure.</param>
/// <param name="NonInterstateNhs">The same for the rest of the National Highway System.</param>
/// <param name="TttrIndex">The mean over the Interstate's miles of each segment's worst TTTR.</param>
/// <param name="Occupancy">Persons a vehicle, on segments that have no factor of their own.</param>
internal sealed record FederalMeasures(
    SystemReliability Interstate,
    SystemReliability NonInterstateNhs,
    double? TttrIndex,
    double Occupancy
)
{
    /// <summary>The FHWA's factor for all vehicles.</summary>
    public const double UsualOccupancy = 1.7;

    public static FederalMeasures Of(
        IReadOnlyList<(ReportingSegment Segment, ReliabilityMeasures Measures)> segments,
        double occupancy
    )
    {
        var trucks = segments
            .Where(each => each is { Segment.System: HighwaySystem.Interstate, Measures.WorstTttr: not null })
            .Select(each => (Miles: Math.Round(each.Segment.Miles, 3), Tttr: each.Measures.WorstTttr!.Value))
            .ToList();
        var index = Rounded(trucks.Sum(each => each.Miles * each.Tttr) / trucks.Sum(each => each.Miles), 2);
        return new(On(HighwaySystem.Interstate), On(HighwaySystem.NonInterstateNhs), index, occupancy);

        SystemReliability On(HighwaySystem system)
        {
            var all = segments.Where(each => each.Segment.System == system).ToList();
            var counted = all.FindAll(each => each is { Measures.Reliable: not null, Segment.DailyVehicles: not null });
            var total = counted.Sum(each => each.Segment.PersonMiles(occupancy)!.Value);
            var reliable = counted
                .Where(each => each.Measures.Reliable == true)
                .Sum(each => each.Segment.PersonMiles(occupancy)!.Value);
            return new(
                Rounded(100 * reliable / total, 1),
                all.Count,
                counted.Count,
                Math.Round(all.Sum(each => each.Segment.Miles), 3),
                Math.Round(counted.Sum(each => each.Segment.Miles), 3),
                Math.Round(total)
            );
        }
    }

    private static double? Rounded(double value, int digits) =>
        double.IsFinite(value) ? Math.Round(value, digits, MidpointRounding.AwayFromZero) : null;
}
