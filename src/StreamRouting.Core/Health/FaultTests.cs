using System.Numerics;
using StreamRouting.Core.History;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Health;

/// <summary>
/// Marks the intervals in which a detector was at fault. A fault ends by itself when its evidence does.
/// </summary>
internal static class FaultTests
{
    public const int OneHour = 12;
    public const int FourHours = 48;

    // Fewer intervals than this are bad luck, not a pattern.
    private const int LeastEvidence = 6;
    private const double QueueSecondsPerMetre = 3.6 / 40;
    private const double CrawlSecondsPerMetre = 3.6 / 15;

    /// <summary>Writes a state for each cell of the record.</summary>
    public static void Run(in SourceRecord record, Span<DetectorState> states)
    {
        states.Clear();
        var faulty = 0;
        var occupancies = 0;
        for (var at = 0; at < record.Count; at++)
        {
            faulty += record[at].Faulty;
            occupancies += record[at].Occupancies;
        }

        MarkStuckSpeed(record, states);
        if (occupancies > 0)
        {
            MarkStuckOccupancy(record, states);
            MarkShare(record, states, DetectorState.OccupancyWithoutFlow, 0.02, cell => cell.OccupiedWithoutFlow);
            MarkShare(record, states, DetectorState.HighOccupancy, 0.20, cell => cell.HighOccupancies);
            MarkShare(record, states, DetectorState.ZeroOccupancy, 0.59, cell => cell.ZeroOccupancies);
        }

        if (faulty > 0)
        {
            MarkImpossible(record, states);
        }
    }

    public static bool SameSpeed(in Cell one, in Cell other) =>
        one.PaceSum * other.Speeds == other.PaceSum * one.Speeds;

    private static bool SameOccupancy(in Cell one, in Cell other) =>
        (long)one.OccupancySum * other.Occupancies == (long)other.OccupancySum * one.Occupancies;

    // A repeated speed is evidence only against a detector that used to vary: simulated and coarsely rounded feeds
    // repeat themselves in good health. So do real ones on an empty road, which is why an interval at night counts for
    // half.
    private static void MarkStuckSpeed(in SourceRecord record, Span<DetectorState> states)
    {
        var start = -1;
        var length = 0.0;
        var needed = int.MaxValue;
        var leastPace = double.PositiveInfinity;
        var recentChanges = 0u;
        for (var at = 0; at < record.Count; at++)
        {
            ref readonly var cell = ref record[at];
            if (cell.Speeds == 0)
            {
                continue;
            }

            var changed = start < 0 || !SameSpeed(cell, record[start]);
            recentChanges = (recentChanges << 1) | (changed ? 1u : 0);
            if (changed)
            {
                var pace = cell.SecondsPerMetre;
                start = at;
                length = 0;
                needed = RepeatsNeeded(BitOperations.PopCount(recentChanges), pace, atCeiling: pace == leastPace);
                leastPace = pace < leastPace ? pace : leastPace;
            }
            else if (!SameOccupancy(cell, record[start]))
            {
                needed = Math.Max(needed, FourHours);
            }

            length += record.IsDaytime(at) ? 1 : 0.5;
            if (length >= needed)
            {
                states[(length < needed + 1 ? start + 1 : at)..(at + 1)].Fill(DetectorState.Stuck);
            }
        }
    }

    // By how many of the last 32 speeds differed from the one before. A queue earns a longer wait, and so does the top
    // speed that the detector has already read, where it may be capped.
    private static int RepeatsNeeded(int changes, double pace, bool atCeiling) =>
        changes < 10 ? int.MaxValue
        : atCeiling ? 2 * FourHours
        : changes < 30 || pace > QueueSecondsPerMetre ? FourHours
        : 2 * OneHour;

    private static void MarkStuckOccupancy(in SourceRecord record, Span<DetectorState> states)
    {
        var start = 0;
        var length = 0;
        for (var at = 0; at < record.Count; at++)
        {
            if (record[at].Occupancies == 0)
            {
                continue;
            }

            // An empty road reads 0 all night.
            var repeats = length > 0 && record[at].OccupancySum > 0 && SameOccupancy(record[at], record[start]);
            (start, length) = repeats ? (start, length + 1) : (at, 1);
            if (length >= FourHours)
            {
                states[(length == FourHours ? start : at)..(at + 1)].Fill(DetectorState.StuckOccupancy);
            }
        }
    }

    // The tests of PeMS, over the daytime samples of the last 24 hours. An hour without the symptom is a recovery.
    private static void MarkShare(
        in SourceRecord record,
        Span<DetectorState> states,
        DetectorState fault,
        double limit,
        Func<Cell, int> count
    )
    {
        Span<(int Samples, int Symptoms, int Intervals)> totals = stackalloc (int, int, int)[record.Count + 1];
        var standing = 0;
        var lastSeen = -OneHour;
        for (var at = 0; at < record.Count; at++)
        {
            standing =
                IsStandstill(record[at]) ? standing + 1
                : record[at].Occupancies > 0 ? 0
                : standing;
            var symptoms = standing is > 0 and < FourHours ? 0 : count(record[at]);
            lastSeen = symptoms > 0 ? at : lastSeen;
            var sum = totals[at];
            totals[at + 1] = sum = record.IsDaytime(at)
                ? (sum.Samples + record[at].Occupancies, sum.Symptoms + symptoms, sum.Intervals + Math.Sign(symptoms))
                : sum;
            var old = totals[Math.Max(0, at + 1 - LocalDay.UsualLength)];
            if (
                at - lastSeen < OneHour
                && sum.Intervals - old.Intervals >= LeastEvidence
                && sum.Symptoms - old.Symptoms >= limit * (sum.Samples - old.Samples)
            )
            {
                states[at] = fault;
            }
        }
    }

    // Stopped traffic covers the loop and counts no vehicles, just as a broken loop does, but it is never fast.
    private static bool IsStandstill(in Cell cell) =>
        cell.OccupancySum > 0.3 * Sample.FullOccupancy * cell.Occupancies
        && !(cell.SecondsPerMetre < CrawlSecondsPerMetre);

    private static void MarkImpossible(in SourceRecord record, Span<DetectorState> states)
    {
        var readings = 0;
        var faulty = 0;
        var intervals = 0;
        for (var at = 0; at < record.Count; at++)
        {
            var leaving = at >= OneHour ? record[at - OneHour] : default;
            readings += record[at].Readings - leaving.Readings;
            faulty += record[at].Faulty - leaving.Faulty;
            intervals += Math.Sign(record[at].Faulty) - Math.Sign(leaving.Faulty);

            // Many feeds write 0 while traffic stands, so a crawl between zeros is believed.
            if (
                intervals >= LeastEvidence
                && 2 * faulty >= readings
                && !(record[at].SecondsPerMetre > CrawlSecondsPerMetre)
            )
            {
                states[at] = DetectorState.ImpossibleValues;
            }
        }
    }
}
