using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Health;

/// <summary>Says how a detector is doing, and why.</summary>
internal static class DetectorHealth
{
    private const double LeastShareOfIntervals = 0.6;

    /// <param name="sensor">The detector.</param>
    /// <param name="days">The days of one of its links, oldest first. The last two up to
    /// <paramref name="knownThrough"/> are read.</param>
    /// <param name="knownThrough">The interval at which to judge it.</param>
    public static DetectorVerdict Judge(string sensor, IReadOnlyList<LinkDay> days, FiveMinutes knownThrough)
    {
        var known = days.Where(day => knownThrough - day.Day.First >= 0 && day.Sources.ContainsKey(sensor)).ToList();
        var record =
            known.Count == 0
                ? default
                : new SourceRecord(sensor, known[^1], known.ElementAtOrDefault(known.Count - 2), knownThrough);
        var reported = Enumerable.Range(0, record.Count).Where(at => record[at].Readings > 0).ToList();
        if (reported.Count == 0)
        {
            return new DetectorVerdict(DetectorState.NoData, "It has sent nothing lately.", LeftOut: true);
        }

        var now = record.DayStart + (knownThrough - known[^1].Day.First);
        if (now - reported[^1] >= FaultTests.OneHour)
        {
            return new DetectorVerdict(
                DetectorState.NoData,
                $"It has sent nothing for {Span(now - reported[^1])}.",
                LeftOut: true
            );
        }

        var states = new DetectorState[record.Count];
        FaultTests.Run(record, states);
        return states[reported[^1]] is not DetectorState.Healthy and var fault
            ? new DetectorVerdict(fault, Explain(fault, record), LeftOut: true)
            : Doubts(record, reported, now);
    }

    // What is worth telling an operator, but no ground for throwing readings away.
    private static DetectorVerdict Doubts(SourceRecord record, List<int> reported, int now)
    {
        if (reported.All(at => record[at].Speeds == 0) && reported.Any(at => record[at].Faulty > 0))
        {
            return new DetectorVerdict(
                DetectorState.ImpossibleValues,
                "It has sent no speed that is possible.",
                LeftOut: true
            );
        }

        if (Repeats(record) >= FaultTests.FourHours)
        {
            var reason =
                $"{Explain(DetectorState.Stuck, record)} It was not seen to vary before, so it may be simulated.";
            return new DetectorVerdict(DetectorState.Stuck, reason, LeftOut: false);
        }

        var expected = Math.Min(now - reported[0] + 1, FaultTests.FourHours);
        var received = reported.Count(at => now - at < expected);
        var count = $"It reported in {received} of the last {expected} five-minute intervals.";
        var sparse = expected >= FaultTests.OneHour && received < LeastShareOfIntervals * expected;
        return new DetectorVerdict(sparse ? DetectorState.TooLittleData : DetectorState.Healthy, count, LeftOut: false);
    }

    private static string Explain(DetectorState fault, SourceRecord record) =>
        fault switch
        {
            DetectorState.Stuck =>
                $"It has read {3.6 / Speeds(record).First().SecondsPerMetre:0.#} km/h for {Span(Repeats(record))}.",
            DetectorState.ImpossibleValues => "Half or more of its readings in the last hour were zero or impossible.",
            DetectorState.ZeroOccupancy => "Its occupancy was 0 in 59 % or more of the daytime samples.",
            DetectorState.HighOccupancy => "Its occupancy was above 0.7 in 20 % or more of the daytime samples.",
            DetectorState.OccupancyWithoutFlow =>
                "It was occupied but counted no vehicle in 2 % or more of the daytime samples.",
            _ => "Its occupancy has not changed for 4 hours or more.",
        };

    /// <summary>The cells that have a speed, newest first.</summary>
    private static IEnumerable<Cell> Speeds(SourceRecord record) =>
        Enumerable.Range(0, record.Count).Reverse().Select(at => record[at]).Where(cell => cell.Speeds > 0);

    private static int Repeats(SourceRecord record)
    {
        var newest = Speeds(record).FirstOrDefault();
        return Speeds(record).TakeWhile(cell => FaultTests.SameSpeed(cell, newest)).Count();
    }

    private static string Span(int intervals) =>
        intervals < 24 ? $"{intervals * 5} minutes" : $"{intervals / 12} hours";
}
