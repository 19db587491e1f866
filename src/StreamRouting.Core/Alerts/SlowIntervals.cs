using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Health;
using StreamRouting.Core.History;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Alerts;

/// <summary>A link that was slower than usual in one interval, and who says so.</summary>
internal sealed record SlowLink(
    LinkId Link,
    FiveMinutes Interval,
    Severity Severity,
    double Seconds,
    double UsualSeconds
)
{
    /// <summary>The detectors that were slow themselves.</summary>
    public IReadOnlyList<string> Detectors { get; init; } = [];

    /// <summary>The probes that were, in this interval and the one before.</summary>
    public int Probes { get; init; }

    /// <summary>What would let it raise an alert with no other source.</summary>
    public Confirmation? OwnConfirmation { get; init; }

    /// <summary>Whether its detectors have given the very same speed three times running.</summary>
    public bool Repeats { get; init; }

    /// <summary>The first of the jammed intervals that lead up to this one.</summary>
    public FiveMinutes Since { get; init; }
}

/// <summary>One link over a run of intervals.</summary>
/// <param name="Link">The link.</param>
/// <param name="First">The first interval.</param>
/// <param name="Slow">Those in which it was slower than usual.</param>
/// <param name="Deviations">For each, how much slower than usual it was; NaN where that is not known.</param>
internal sealed record LinkSlowness(LinkId Link, FiveMinutes First, List<SlowLink> Slow, float[] Deviations)
{
    public double DeviationsAt(FiveMinutes interval) => Deviations[interval - First];
}

/// <summary>Finds the intervals in which one link was slower than usual.</summary>
internal sealed class SlowIntervals
{
    /// <summary>
    /// For how many intervals a time stands when no other comes. A feed may report each quarter of an hour.
    /// </summary>
    public const int Held = 2;

    // A queue covers the loop for longer than the traffic before it did, and for this share of the time at least.
    private const double OccupancyRise = 1.25;
    private const double QueueOccupancy = 0.08;
    private const double EmptyOccupancy = 0.05;

    private readonly LinkHistory history;
    private readonly JamTest test;
    private readonly double metres;
    private readonly FiveMinutes first;
    private readonly Dictionary<string, DetectorPast> detectors = [];
    private int earlierProbes;

    private SlowIntervals(DayModel model, LinkHistory history, FiveMinutes first, TimeOfWeek[] moments)
    {
        this.history = history;
        this.first = first;
        test = new JamTest(model, history.Link.Index, first, moments);
        metres = model.Network[history.Link].LengthMetres;
    }

    /// <param name="model">The usual times.</param>
    /// <param name="history">The link's days, oldest first.</param>
    /// <param name="first">The first interval to look at.</param>
    /// <param name="moments">One for each interval to look at. Nothing after the last is read.</param>
    public static LinkSlowness Of(DayModel model, LinkHistory history, FiveMinutes first, TimeOfWeek[] moments) =>
        new SlowIntervals(model, history, first, moments).Find(moments.Length);

    // One car at a red light is slow, and so is a miscalibrated loop. Neither covers the loop for long.
    private static bool IsNearlyEmpty(Cell cell) => OccupancyOf(cell) < EmptyOccupancy;

    /// <summary>NaN where the detector gives none.</summary>
    private static double OccupancyOf(Cell cell) => (double)cell.OccupancySum / Sample.FullOccupancy / cell.Occupancies;

    private LinkSlowness Find(int count)
    {
        var paces = history
            .Days.Select((day, at) => LinkPaces.Of(day, history.Days.ElementAtOrDefault(at - 1), first + (count - 1)))
            .ToList();
        var found = new List<SlowLink>();
        var deviations = new float[count];
        Array.Fill(deviations, float.NaN);
        SlowLink? last = null;
        for (int at = 0, day = 0; at < count; at++)
        {
            var interval = first + at;
            while (day < paces.Count && interval - history.Days[day].Day.Last > 0)
            {
                day++;
            }

            var cell = day < paces.Count ? interval - history.Days[day].Day.First : -1;
            if (cell >= 0 && paces[day][cell] > 0)
            {
                deviations[at] = (float)test.Deviations(at, paces[day][cell] * metres);
                last = Judge(at, paces[day][cell] * metres, history.Days[day], last);
            }
            else
            {
                earlierProbes = 0;
                last = last is not null && interval - last.Interval <= Held ? last : null;
            }

            if (last is not null)
            {
                found.Add(last with { Interval = interval });
            }
        }

        return new LinkSlowness(history.Link, first, found, deviations);
    }

    private SlowLink? Judge(int at, double seconds, LinkDay day, SlowLink? before)
    {
        var interval = first + at;
        List<string> slow = [];
        var reporting = 0;
        var probes = default(Cell);
        foreach (var (source, cells) in day.Sources)
        {
            if (cells[interval - day.Day.First] is not { Speeds: > 0 } cell)
            {
                continue;
            }

            if (source == Sample.Probes)
            {
                probes = cell;
                continue;
            }

            reporting++;
            var isSlow = !IsNearlyEmpty(cell) && test.Of(at, cell.SecondsPerMetre * metres) != Severity.Usual;
            detectors[source] = detectors.GetValueOrDefault(source).After(cell, isSlow);
            slow.AddRange(isSlow ? [source] : []);
        }

        var vehicles = probes.Speeds + earlierProbes;
        var slowProbes = probes.Speeds > 0 && test.Of(at, probes.SecondsPerMetre * metres, vehicles) != Severity.Usual;
        earlierProbes = slowProbes ? probes.Speeds : 0;
        var isQueued = slow.Count == reporting && slow.Exists(id => detectors[id].IsQueued);
        var severity = test.Of(at, seconds, slow.Count > 0 ? double.PositiveInfinity : vehicles, isQueued);
        if (severity == Severity.Usual || (slow.Count == 0 && !slowProbes))
        {
            return null;
        }

        // Another detector of the link that is not slow speaks against this one.
        var lone = reporting == 1 && slow is [var only] ? detectors[only] : (DetectorPast?)null;
        var goesOn = before?.Severity == Severity.Jammed;
        return new SlowLink(history.Link, interval, severity, seconds, test.UsualSeconds(at))
        {
            Detectors = slow,
            Probes = slowProbes ? vehicles : 0,
            OwnConfirmation =
                isQueued ? Confirmation.Occupancy
                : goesOn && lone is { Latest.Occupancies: 0, Repeats: 0 } ? Confirmation.Persistence
                : null,
            Repeats = slow.Count > 0 && slow.TrueForAll(id => detectors[id].Repeats >= 2),
            Since = goesOn ? before!.Since : interval,
        };
    }

    /// <param name="Latest">The detector's latest cell with a speed.</param>
    /// <param name="Repeats">How many before it had the same speed.</param>
    /// <param name="UsualOccupancy">Its occupancy when it was last not slow.</param>
    private readonly record struct DetectorPast(Cell Latest, int Repeats, double UsualOccupancy)
    {
        public bool IsQueued => OccupancyOf(Latest) >= Math.Max(QueueOccupancy, OccupancyRise * UsualOccupancy);

        public DetectorPast After(Cell cell, bool isSlow) =>
            new(
                cell,
                Latest.Speeds > 0 && FaultTests.SameSpeed(cell, Latest) ? Repeats + 1 : 0,
                isSlow || cell.Occupancies == 0 ? UsualOccupancy : OccupancyOf(cell)
            );
    }
}
