using System.Runtime.CompilerServices;
using StreamRouting.Core;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>What a plan is judged by when times are taken as known.</summary>
internal enum EvacuationGoal
{
    /// <summary>The least total cost, within the most likely capacities.</summary>
    Quickest,

    /// <summary>The greatest success of the worst convoy.</summary>
    Safest,
}

/// <summary>Units on a path of a <see cref="TimeExpansion"/>.</summary>
internal readonly record struct Gene(int Supply, int[] Cells, int Units);

/// <summary>
/// The acyclic graph of (vertex, step), as far as the supplies can reach. Its arcs are called cells. Vertex i is the
/// source of supply i, and the one after those is the sink behind all exits.
/// </summary>
internal sealed class TimeExpansion
{
    /// <summary>Arcs × steps.</summary>
    public const int MaxCells = 10_000_000;

    // Among equally safe paths the one with fewest arcs wins, and then the quickest. So units wait at home and do not
    // circle, and a search does not flood a plateau of certain arcs.
    public const double RiskPerArc = 1e-8;
    private const double RiskPerStep = 1e-11;

    private readonly List<Arc> ends = [];
    private readonly List<(int Arc, ArcDistribution Passage)> cells = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public TimeExpansion(EvacuationProblem problem, EvacuationGoal goal)
    {
        var graph = problem.Graph;
        var steps = problem.LastStep + 1;
        CheckSize(graph, problem.LastStep);
        Problem = problem;
        Goal = goal;
        Sink = problem.Supplies.Count;
        var numbers = new int[graph.VertexCount * steps];
        var places = new List<(int Vertex, int Step)>();
        var waits = Enumerable.Range(0, steps).Select(ArcDistribution.Free).ToArray();
        foreach (var (source, supply) in problem.Supplies.Index())
        {
            for (var step = supply.Step; step < steps && (step == supply.Step || problem.MayWait); step++)
            {
                Add(source, NumberOf(supply.Vertex, step), -1, waits[step - supply.Step]);
            }
        }

        for (var at = 0; at < places.Count; at++)
        {
            var (vertex, step) = places[at];
            var number = Sink + 1 + at;
            if (problem.Exits.Contains(vertex))
            {
                Add(number, Sink, -1, waits[0]);
                continue;
            }

            foreach (var arc in graph.ArcsFrom(vertex))
            {
                if (
                    problem.At(arc, step) is { } passage
                    && step + passage.LikelySteps < steps
                    && CapacityOf(passage) > 0
                )
                {
                    Add(number, NumberOf(graph.Heads[arc], step + passage.LikelySteps), arc, passage);
                }
            }
        }

        Graph = new Digraph(Sink + 1 + places.Count, ends);
        var search = new ShortestPaths(Graph);
        search.To([Sink], [.. Enumerable.Range(0, cells.Count).Select(cell => Price(cell, 1))]);
        ToGo = search.Distances.ToArray();

        int NumberOf(int vertex, int step)
        {
            ref var number = ref numbers[(vertex * steps) + step];
            if (number == 0)
            {
                places.Add((vertex, step));
                number = Sink + places.Count;
            }

            return number;
        }
    }

    public EvacuationProblem Problem { get; }

    public EvacuationGoal Goal { get; }

    public Digraph Graph { get; }

    public int Sink { get; }

    /// <summary>By vertex, the least price of a lone unit's way out; infinite where there is none.</summary>
    public double[] ToGo { get; }

    public static void CheckSize(Digraph graph, int lastStep)
    {
        if ((long)Math.Max(graph.ArcCount, graph.VertexCount) * (lastStep + 1) > MaxCells)
        {
            throw new BadInputException(
                $"Links × steps may be at most {MaxCells:N0}. Take longer steps, or less time."
            );
        }
    }

    /// <summary>The problem's arc, or -1 for a start or an exit.</summary>
    public int ArcOf(int cell) => cells[cell].Arc;

    public ArcDistribution PassageOf(int cell) => cells[cell].Passage;

    public int Capacity(int cell) => CapacityOf(cells[cell].Passage);

    /// <summary>What the unit that brings a cell to this load adds. It never falls as the load grows.</summary>
    public double Price(int cell, int load) =>
        cells[cell].Passage is var passage && load > CapacityOf(passage) ? double.PositiveInfinity
        : Goal == EvacuationGoal.Quickest ? passage.Cost
        : passage.Risk(load) + RiskPerArc + (RiskPerStep * passage.LikelySteps);

    /// <summary>The least and the greatest load at which a cell has the same price as at this one.</summary>
    public LoadRange LoadsLike(int cell, int load) =>
        Goal == EvacuationGoal.Quickest ? new LoadRange(1, Capacity(cell)) : cells[cell].Passage.LoadsLike(load);

    /// <summary>One convoy for each path, in order of leaving.</summary>
    public List<Convoy> PlanOf(IEnumerable<Gene> genes) =>
        [
            .. genes
                .GroupBy(
                    gene => string.Join(' ', gene.Cells),
                    (_, same) => same.First() with { Units = same.Sum(gene => gene.Units) }
                )
                .Select(ConvoyOf)
                .OrderBy(convoy => (convoy.Depart, convoy.Supply)),
        ];

    public Convoy ConvoyOf(Gene gene) =>
        new(
            gene.Supply,
            Problem.Supplies[gene.Supply].Step + PassageOf(gene.Cells[0]).LikelySteps,
            Array.ConvertAll(gene.Cells[1..^1], ArcOf),
            gene.Units
        );

    private int CapacityOf(ArcDistribution passage) =>
        Goal == EvacuationGoal.Quickest ? passage.LikelyCapacity : (int)passage.Capacity.Max;

    private void Add(int tail, int head, int arc, ArcDistribution passage)
    {
        ends.Add(new Arc(tail, head));
        cells.Add((arc, passage));
    }
}
