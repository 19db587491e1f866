using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// A graph whose arcs take a random, whole number of steps, with a PMF that depends on the step of entry. Arcs are
/// independent, nobody waits, and the last step's PMFs hold for ever. The PMFs are packed in the order that a sweep
/// reads them.
/// </summary>
internal sealed class TimedGraph
{
    public const string Time = "time";

    private readonly int[] slotOfStep;
    private readonly int[] first;
    private readonly int[] steps;
    private readonly double[] chances;
    private readonly double[] amounts;

    /// <param name="graph">The vertices and arcs.</param>
    /// <param name="slotStarts">The steps at which anything changes, rising from 0.</param>
    /// <param name="lastStep">No earlier than the last of those.</param>
    /// <param name="timeOf">By slot and arc: whole steps, at least 1. Null where the arc is closed.</param>
    /// <param name="criteria">What else counts, each with its expected amount by slot and arc, never negative.</param>
    public TimedGraph(
        Digraph graph,
        IReadOnlyList<int> slotStarts,
        int lastStep,
        Func<int, int, Pmf?> timeOf,
        params IReadOnlyList<(string Name, Func<int, int, double> AmountOf)> criteria
    )
    {
        Graph = graph;
        Criteria = [Time, .. criteria.Select(each => each.Name)];
        slotOfStep = new int[lastStep + 1];
        first = new int[(slotStarts.Count * graph.ArcCount) + 1];
        amounts = new double[slotStarts.Count * graph.ArcCount * Criteria.Length];
        var allSteps = new List<int>();
        var allChances = new List<double>();
        for (int slot = 0, at = 0; slot < slotStarts.Count; slot++)
        {
            slotOfStep
                .AsSpan(slotStarts[slot]..(slot + 1 < slotStarts.Count ? slotStarts[slot + 1] : lastStep + 1))
                .Fill(slot);
            for (var arc = 0; arc < graph.ArcCount; arc++, first[++at] = allSteps.Count)
            {
                var pmf = timeOf(slot, arc);
                for (var criterion = 0; criterion < Criteria.Length; criterion++)
                {
                    amounts[(at * Criteria.Length) + criterion] =
                        pmf is null ? double.PositiveInfinity
                        : criterion == 0 ? pmf.Mean
                        : criteria[criterion - 1].AmountOf(slot, arc);
                }

                for (var outcome = 0; outcome < pmf?.Count; outcome++)
                {
                    allSteps.Add((int)pmf.Values[outcome]);
                    allChances.Add(pmf.Probabilities[outcome]);
                }
            }
        }

        steps = [.. allSteps];
        chances = [.. allChances];
    }

    public Digraph Graph { get; }

    public int LastStep => slotOfStep.Length - 1;

    /// <summary>Time comes first, and alone moves the clock.</summary>
    public string[] Criteria { get; }

    /// <summary>Where a table by step and vertex keeps a state. All steps from the last on are one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int StateOf(int vertex, int step) => (Math.Min(step, LastStep) * Graph.VertexCount) + vertex;

    public int StateCount => slotOfStep.Length * Graph.VertexCount;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ArcTraversal At(int arc, int step)
    {
        var at = (slotOfStep[Math.Min(step, LastStep)] * Graph.ArcCount) + arc;
        var start = first[at];
        var count = first[at + 1] - first[at];
        return new ArcTraversal(
            steps.AsSpan(start, count),
            chances.AsSpan(start, count),
            amounts.AsSpan(at * Criteria.Length, Criteria.Length)
        );
    }

    /// <summary>Something of each arc at the last step; infinite for one that is closed then.</summary>
    public double[] Finally(Func<ArcTraversal, double> measure) =>
        [
            .. Enumerable
                .Range(0, Graph.ArcCount)
                .Select(arc => At(arc, LastStep).IsOpen ? measure(At(arc, LastStep)) : double.PositiveInfinity),
        ];

    /// <summary>
    /// The step at which an arc is left, given that at which it is entered. Null if it may be found closed.
    /// </summary>
    public Pmf? After(Pmf entry, int arc)
    {
        var exits = new Dictionary<int, double>();
        foreach (var (step, chance) in entry.Outcomes)
        {
            var crossing = At(arc, (int)step);
            for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
            {
                CollectionsMarshal.GetValueRefOrAddDefault(exits, (int)step + crossing.Steps[outcome], out _) +=
                    chance * crossing.Chances[outcome];
            }

            if (!crossing.IsOpen)
            {
                return null;
            }
        }

        return Pmf.Of(exits.Select(exit => ((double)exit.Key, exit.Value)));
    }

    /// <summary>
    /// The step at which a path ends. Each arc is conditioned on every step at which it may be reached.
    /// </summary>
    public Pmf? ArrivalBy(IEnumerable<int> path, int step) =>
        path.Aggregate((Pmf?)Pmf.Certain(step), (entry, arc) => entry is null ? null : After(entry, arc));
}

/// <summary>How an arc can turn out for those who enter it at one step.</summary>
internal readonly ref struct ArcTraversal(
    ReadOnlySpan<int> steps,
    ReadOnlySpan<double> chances,
    ReadOnlySpan<double> amounts
)
{
    /// <summary>Rising.</summary>
    public ReadOnlySpan<int> Steps { get; } = steps;

    public ReadOnlySpan<double> Chances { get; } = chances;

    /// <summary>The expected amount of each criterion.</summary>
    public ReadOnlySpan<double> Amounts { get; } = amounts;

    public bool IsOpen => !Steps.IsEmpty;

    public double Mean => Amounts[0];

    /// <summary>The index of the median outcome.</summary>
    public int Usual
    {
        get
        {
            var outcome = 0;
            var sum = Chances[0];
            while (sum < 0.5)
            {
                sum += Chances[++outcome];
            }

            return outcome;
        }
    }

    public double Variance
    {
        get
        {
            var sum = 0.0;
            for (var outcome = 0; outcome < Steps.Length; outcome++)
            {
                sum += Chances[outcome] * (Steps[outcome] - Mean) * (Steps[outcome] - Mean);
            }

            return sum;
        }
    }
}
