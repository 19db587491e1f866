namespace StreamRouting.Core.Forecasting;

internal sealed class Calibration
{
    public bool IsLearnt { get; init; }

    public TripTime TimeOf(in TripTally trip)
    {
        var spread = Math.Max(IsLearnt ? 0 : 0.1, trip.SumOfSds / trip.Seconds);
        return new TripTime(Math.Log(trip.Seconds) - (spread * spread / 2), spread, spread, ErrorShape.Normal);
    }
}
