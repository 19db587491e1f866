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

    public TripTime TimeOf(in RouteAccumulator trip)
    {
        // Real drives have queued at signals already.
        if (Drives is not null)
        {
            return Drift.Apply(Drives.TimeOf(trip));
        }

        var time = Detectors.TimeOf(trip);
        var drifted = Detectors.Covers(trip) ? Drift.Apply(time) : time;
        if (trip.QueueSeconds == 0)
        {
            return drifted;
        }

        // Queues and drift explain the same misses, so the greater of them counts.
        var queued = SignalQueues.AddTo(time, trip.QueueSeconds);
        return Detectors.Covers(trip)
            ? new(
                Math.Max(queued.Centre, drifted.Centre),
                Math.Max(queued.Below, drifted.Below),
                Math.Max(queued.Above, drifted.Above),
                time.Shape
            )
            : queued.WithMean(trip.Seconds);
    }
}
