using System.Runtime.CompilerServices;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Evacuation;

/// <summary>
/// Units pushed along one residual path, and the price of each. A cell used backwards is written as its complement.
/// </summary>
internal sealed record Augmentation(int[] Cells, int Units, double Price);

/// <summary>
/// SEscape: successive paths of maximum probability, which is a minimum-cost flow with convex prices. That maximises
/// the product over all arcs, and not always the worst path. Potentials keep the prices from being negative, and aim
/// each search at the sink.
/// </summary>
internal sealed class AugmentingFlow
{
    private readonly TimeExpansion network;
    private readonly Digraph residual;
    private readonly ShortestPaths search;
    private readonly int[] loads;
    private readonly double[] potentials;

    // Residual arc 2c is cell c, and 2c + 1 is its reverse.
    private readonly double[] prices;
    private readonly double[] reduced;
    private long settledSinceAiming;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public AugmentingFlow(TimeExpansion network)
    {
        var graph = network.Graph;
        var arcs = new Arc[2 * network.Graph.ArcCount];
        for (var cell = 0; cell < graph.ArcCount; cell++)
        {
            (arcs[2 * cell], arcs[(2 * cell) + 1]) = (
                new(graph.Tails[cell], graph.Heads[cell]),
                new(graph.Heads[cell], graph.Tails[cell])
            );
        }

        this.network = network;
        residual = new Digraph(graph.VertexCount, arcs);
        loads = new int[graph.ArcCount];
        potentials = [.. network.ToGo];
        search = new ShortestPaths(residual);
        prices = new double[arcs.Length];
        reduced = new double[arcs.Length];
        for (var cell = 0; cell < graph.ArcCount; cell++)
        {
            Reprice(cell);
        }
    }

    /// <summary>Told of each step, which is how the source states its worked examples.</summary>
    public Action<Augmentation>? Augmented { get; init; }

    /// <exception cref="Core.BadInputException">Not everyone can get out. The message says who, and what holds
    /// them.</exception>
    public List<Gene> Solve(Action<double>? shareDone = null, CancellationToken cancellation = default)
    {
        var problem = network.Problem;
        var sent = 0;
        foreach (var (source, supply) in problem.Supplies.Index().OrderBy(supply => supply.Item.Step))
        {
            var left = supply.Units;
            while (left > 0 && Augment(source, left) is > 0 and var pushed)
            {
                cancellation.ThrowIfCancellationRequested();
                left = left - pushed;
                sent = sent + pushed;
                shareDone?.Invoke(sent / (double)problem.Units);
            }
        }

        return new CellLoads(network, loads).Paths();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Augment(int source, int wanted)
    {
        if (settledSinceAiming > 2L * residual.VertexCount)
        {
            Aim();
        }

        search.From([source], reduced, until: network.Sink);
        settledSinceAiming += search.Settled.Length;
        if (search.PathOf(network.Sink) is not { } path)
        {
            return 0;
        }

        var length = search.Distances[network.Sink];
        foreach (var vertex in search.Settled)
        {
            potentials[vertex] += length - search.Distances[vertex];
        }

        foreach (var vertex in search.Settled)
        {
            // A vertex as far away as the sink keeps its potential.
            foreach (var arc in search.Distances[vertex] < length ? residual.ArcsFrom(vertex) : [])
            {
                Reduce(arc);
                Reduce(arc ^ 1);
            }
        }

        var units = Math.Min(wanted, path.Min(Room));
        Augmented?.Invoke(
            new(Array.ConvertAll(path, arc => arc % 2 == 0 ? arc / 2 : ~(arc / 2)), units, path.Sum(arc => prices[arc]))
        );
        foreach (var arc in path)
        {
            loads[arc / 2] += arc % 2 == 0 ? units : -units;
            Reprice(arc / 2);
        }

        return units;
    }

    // Each search leaves all that it settled equally promising, and later ones wander over that plateau. Exact
    // distances to the sink give it a slope again. A vertex that has none never will.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Aim()
    {
        search.To([network.Sink], reduced);
        for (var vertex = 0; vertex < potentials.Length; vertex++)
        {
            potentials[vertex] += search.Distances[vertex];
        }

        for (var arc = 0; arc < reduced.Length; arc++)
        {
            Reduce(arc);
        }

        settledSinceAiming = 0;
    }

    // How many units leave the arc's price as it is.
    private int Room(int arc) =>
        loads[arc / 2] is var load && arc % 2 == 0
            ? network.LoadsLike(arc / 2, load + 1).Most - load
            : load + 1 - network.LoadsLike(arc / 2, load).Least;

    private void Reprice(int cell)
    {
        prices[2 * cell] = network.Price(cell, loads[cell] + 1);
        prices[(2 * cell) + 1] = loads[cell] > 0 ? -network.Price(cell, loads[cell]) : double.PositiveInfinity;
        Reduce(2 * cell);
        Reduce((2 * cell) + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Reduce(int arc)
    {
        var price = prices[arc] + potentials[residual.Heads[arc]] - potentials[residual.Tails[arc]];
        reduced[arc] = double.IsFinite(price) ? Math.Max(0, price) : double.PositiveInfinity;
    }
}
