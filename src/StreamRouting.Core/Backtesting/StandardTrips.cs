using NodaTime;
using StreamRouting.Core.Guidance;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Backtesting;

/// <summary>The trips of a backtest that names none.</summary>
internal static class StandardTrips
{
    public const int MaxPlaces = 30;

    private const double LeastSeconds = 600;

    /// <summary>
    /// Every ordered pair of named nodes at least ten minutes apart in free flow, every half hour from 06:00 to 19:30.
    /// A network without names uses any nodes, one with many uses an even sample, and one too small uses all its pairs.
    /// </summary>
    public static List<BacktestTrip> On(RoadNetwork network, TrafficCalendar calendar, IEnumerable<LocalDate> dates)
    {
        var named = network.NodeIds.Where(node => !string.IsNullOrEmpty(network[node].Name)).ToList();
        named = named.Count >= 2 ? named : [.. network.NodeIds];
        var count = Math.Min(named.Count, MaxPlaces);
        var places = Enumerable
            .Range(0, count)
            .Select(index => named[(int)((long)index * named.Count / count)])
            .ToList();
        var freeFlow = SteppedTimes.FreeFlow(network);
        var pairs = (
            from origin in places
            let search = new EarliestArrivals(network.Roads, freeFlow).From(new Approach(origin, null), 0)
            from destination in places
            where destination != origin && double.IsFinite(search.ArrivalAt(destination))
            select (From: origin, To: destination, IsFar: search.ArrivalAt(destination) >= LeastSeconds)
        ).ToList();
        pairs = pairs.Exists(pair => pair.IsFar) ? pairs.FindAll(pair => pair.IsFar) : pairs;
        return
        [
            .. from date in dates
            from halfHour in Enumerable.Range(12, 28)
            let depart = calendar.Zone.AtLeniently(date.AtMidnight().PlusMinutes(30 * halfHour)).ToInstant()
            from pair in pairs
            select new BacktestTrip(pair.From, pair.To, depart),
        ];
    }
}
