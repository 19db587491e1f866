using StreamRouting.Analysis.Distributions;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>The loads from one to another, both included.</summary>
internal readonly record struct LoadRange(int Least, int Most);

/// <summary>Whole units that are ready to leave a vertex at a step.</summary>
internal readonly record struct Supply(int Vertex, int Step, int Units);

/// <summary>
/// Some of a supply's units, the step at which they leave, and the arcs that they follow without a stop.
/// </summary>
internal sealed record Convoy(int Supply, int Depart, int[] Arcs, int Units);

/// <summary>
/// An arc as it is for those who enter it at one step: how many steps it takes, and how many units it admits.
/// </summary>
internal sealed class ArcDistribution(Pmf steps, Pmf capacity, double? cost = null)
{
    public const int Unlimited = int.MaxValue / 2;

    public Pmf Steps => steps;

    public Pmf Capacity => capacity;

    public int LikelySteps { get; } = Mode(steps);

    public int LikelyCapacity { get; } = Mode(capacity);

    /// <summary>For each unit. By default, the steps that it most likely takes.</summary>
    public double Cost => cost ?? LikelySteps;

    /// <summary>Takes a fixed number of steps, and admits everyone.</summary>
    public static ArcDistribution Free(int steps) => new(Pmf.Certain(steps), Pmf.Certain(Unlimited));

    /// <summary>−log P(capacity ≥ load), which adds along a path.</summary>
    public double Risk(int load) => -Math.Log(capacity.AtLeast(load));

    /// <summary>The least and the greatest load that have the same risk as this one.</summary>
    public LoadRange LoadsLike(int load)
    {
        var values = capacity.Values;
        var above = values.BinarySearch((double)load) is var found && found >= 0 ? found : ~found;
        return new LoadRange(
            above > 0 ? (int)values[above - 1] + 1 : 1,
            above < values.Length ? (int)values[above] : Unlimited
        );
    }

    private static int Mode(Pmf pmf) => (int)pmf.Outcomes.MaxBy(outcome => (outcome.Probability, outcome.Value)).Value;
}

/// <summary>
/// Opasanon's evacuation: every unit must reach some exit by the last step, and none may wait on the way.
/// </summary>
/// <param name="Graph">Any cycle in it must take at least a step.</param>
/// <param name="Passages">By arc and then step. The last holds for later steps, and null closes the arc.</param>
/// <param name="Supplies">Where the units are.</param>
/// <param name="Exits">Vertices that are safe.</param>
/// <param name="LastStep">The deadline.</param>
internal sealed record EvacuationProblem(
    Digraph Graph,
    ArcDistribution?[][] Passages,
    IReadOnlyList<Supply> Supplies,
    IReadOnlySet<int> Exits,
    int LastStep
)
{
    /// <summary>Whether units may be held where they start. Otherwise they leave at their supply's own step.</summary>
    public bool MayWait { get; init; }

    /// <summary>For messages. Null is an arc that users do not know.</summary>
    public Func<int, string?> ArcName { get; init; } = arc => $"{arc}";

    public Func<int, string> VertexName { get; init; } = vertex => $"{vertex}";

    public int Units => Supplies.Sum(supply => supply.Units);

    public ArcDistribution? At(int arc, int step) => Passages[arc][Math.Min(step, Passages[arc].Length - 1)];

    /// <summary>
    /// The step at which a convoy enters each arc if all take their most likely time, and last when it arrives.
    /// </summary>
    public int[] Timetable(Convoy convoy)
    {
        var step = convoy.Depart;
        return [step, .. convoy.Arcs.Select(arc => step += At(arc, step)!.LikelySteps)];
    }

    /// <summary>
    /// For each convoy, the chance that all its arcs admit all that the plan sends into them with it.
    /// </summary>
    public double[] Successes(IReadOnlyList<Convoy> plan)
    {
        var entries = plan.Select(convoy => convoy.Arcs.Zip(Timetable(convoy)).ToList()).ToList();
        var loads = new Dictionary<(int, int), int>();
        foreach (var (convoy, ofConvoy) in plan.Zip(entries))
        {
            ofConvoy.ForEach(entry => loads[entry] = loads.GetValueOrDefault(entry) + convoy.Units);
        }

        return
        [
            .. entries.Select(ofConvoy =>
                Math.Exp(-ofConvoy.Sum(entry => At(entry.First, entry.Second)!.Risk(loads[entry])))
            ),
        ];
    }

    /// <summary>In the most likely state, with one for each step that a unit is held at its start.</summary>
    public double CostOf(IEnumerable<Convoy> plan) =>
        plan.Sum(convoy =>
        {
            var driving = convoy.Arcs.Zip(Timetable(convoy), (arc, step) => At(arc, step)!.Cost).Sum();
            return convoy.Units * (convoy.Depart - Supplies[convoy.Supply].Step + driving);
        });
}
