using StreamRouting.Core.Forecasting;
using StreamRouting.Core.Policies;
using StreamRouting.Core.Time;

namespace StreamRouting.Core.Guidance;

/// <summary>A forecast as the solver reads it: a PMF for every arc of a junction graph in every interval.</summary>
internal sealed class RoadTimes
{
    /// <summary>
    /// What a closed arc costs. It is finite, so that a small chance of meeting a closure is weighed and not taken for
    /// having no route.
    /// </summary>
    public const float ClosedSeconds = 1e6f;

    private const float PartlyClosedSeconds = ClosedSeconds / 100;
    private const int OutcomeCount = 4;
    private const long MaxLabels = 50_000_000;
    private const long MaxLabelsForDefaultStep = 3_200_000;
    private static readonly int[] DefaultSteps = [60, 30, 20, 15, 10, 5];

    private Forecast? forecast;

    public RoadTimes(JunctionGraph junctions, int stepSeconds, int intervals)
    {
        (Junctions, StepSeconds) = (junctions, stepSeconds);
        var slotStarts = Enumerable.Range(0, intervals).Select(slot => slot * FiveMinutes.Seconds / stepSeconds).ToList();
        Times = new ArcTimes(junctions.Graph.ArcCount, slotStarts, slotStarts[^1], (_, _) => OutcomeCount)
        {
            ShortArcs = new ShortArcs(stepSeconds, Array.ConvertAll(junctions.FreeFlowSeconds, seconds => Math.Max(1, seconds))),
        };
    }

    public JunctionGraph Junctions { get; }

    public int StepSeconds { get; }

    public ArcTimes Times { get; }

    public Forecast Forecast => forecast ?? throw new InvalidOperationException("No forecast has been read.");

    /// <summary>
    /// An arc shorter than a step still moves the solver's clock by one. So the default is the longest step that two arcs
    /// in three fill, as far as memory allows.
    /// </summary>
    public static int StepFor(JunctionGraph junctions, PlanningOptions options)
    {
        var step = (int?)options.Step?.TotalSeconds ?? DefaultStep(junctions, options);
        var labels = junctions.Graph.VertexCount * options.Horizon.TotalSeconds / step;
        return labels <= MaxLabels
            ? step
            : throw new BadInputException(
                $"Junctions × steps come to {labels:N0}, and the limit is {MaxLabels:N0}. Lower --horizon-minutes.");
    }

    /// <summary>Takes up a forecast, and gives the arcs that it changes.</summary>
    public List<ArcChange> Read(Forecast next)
    {
        var (before, changes) = (forecast, new List<ArcChange>());
        forecast = next;
        Span<Outcome> outcomes = stackalloc Outcome[OutcomeCount];
        for (var arc = 0; arc < Junctions.Graph.ArcCount; arc++)
        {
            if (before is not null && IsShared(arc, before))
            {
                continue;
            }

            var lastChanged = -1;
            for (var slot = 0; slot < Times.SlotCount; slot++)
            {
                Describe(arc, slot, outcomes);
                lastChanged = Times.Set(slot, arc, outcomes) ? slot : lastChanged;
            }

            if (lastChanged >= 0)
            {
                changes.Add(new ArcChange(arc, lastChanged));
            }
        }

        return changes;
    }

    private static int DefaultStep(JunctionGraph junctions, PlanningOptions options)
    {
        var shortArc = junctions.FreeFlowSeconds.Order().ElementAtOrDefault(junctions.Graph.ArcCount / 3);
        var affordable = DefaultSteps
            .Where(step => junctions.Graph.VertexCount * options.Horizon.TotalSeconds / step <= MaxLabelsForDefaultStep)
            .DefaultIfEmpty(DefaultSteps[0])
            .ToList();
        return affordable.FirstOrDefault(step => step <= Math.Round(shortArc), affordable[^1]);
    }

    private bool IsShared(int arc, Forecast before)
    {
        foreach (var link in Junctions.LinksOf(arc))
        {
            if (!Forecast.SharesWith(before, link))
            {
                return false;
            }
        }

        return true;
    }

    // The recurrence reads only a mean and a variance, which two points can carry. The arc is entered in the middle of
    // the slot, and is avoided if it would be closed for an entry at any time in the slot.
    private void Describe(int arc, int slot, Span<Outcome> outcomes)
    {
        const double HalfSlot = FiveMinutes.Seconds / 2.0;
        var (ahead, tally, penalty) = (Forecast, default(TripTally), 0f);
        var clock = (slot * FiveMinutes.Seconds) + HalfSlot;
        foreach (var link in Junctions.LinksOf(arc))
        {
            var exit = ahead.ExitIfOpen(link, clock);
            if (ahead.IsClosed(link, clock - HalfSlot, exit + HalfSlot))
            {
                var throughout = ahead.IsClosed(link, clock - HalfSlot, exit - HalfSlot)
                    && ahead.IsClosed(link, clock + HalfSlot, exit + HalfSlot);
                penalty = Math.Max(penalty, throughout ? ClosedSeconds : PartlyClosedSeconds);
            }

            tally.Add(Junctions.Network[link], exit - clock, ahead[link].CertaintyAt(clock));
            clock = exit;
        }

        // Tolls and distance add to the trip's cost and not to its clock, which makes the policy that of ALEDS.
        penalty += (float)Junctions.Vehicle.SurchargeOf(Junctions.Network, Junctions.LinksOf(arc));

        // A wide spread leans to the slow side, so that the quick point stays above half the mean.
        var sd = Math.Sqrt(tally.Variance);
        var lean = sd > tally.Seconds / 2 ? tally.Seconds / 2 / sd : 1;
        var quickChance = 1 / (1 + (lean * lean));
        var (quick, slow) = (tally.Seconds - (sd * lean), tally.Seconds + (sd / lean));

        // If the quick point is under a step, the slow one gives back what the clock gains.
        var quickSteps = Math.Max(1, quick / StepSeconds);
        Split(quick + penalty, quickSteps, quickChance, outcomes);
        Split(slow + penalty, ((tally.Seconds / StepSeconds) - (quickChance * quickSteps)) / (1 - quickChance), 1 - quickChance,
            outcomes[2..]);
    }

    // Sharing a time between the two nearest steps keeps the clock's mean.
    private void Split(double seconds, double steps, double chance, Span<Outcome> pair)
    {
        steps = Math.Clamp(steps, 1, Times.LastStep);
        var (whole, time) = ((int)steps, (float)seconds);
        pair[0] = new Outcome(whole, time, (float)(chance * (whole + 1 - steps)));
        pair[1] = new Outcome(whole + 1, time, (float)(chance * (steps - whole)));
    }
}
