using System.Runtime.CompilerServices;

namespace StreamRouting.Core.Policies;

/// <summary>One way in which crossing an arc can turn out.</summary>
/// <param name="Steps">How far the clock moves on: at least 1.</param>
/// <param name="Time">What is added to the trip. It is apart from the steps, so that rounding the clock never biases a
/// total.</param>
/// <param name="Probability">Its chance.</param>
internal readonly record struct Outcome(int Steps, float Time, float Probability)
{
    public static float MeanOf(ReadOnlySpan<Outcome> outcomes)
    {
        var mean = 0.0;
        foreach (var outcome in outcomes)
        {
            mean += (double)outcome.Probability * outcome.Time;
        }

        return (float)mean;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Label MomentsOf(ReadOnlySpan<Outcome> outcomes, double mean)
    {
        var variance = 0.0;
        foreach (var outcome in outcomes)
        {
            variance += outcome.Probability * (outcome.Time - mean) * (outcome.Time - mean);
        }

        return new Label(mean, variance);
    }
}

/// <summary>The mean and variance of a time.</summary>
internal readonly record struct Label(double Mean, double Variance)
{
    public static Label Unreachable => new(double.PositiveInfinity, 0);

    public double Cost(double alpha) => Mean + (alpha * Math.Sqrt(Variance));
}

/// <summary>
/// The changing part of a policy problem: a PMF for each arc in each slot, a slot being a run of steps.
/// </summary>
internal sealed class ArcTimes
{
    private readonly int arcCount;
    private readonly int[] slotOfStep;
    private readonly int[] reach;

    /// <param name="arcCount">The arcs of the graph.</param>
    /// <param name="slotStarts">The first step of each slot, rising from 0.</param>
    /// <param name="lastStep">The step whose PMFs hold for ever after.</param>
    /// <param name="outcomeCount">How many outcomes there are in a slot for an arc: at least 1.</param>
    public ArcTimes(int arcCount, IReadOnlyList<int> slotStarts, int lastStep, Func<int, int, int> outcomeCount)
    {
        this.arcCount = arcCount;
        SlotCount = slotStarts.Count;
        slotOfStep = new int[lastStep + 1];
        First = new int[(SlotCount * arcCount) + 1];
        for (int slot = 0, at = 0; slot < SlotCount; slot++)
        {
            slotOfStep
                .AsSpan(slotStarts[slot]..(slot + 1 < SlotCount ? slotStarts[slot + 1] : lastStep + 1))
                .Fill(slot);
            for (var arc = 0; arc < arcCount; arc++, at++)
            {
                First[at + 1] = checked(First[at] + Math.Max(1, outcomeCount(slot, arc)));
            }
        }

        Outcomes = new Outcome[First[^1]];
        Means = new float[SlotCount * arcCount];
        reach = new int[arcCount];
    }

    /// <summary>Null where every time fills a step.</summary>
    public ShortArcs? ShortArcs { get; init; }

    public int SlotCount { get; }

    public int LastStep => slotOfStep.Length - 1;

    /// <summary>No outcome moves the clock further than this.</summary>
    public int Reach { get; private set; } = 1;

    /// <summary>
    /// Where the outcomes of each slot and arc begin. Slots come first, which is the order in which a sweep reads.
    /// </summary>
    public int[] First { get; }

    public Outcome[] Outcomes { get; }

    /// <summary>The mean time of each slot and arc.</summary>
    public float[] Means { get; }

    public int SlotOf(int step) => slotOfStep[step];

    public int ReachOf(int arc) => reach[arc];

    public ReadOnlySpan<Outcome> Of(int slot, int arc) => Stored((slot * arcCount) + arc);

    /// <summary>Replaces a PMF with another of as many outcomes, and says whether that changed it.</summary>
    public bool Set(int slot, int arc, ReadOnlySpan<Outcome> outcomes)
    {
        var stored = Stored((slot * arcCount) + arc);
        ArgumentOutOfRangeException.ThrowIfNotEqual(outcomes.Length, stored.Length);
        var changed = false;
        for (var k = 0; k < stored.Length; k++)
        {
            // The sweep trusts these steps as offsets. Past the last step all steps are alike.
            ArgumentOutOfRangeException.ThrowIfLessThan(outcomes[k].Steps, 1);
            var outcome = outcomes[k] with { Steps = Math.Min(outcomes[k].Steps, Math.Max(1, LastStep)) };
            changed |= outcome != stored[k];
            stored[k] = outcome;
            reach[arc] = Math.Max(reach[arc], outcome.Steps);
        }

        Means[(slot * arcCount) + arc] = Outcome.MeanOf(stored);
        Reach = Math.Max(Reach, reach[arc]);
        return changed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Label MomentsOf(int slot, int arc) => Outcome.MomentsOf(Of(slot, arc), Means[(slot * arcCount) + arc]);

    private Span<Outcome> Stored(int at) => Outcomes.AsSpan(First[at]..First[at + 1]);
}
