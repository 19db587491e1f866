using StreamRouting.Core.History;
using StreamRouting.Core.Networks;

namespace StreamRouting.Formats.Readings;

/// <summary>
/// One speed for a road from those of its lanes: the harmonic mean by vehicles, which gives their mean travel time.
/// </summary>
internal struct LaneSpeeds
{
    private double vehicles;
    private double hoursPerKilometre;
    private Speed? impossible;

    /// <summary>
    /// Null where no lane had a speed. An impossible lane shows only if it was alone, so that it is still rejected.
    /// </summary>
    public readonly Speed? Mean => vehicles > 0 ? new Speed(vehicles / hoursPerKilometre) : impossible;

    /// <summary>
    /// Adds a lane. One with no vehicles, or with the 0 or -1 that stands for no speed, adds nothing.
    /// </summary>
    public void Add(double? speed, SpeedUnit unit, double? count)
    {
        if (speed is not > 0 || count <= 0)
        {
            return;
        }

        var lane = Speed.From(speed.Value, unit);
        if (lane.Kph > ReadingValidator.MaxKph)
        {
            impossible = lane;
            return;
        }

        vehicles += count ?? 1;
        hoursPerKilometre += (count ?? 1) / lane.Kph;
    }
}
