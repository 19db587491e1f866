using System.Runtime.CompilerServices;
using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Policies;

/// <summary>Says how crossing each arc can turn out, when a policy comes to need it.</summary>
internal interface IArcOutcomes
{
    /// <summary>The outcomes of every arc in every slot.</summary>
    int OutcomeCount { get; }

    int StepsPerSlot { get; }

    /// <summary>The step whose times hold for ever after.</summary>
    int LastStep { get; }

    void Describe(int arc, int slot, int mostSteps, Span<Outcome> outcomes);
}

/// <summary>
/// The adaptive policy for one destination, with each vertex solved only for the steps around the one at which it is
/// expected to be reached. Outside that window it has the label that it gets when every arc is entered as expected. It
/// keeps its buffers, so one thread may use it, and each solve replaces the one before. Arcs shorter than a step are
/// not charged as <see cref="ShortArcs"/> are, so whoever follows the policy must stop it from circling.
/// </summary>
internal sealed unsafe class WindowedPolicy
{
    private const int HalfWindow = 4;
    private const int Window = (2 * HalfWindow) + 1;

    // Labels are kept in a ring of so many steps. An arc that is longer leads out of every window that is open.
    private const int Rows = 32;

    private Outcome[] outcomes = [];
    private int[] firstOutcome = [];
    private float[] means = [];
    private int[] describedSlots = [];
    private float[] labels = [];
    private float[] floors = [];
    private ushort[] stepChoices = [];
    private ushort[] choices = [];
    private PolicyGraph graph = null!;
    private StationaryTail expected = null!;
    private int[] steps = [];
    private int lastStep;

    /// <summary>The time to go from a vertex if every arc is entered as expected.</summary>
    public Label ExpectedAt(int vertex) => expected.Labels[vertex];

    /// <summary>The arc to take. It means nothing at the destination, or where that cannot be reached.</summary>
    public int ArcAt(int vertex, int step) =>
        Math.Abs(step - steps[vertex]) <= HalfWindow && step < lastStep
            ? graph.FirstOut[vertex] + choices[(vertex * Window) + step - steps[vertex] + HalfWindow]
            : expected.Arcs[vertex];

    /// <param name="corridor">The vertices and arcs.</param>
    /// <param name="expectedSteps">By vertex, and rising.</param>
    /// <param name="arcs">The arcs' times.</param>
    /// <param name="alpha">The weight of the standard deviation.</param>
    /// <param name="destination">A place.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(PolicyGraph corridor, int[] expectedSteps, IArcOutcomes arcs, double alpha, int destination)
    {
        graph = corridor;
        steps = expectedSteps;
        lastStep = arcs.LastStep;
        Reserve(arcs.OutcomeCount);
        expected = new StationaryTail(graph, alpha);
        for (var vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            describedSlots[vertex] = -1;
            Describe(vertex, Math.Min(steps[vertex], lastStep), arcs);
        }

        for (var arc = 0; arc < graph.ArcCount; arc++)
        {
            expected.Read(
                arc,
                Outcome.MomentsOf(outcomes.AsSpan(firstOutcome[arc]..firstOutcome[arc + 1]), means[arc])
            );
        }

        expected.Solve(destination);
        var rowLength = 2 * graph.VertexCount;
        for (var vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            labels[2 * vertex] = (float)expected.Labels[vertex].Mean;
            labels[(2 * vertex) + 1] = (float)expected.Labels[vertex].Variance;
        }

        for (var row = 1; row < Rows; row++)
        {
            labels.AsSpan(0, rowLength).CopyTo(labels.AsSpan(row * rowLength));
        }

        SweepBack(arcs, (float)alpha, destination);
    }

    private static void Grow<T>(ref T[] buffer, int length) =>
        buffer = buffer.Length >= length ? buffer : new T[2 * length];

    private void Reserve(int outcomeCount)
    {
        Grow(ref outcomes, graph.ArcCount * outcomeCount);
        Grow(ref firstOutcome, graph.ArcCount + 1);
        Grow(ref means, graph.ArcCount);
        Grow(ref describedSlots, graph.VertexCount);
        Grow(ref labels, Rows * 2 * graph.VertexCount);
        Grow(ref floors, graph.VertexCount);
        Grow(ref stepChoices, graph.VertexCount);
        Grow(ref choices, graph.VertexCount * Window);
        for (var arc = 0; arc <= graph.ArcCount; arc++)
        {
            firstOutcome[arc] = arc * outcomeCount;
        }
    }

    private void Describe(int vertex, int step, IArcOutcomes arcs)
    {
        var slot = step / arcs.StepsPerSlot;
        if (describedSlots[vertex] == slot)
        {
            return;
        }

        describedSlots[vertex] = slot;
        for (var arc = graph.FirstOut[vertex]; arc < graph.FirstOut[vertex + 1]; arc++)
        {
            var ofArc = outcomes.AsSpan(firstOutcome[arc]..firstOutcome[arc + 1]);

            // An outcome is shared with the step after its own, and the sweep trusts both as offsets into the ring.
            arcs.Describe(arc, slot, Rows - 2, ofArc);
            means[arc] = Outcome.MeanOf(ofArc);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepBack(IArcOutcomes arcs, float alpha, float destination)
    {
        fixed (
            int* places = graph.Places,
                firstOut = graph.FirstOut,
                heads = graph.Heads,
                first = firstOutcome
        )
        fixed (
            float* ring = labels,
                lowest = floors,
                arcMeans = means
        )
        fixed (Outcome* allOutcomes = outcomes)
        fixed (ushort* chosen = stepChoices)
        {
            var rows = stackalloc float*[Rows];
            var sweep = new SweepStep
            {
                Places = places,
                FirstOut = firstOut,
                Heads = heads,
                FirstOutcome = first,
                ArcMeans = arcMeans,
                Outcomes = allOutcomes,
                Rows = rows,
                Choices = chosen,
                Destinations = &destination,
                Floors = lowest,
                Alpha = alpha,
            };

            // The vertices whose windows are open at a step lie next to each other.
            var from = graph.VertexCount;
            var to = graph.VertexCount;
            for (
                var step = Math.Min(steps[^1] + HalfWindow, lastStep - 1);
                step >= Math.Max(0, steps[0] - HalfWindow);
                step--
            )
            {
                while (from > 0 && steps[from - 1] + HalfWindow >= step)
                {
                    from--;
                }

                while (to > from && steps[to - 1] - HalfWindow > step)
                {
                    to--;
                }

                for (var ahead = 0; ahead < Rows; ahead++)
                {
                    rows[ahead] = ring + ((step + ahead) % Rows * 2 * graph.VertexCount);
                }

                for (var vertex = from; vertex < to; vertex++)
                {
                    Describe(vertex, step, arcs);
                }

                Sweep<OneLane, float>.Label(&sweep, from, to, compare: false);
                for (var vertex = from; vertex < to; vertex++)
                {
                    choices[(vertex * Window) + step - steps[vertex] + HalfWindow] = chosen[vertex];
                }
            }
        }
    }
}
