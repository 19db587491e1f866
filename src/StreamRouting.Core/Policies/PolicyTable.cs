using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using StreamRouting.Core.Numerics;

namespace StreamRouting.Core.Policies;

internal enum KeptLabels
{
    /// <summary>
    /// A ring of the steps that the longest arc can reach. After a solve, only the labels of step 0 may be read.
    /// </summary>
    Reachable,

    /// <summary>The same ring, with the choices as <see cref="ChoiceRuns"/>: far smaller, and slower to read.</summary>
    Compact,

    /// <summary>Every step, which <see cref="PolicyTable.Update"/> needs.</summary>
    All,
}

/// <summary>
/// The adaptive policy for a group of destinations, one in each vector lane: the arc to take from every vertex at every
/// step. It keeps its memory between solves. Any number of threads may read it while none solves.
/// </summary>
internal sealed unsafe class PolicyTable
{
    private const int CacheLineFloats = 16;
    private const int LeastChangesForFullSolve = 8;
    private const int WaveDepth = 4;
    private const int WaveStride = 32;

    private readonly PolicyGraph graph;
    private readonly ArcTimes times;
    private readonly int lanes;
    private readonly int rowCount;
    private readonly float[] labels;
    private readonly int alignment;
    private readonly ushort[] choices;
    private readonly float[] destinations;
    private readonly float[] floors;
    private readonly float[] distances;
    private readonly nint[] rows;
    private readonly ChoiceRuns? choiceRuns;
    private float alpha;
    private StationaryTail tail;
    private StaleVertices? stale;
    private int destinationCount;

    /// <param name="graph">The vertices and arcs.</param>
    /// <param name="times">Their PMFs. Unless all labels are kept, they must not grow longer afterwards.</param>
    /// <param name="alpha">The weight of the standard deviation.</param>
    /// <param name="capacity">The most destinations to be solved at once, up to <see cref="MaxLanes"/>.</param>
    /// <param name="kept">Which labels to keep.</param>
    public PolicyTable(PolicyGraph graph, ArcTimes times, double alpha, int capacity, KeptLabels kept)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(capacity, MaxLanes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(times.Means.Length, times.SlotCount * graph.ArcCount);
        this.graph = graph;
        this.times = times;
        this.alpha = (float)alpha;
        lanes = LanesFor(capacity);
        rowCount = kept == KeptLabels.All ? times.LastStep + 1 : RowsInUse;

        // Vectors that straddle cache lines load at half the speed, and only a pinned array stays aligned.
        labels = GC.AllocateUninitializedArray<float>(
            checked((rowCount * RowLength) + CacheLineFloats),
            pinned: lanes > 1
        );
        alignment =
            lanes > 1 ? (int)(-(nint)Unsafe.AsPointer(ref labels[0]) / sizeof(float) & (CacheLineFloats - 1)) : 0;
        choiceRuns = kept == KeptLabels.Compact ? new ChoiceRuns(graph.VertexCount, lanes) : null;
        var choiceRows = choiceRuns is null ? times.LastStep + 1 : WaveDepth;
        choices = GC.AllocateUninitializedArray<ushort>(checked(choiceRows * graph.VertexCount * lanes));
        destinations = new float[lanes];
        floors = new float[lanes == 1 ? graph.VertexCount : 0];
        distances = new float[times.ShortArcs is null ? 0 : graph.VertexCount * lanes];
        rows = new nint[WaveDepth * (times.LastStep + 1)];
        tail = new StationaryTail(graph, alpha);
    }

    /// <summary>How many destinations this processor solves at once.</summary>
    public static int MaxLanes =>
        Vector512.IsHardwareAccelerated ? WideLanes.Count
        : Vector.IsHardwareAccelerated ? PortableLanes.Count
        : 1;

    /// <summary>False once an arc has grown too long for the ring of labels.</summary>
    public bool FitsTimes => rowCount >= RowsInUse;

    private int RowsInUse => Math.Min(times.LastStep + 1, times.Reach + WaveDepth);

    private int RowLength => 2 * lanes * graph.VertexCount;

    /// <summary>The most memory that a table takes.</summary>
    public static long BytesFor(int vertexCount, int lastStep, int capacity) =>
        (lastStep + 1L) * vertexCount * LanesFor(capacity) * ((2 * sizeof(float)) + sizeof(ushort));

    /// <summary>The time still to go to the destination in <paramref name="lane"/>.</summary>
    public Label LabelAt(int lane, int vertex, int step)
    {
        var at = RowStart(step) + (2 * lanes * vertex) + lane;
        return new Label(labels[at], labels[at + lanes]);
    }

