using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace StreamRouting.Analysis.Estimation;

/// <summary>A group's cheapest path; it has no arcs where there is none.</summary>
internal readonly record struct PricedPath(double Cost, int[]? Arcs);

/// <summary>
/// Every group's cheapest path. Duals make costs of either sign, so it sweeps the acyclic graph backwards in place of a
/// search. Groups that differ only in where they start share a sweep.
/// </summary>
internal sealed class PathPricer(FlowModel model)
{
    // By tail. Of arcs that tie the first is taken, and one with no capacity to use up should win.
    private readonly int[] arcs =
    [
        .. Enumerable.Range(0, model.Graph.ArcCount).OrderBy(arc => (model.Graph.Tails[arc], -model.Capacities[arc])),
    ];
    private readonly ConcurrentBag<double[]> buffers = [];
    private int[]? heads;

    /// <summary>
    /// A group's path costs its arcs' costs, and its own price for each step. The path is null where there is none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public PricedPath[] Cheapest(
        IEnumerable<int> wanted,
        double[] costs,
        double[] stepPrices,
        CancellationToken cancellation
    )
    {
        var groups = model.Groups;
        var sorted = new double[arcs.Length];
        for (var at = 0; at < arcs.Length; at++)
        {
            sorted[at] = costs[arcs[at]];
        }

        heads ??= Array.ConvertAll(arcs, arc => model.Graph.Heads[arc]);
        var sweeps = wanted
            .GroupBy(at => (groups[at].Destination, groups[at].LastVertex, Price: stepPrices[at]))
            .ToList();
        var found = new PricedPath[groups.Count];
        ParallelJobs.For(
            sweeps.Count,
            inParallel: arcs.Length > 2000,
            at =>
            {
                var (destination, last, price) = sweeps[at].Key;
                var toGo = buffers.TryTake(out var idle) ? idle : new double[model.Graph.VertexCount];
                Sweep(sweeps[at].Min(group => groups[group].Origin), last, destination, price, sorted, toGo);
                foreach (var group in sweeps[at])
                {
                    var origin = groups[group].Origin;
                    found[group] = new PricedPath(
                        toGo[origin] - (price * model.Steps[origin]),
                        double.IsFinite(toGo[origin]) ? Follow(origin, destination, sorted, toGo) : null
                    );
                }

                buffers.Add(toGo);
            },
            cancellation
        );
        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(int first, int last, int destination, double stepPrice, double[] costs, double[] toGo)
    {
        var firstOut = model.Graph.FirstOut;
        var ends = heads!;
        var places = model.Places;
        toGo.AsSpan(last + 1).Fill(double.PositiveInfinity);
        for (var vertex = last; vertex >= first; vertex--)
        {
            var least = double.PositiveInfinity;
            for (int at = firstOut[vertex], end = firstOut[vertex + 1]; at < end; at++)
            {
                least = double.MinNative(least, costs[at] + toGo[ends[at]]);
            }

            toGo[vertex] = places[vertex] == destination ? stepPrice * model.Steps[vertex] : least;
        }
    }

    // The same sum gives the same bits, so the sweep need not note which arc won.
    private int[] Follow(int vertex, int destination, double[] costs, double[] toGo)
    {
        var path = new List<int>();
        while (model.Places[vertex] != destination)
        {
            var at = model.Graph.FirstOut[vertex];
            while (costs[at] + toGo[heads![at]] != toGo[vertex])
            {
                at++;
            }

            path.Add(arcs[at]);
            vertex = heads[at];
        }

        return [.. path];
    }
}
