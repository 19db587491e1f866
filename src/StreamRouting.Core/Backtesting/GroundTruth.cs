using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>
/// What the roads really did from the start of a day to the end of the next, as far as healthy detectors saw.
/// </summary>
internal sealed class GroundTruth
{
    private readonly RoadNetwork network;
    private readonly double[][] paces;

    public GroundTruth(RoadNetwork network, TrafficCalendar calendar, RecordedDays days, LocalDay day)
    {
        this.network = network;
        LocalDay[] both = [day, calendar.Day(day.Date.PlusDays(1))];
        paces = [.. network.LinkIds.Select(link => both.SelectMany(each => PacesOn(days, link, each)).ToArray())];
        var neighbours = new RoadNeighbours(network);
        Times = new SteppedTimes([.. network.LinkIds.Select(link => Filled(link.Index, neighbours))]);
        ObservedShare = paces.Average(link => link.Take(day.Length).Count(double.IsFinite)) / day.Length;
    }

    /// <summary>With the gaps filled, on a clock that starts with the day.</summary>
    public SteppedTimes Times { get; }

    /// <summary>The share of the day's links and intervals that needed no filling.</summary>
    public double ObservedShare { get; }

    /// <summary>NaN where it was not observed.</summary>
    public double KphAt(LinkId link, int interval) => 3.6 / paces[link.Index][interval];

    private static double[] PacesOn(RecordedDays days, LinkId link, LocalDay day) =>
        days.DaysOf(link, [day.Date]) is [var stored]
            ? LinkPaces.Of(stored, days.DaysOf(link, [day.Date.PlusDays(-1)]).SingleOrDefault(), day.Last)
            : [.. Enumerable.Repeat(double.NaN, day.Length)];

    // A gap holds the last speed for an hour. After that it takes the nearest observed link's share of its free speed.
    private float[] Filled(int link, RoadNeighbours neighbours)
    {
        var seconds = new float[paces[link].Length];
        var held = network.Links[link].FreeFlowSeconds;
        var seenAt = -FaultTests.OneHour - 1;
        for (var at = 0; at < seconds.Length; at++)
        {
            if (double.IsFinite(paces[link][at]))
            {
                held = paces[link][at] * network.Links[link].LengthMetres;
                seenAt = at;
            }
            else if (at - seenAt > FaultTests.OneHour && Nearest(at) is not RoadNeighbours.None and var other)
            {
                held =
                    network.Links[link].FreeFlowSeconds
                    * paces[other][at]
                    * network.Links[other].FreeSpeed.MetresPerSecond;
            }

            seconds[at] = (float)held;
        }

        return seconds;

        int Nearest(int at) => neighbours.Nearest(link, RoadNeighbours.Reach, near => double.IsFinite(paces[near][at]));
    }
}
