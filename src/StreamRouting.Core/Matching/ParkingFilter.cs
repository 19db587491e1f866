using StreamRouting.Core.Networks;

namespace StreamRouting.Core.Matching;

/// <summary>
/// Holds a vehicle's legs back until it has moved on, because only then is a stop known to have been a queue.
/// </summary>
internal sealed class ParkingFilter(ProbeLimits limits, Action<MatchedLeg> driven)
{
    /// <summary>A vehicle that sets off slower than this may still have been parked for part of the time.</summary>
    private static readonly Speed UnderWay = new(15);

    private readonly List<MatchedLeg> held = [];
    private MatchedLeg? last;
    private bool resting;

    public void Add(MatchedLeg leg)
    {
        if (leg.Start != last?.End)
        {
            Rest();
        }

        last = leg;
        held.Add(leg);
        var time = leg.End - held[0].Start;
        var moved = held[0].From.Place.MetresTo(leg.To.Place);
        if (time > limits.ParkedAfter && moved < limits.MovedMetres * (time / limits.ParkedAfter))
        {
            Rest();
        }
        else if (moved >= limits.MovedMetres)
        {
            if (!resting || moved / time.TotalSeconds >= UnderWay.MetresPerSecond)
            {
                held.ForEach(driven);
            }

            held.Clear();
            resting = false;
        }
    }

    private void Rest()
    {
        held.Clear();
        resting = true;
    }
}