    /// <summary>
    /// The arc to take. It means nothing at the destination, or where the destination cannot be reached.
    /// </summary>
    public int ArcAt(int lane, int vertex, int step)
    {
        step = Math.Min(step, times.LastStep);
        return graph.FirstOut[vertex]
            + (choiceRuns?.At(lane, vertex, step) ?? choices[ChoicesStart(step) + (vertex * lanes) + lane]);
    }

    /// <summary>
    /// For each lane, adds up mean + α·sd at step 0 over the vertices that can reach its destination.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SumCosts(Span<double> sums)
    {
        for (int vertex = 0, at = RowStart(0); vertex < graph.VertexCount; vertex++, at += 2 * lanes)
        {
            for (var lane = 0; lane < sums.Length; lane++)
            {
                sums[lane] += float.IsFinite(labels[at + lane])
                    ? new Label(labels[at + lane], labels[at + lanes + lane]).Cost(alpha)
                    : 0;
            }
        }
    }

    /// <summary>Solves with another weight of the standard deviation, which holds from then on.</summary>
    public void Solve(ReadOnlySpan<int> places, double newAlpha)
    {
        alpha = (float)newAlpha;
        tail = new StationaryTail(graph, newAlpha);
        Solve(places);
    }

    public void Solve(ReadOnlySpan<int> places)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(places.Length, lanes);
        ArgumentOutOfRangeException.ThrowIfLessThan(rowCount, RowsInUse);
        destinationCount = places.Length;
        for (var lane = 0; lane < lanes; lane++)
        {
            destinations[lane] = places[Math.Min(lane, places.Length - 1)];
        }

        if (times.ShortArcs is { } shortArcs)
        {
            MeasureDistances(shortArcs.Lengths);
        }

