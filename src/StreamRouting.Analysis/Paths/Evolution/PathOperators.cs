using StreamRouting.Analysis.Paths.Reliable;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths.Evolution;

/// <summary>A member of a population. Less is fitter.</summary>
internal readonly record struct Individual(SampledPath Path, double Fitness);

/// <summary>
/// The settings of an evolutionary search. The defaults are the best that Zhang (2017) found for the GA.
/// </summary>
internal sealed record EvolutionOptions(int Seed)
{
    public int Generations { get; init; } = 200;

    public int Population { get; init; } = 80;

    public double Crossover { get; init; } = 0.75;

    public double Mutation { get; init; } = 0.3;
}

/// <summary>
/// The operators that the GA and SPEA2 share. A chromosome is a loopless path. Blind walks rarely arrive, so a walk
/// here follows the quickest way of one sample, and strays from it now and then.
/// </summary>
internal sealed class PathOperators
{
    private const int MaxTrees = 64;
    private const double Straying = 0.1;

    private readonly SampledTrip trip;
    private readonly EvolutionOptions options;
    private readonly Random random;
    private readonly int[][] trees;

    /// <param name="trip">It must have a path.</param>
    /// <param name="options">The same seed breeds the same paths.</param>
    public PathOperators(SampledTrip trip, EvolutionOptions options)
    {
        this.trip = trip;
        this.options = options;
        random = new Random(options.Seed);
        trees =
        [
            .. Enumerable.Range(0, Math.Min(MaxTrees, trip.Width)).Select(_ => trip.TreeOf(random.Next(trip.Width))),
        ];
    }

    /// <summary>The head of one path up to a vertex that they share, and the tail of the other from there.</summary>
    public static int[] Cross(Digraph graph, int[] head, int[] tail, int vertex) =>
        WithoutLoops(
            graph,
            head.TakeWhile(arc => graph.Tails[arc] != vertex).Concat(tail.SkipWhile(arc => graph.Tails[arc] != vertex))
        );

    /// <summary>Half are quickest paths of single samples, and half stray from those.</summary>
    public List<SampledPath> FirstGeneration() =>
        [
            .. Enumerable
                .Range(0, options.Population)
                .Select(at => trip.PathOf(WithoutLoops(trip.Graph, Walk(trip.Origin, stray: at % 2 == 1)))),
        ];

    /// <summary>A new generation, from parents that win tournaments of two. Less fitness is better.</summary>
    public List<SampledPath> Children(IReadOnlyList<Individual> parents)
    {
        var children = new List<SampledPath>();
        while (children.Count < options.Population)
        {
            var one = Winner();
            var other = Winner();
            var shared = one.Skip(1)
                .Select(arc => trip.Graph.Tails[arc])
                .Intersect(other.Select(arc => trip.Graph.Tails[arc]))
                .ToList();
            if (shared.Count > 0 && random.NextDouble() < options.Crossover)
            {
                var vertex = shared[random.Next(shared.Count)];
                (one, other) = (Cross(trip.Graph, one, other, vertex), Cross(trip.Graph, other, one, vertex));
            }

            children.AddRange(trip.PathOf(Mutated(one)), trip.PathOf(Mutated(other)));
        }

        return children;

        int[] Winner() =>
            (parents[random.Next(parents.Count)], parents[random.Next(parents.Count)]) is var (x, y)
            && x.Fitness <= y.Fitness
                ? x.Path.Arcs
                : y.Path.Arcs;
    }

    private static int[] WithoutLoops(Digraph graph, IEnumerable<int> walk)
    {
        var path = new List<int>();
        foreach (var arc in walk)
        {
            path.Add(arc);
            if (path.FindIndex(earlier => graph.Tails[earlier] == graph.Heads[arc]) is >= 0 and var start)
            {
                path.RemoveRange(start, path.Count - start);
            }
        }

        return [.. path];
    }

    private int[] Mutated(int[] path) =>
        path.Length > 0 && random.NextDouble() < options.Mutation && random.Next(path.Length) is var at
            ? WithoutLoops(trip.Graph, path.Take(at).Concat(Walk(trip.Graph.Tails[path[at]], stray: true)))
            : path;

    // A walk that strays does so at its first step too, and never after as many steps as there are vertices, so it
    // ends.
    private IEnumerable<int> Walk(int vertex, bool stray)
    {
        var graph = trip.Graph;
        var tree = trees[random.Next(trees.Length)];
        for (var steps = 0; vertex != trip.Destination; steps++)
        {
            var strays = stray && steps < graph.VertexCount && (steps == 0 || random.NextDouble() < Straying);
            var arc = strays ? graph.ArcsFrom(vertex)[random.Next(graph.ArcsFrom(vertex).Length)] : tree[vertex];
            arc = double.IsFinite(trip.Means[arc] + trip.MeanToGo[graph.Heads[arc]]) ? arc : tree[vertex];
            yield return arc;
            vertex = graph.Heads[arc];
        }
    }
}
