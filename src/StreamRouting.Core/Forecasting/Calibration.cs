namespace StreamRouting.Core.Forecasting;

/// <summary>What a promise was checked against.</summary>
internal enum CalibratedOn
{
    Detectors,
    DrivenTrips,
}

/// <summary>
/// Turns the forecasts of a route's links into the distribution of its time. Real drives decide that where there are
/// enough, since detectors see neither junctions nor how drivers differ.
/// </summary>
internal sealed record Calibration(
    DetectorCalibration Detectors,
    DriveCalibration? Drives = null,
    Drift Drift = default
)
{
    public static Calibration Cautious { get; } = new(DetectorCalibration.Cautious);

    public bool IsFitted => Drives is not null || Detectors.IsFitted;

    /// <summary>Null where nothing vouches for a trip like this.</summary>
    public CalibratedOn? CheckOf(in RouteAccumulator trip) =>
        Drives is not null ? CalibratedOn.DrivenTrips
        : Detectors.Covers(trip) ? CalibratedOn.Detectors
        : null;

    public TripTime TimeOf(in RouteAccumulator trip) =>
        Drives is null ? Detectors.TimeOf(trip) : Drift.Apply(Drives.TimeOf(trip));
}