        SolveAll();
    }

    /// <summary>
    /// Recomputes only what depends on the arcs whose PMFs have changed. The result is that of a full solve, bit for
    /// bit.
    /// </summary>
    public void Update(IReadOnlyCollection<ArcChange> changes)
    {
        if (destinationCount == 0 || rowCount <= times.LastStep || choiceRuns is not null)
        {
            throw new InvalidOperationException("Only a solved table that keeps all its labels can be updated.");
        }

        // So many changes reach nearly every label, and finding that out would cost more than it saves.
        if (changes.Count > LeastChangesForFullSolve + (graph.VertexCount / 16))
        {
            SolveAll();
            return;
        }

        (stale ??= new StaleVertices(graph, times)).Reset(changes);
        var tailChanged = false;
        foreach (var change in changes)
        {
            tailChanged |= tail.Read(times, change.Arc);
        }

        if (tailChanged)
        {
            SolveTail(stale);
        }

        SweepBack(stale);
    }

    private static int LanesFor(int capacity) =>
        capacity == 1 ? 1
        : capacity <= PortableLanes.Count ? PortableLanes.Count
        : WideLanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int RowStart(int step) => alignment + (Math.Min(step, times.LastStep) % rowCount * RowLength);

    private int ChoicesStart(int step) => (choiceRuns is null ? step : step % WaveDepth) * graph.VertexCount * lanes;

    private void MeasureDistances(double[] lengths)
    {
        tail.ReadAll(lengths);
        for (var lane = 0; lane < destinationCount; lane++)
        {
            tail.Solve((int)destinations[lane]);
            for (var vertex = 0; vertex < graph.VertexCount; vertex++)
            {
                distances[(vertex * lanes) + lane] = (float)tail.Labels[vertex].Mean;
            }
        }
    }

    private void SolveAll()
    {
        tail.ReadAll(times);
        SolveTail(null);
        choiceRuns?.Clear();
        choiceRuns?.Add(times.LastStep, choices.AsSpan(ChoicesStart(times.LastStep)));
        SweepBack(null);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SolveTail(StaleVertices? watcher)
    {
        var row = labels.AsSpan(RowStart(times.LastStep), RowLength);
        var lastChoices = choices.AsSpan(ChoicesStart(times.LastStep));
        for (var lane = 0; lane < lanes; lane++)
        {
            // Spare lanes repeat the last destination.
            if (lane < destinationCount)
            {
                tail.Solve((int)destinations[lane]);
            }

            for (int vertex = 0, at = lane; vertex < graph.VertexCount; vertex++, at += 2 * lanes)
            {
                var mean = (float)tail.Labels[vertex].Mean;
                var variance = (float)tail.Labels[vertex].Variance;
                if (watcher is not null && (row[at] != mean || row[at + lanes] != variance))
                {
                    watcher.LabelChanged(vertex, times.LastStep);
                }

                (row[at], row[at + lanes]) = (mean, variance);
                lastChoices[(vertex * lanes) + lane] = (ushort)(tail.Arcs[vertex] - graph.FirstOut[vertex]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SweepBack(StaleVertices? only)
    {
        Array.Fill(floors, float.PositiveInfinity);
        fixed (
            int* places = graph.Places,
                firstOut = graph.FirstOut,
                heads = graph.Heads,
                firstOutcome = times.First
        )
        fixed (
            float* allLabels = labels,
                goals = destinations,
                lowest = floors,
                away = distances,
                means = times.Means
        )
        fixed (Outcome* outcomes = times.Outcomes)
        fixed (ushort* allChoices = choices)
        fixed (nint* ahead = rows)
        {
            var steps = stackalloc SweepStep[WaveDepth];
            for (int now = times.LastStep - 1, depth; now >= 0; now -= depth)
            {
                depth = only is null && lanes > 1 ? Math.Min(WaveDepth, now + 1) : 1;
                for (var level = 0; level < depth; level++)
                {
                    var slotStart = times.SlotOf(now - level) * graph.ArcCount;
                    steps[level] = new SweepStep
                    {
                        Places = places,
                        FirstOut = firstOut,
                        Heads = heads,
                        FirstOutcome = firstOutcome + slotStart,
                        ArcMeans = means + slotStart,
                        Outcomes = outcomes,
                        Rows = RowsFrom(now - level, allLabels, (float**)ahead + (level * (times.Reach + 1))),
                        Choices = allChoices + ChoicesStart(now - level),
                        Destinations = goals,
                        Floors = lowest,
                        Distances = away,
                        StepTime = times.ShortArcs?.StepTime ?? 0,
                        Alpha = alpha,
                    };
                }

                for (var vertex = 0; vertex < floors.Length; vertex++)
                {
                    var later = steps->Rows[1] + (2 * vertex);
                    lowest[vertex] = float.MinNative(lowest[vertex], later[0] + (alpha * MathF.Sqrt(later[1])));
                }

                if (only is null)
                {
                    LabelWave(steps, depth);
                }
                else
                {
                    only = LabelStale(steps, now, only);
                }

                for (var level = 0; level < depth; level++)
                {
                    choiceRuns?.Add(now - level, choices.AsSpan(ChoicesStart(now - level)));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float** RowsFrom(int step, float* allLabels, float** pointers)
    {
        for (var ahead = 0; ahead <= times.Reach; ahead++)
        {
            pointers[ahead] = allLabels + RowStart(step + ahead);
        }

        return pointers;
    }

    // Several steps cross the graph together, each as close behind the one before as its arcs allow. A label is then
    // read again while it is still in the cache, where a whole step of a large graph would push it out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LabelWave(SweepStep* steps, int depth)
    {
        Span<int> done = stackalloc int[depth];
        while (done[^1] < graph.VertexCount)
        {
            for (var level = 0; level < depth; level++)
            {
                var end = Math.Min(done[level] + WaveStride, graph.VertexCount);
                if (end > done[level] && (level == 0 || graph.Furthest[end - 1] < done[level - 1]))
                {
                    LabelVertices(steps + level, done[level], end, compare: false);
                    done[level] = end;
                }
            }
        }
    }

    /// <summary>Gives null once so much is stale that keeping track costs more than it saves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private StaleVertices? LabelStale(SweepStep* step, int now, StaleVertices only)
    {
        var due = only.DueAt(now);
        if (due.Length > graph.VertexCount / 2)
        {
            LabelVertices(step, 0, graph.VertexCount, compare: false);
            return null;
        }

        foreach (var vertex in due)
        {
            if (LabelVertices(step, vertex, vertex + 1, compare: true))
            {
                only.LabelChanged(vertex, now);
            }
        }

        return only;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool LabelVertices(SweepStep* step, int from, int to, bool compare) =>
        lanes == 1 ? Sweep<OneLane, float>.Label(step, from, to, compare)
        : lanes == PortableLanes.Count ? Sweep<PortableLanes, Vector<float>>.Label(step, from, to, compare)
        : Sweep<WideLanes, Vector512<float>>.Label(step, from, to, compare);
}
