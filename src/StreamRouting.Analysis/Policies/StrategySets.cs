using StreamRouting.Analysis.Paths;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// A set of non-dominated strategies for each vertex and step, by one sweep back in time. From the last step on only
/// fixed paths count, since there a cycle could serve as a coin to toss, and make the sets infinite.
/// </summary>
internal abstract class StrategySets(TimedGraph timed, int destination, SearchBudget budget)
{
    private const int MaxPairs = 3_000_000;
    private const int PairsPerLabel = 10;

    private readonly List<Strategy>?[] sets = new List<Strategy>?[timed.StateCount];

    protected TimedGraph Timed => timed;

    protected SearchBudget Budget => budget;

    /// <summary>By objective, then arc: what adds along a path once times no longer change.</summary>
    protected abstract double[][] FinalAttributes { get; }

    /// <summary>
    /// In lexicographic order. Empty where the destination cannot be reached, and null for a state not solved.
    /// </summary>
    public IReadOnlyList<Strategy>? At(int vertex, int step) => sets[timed.StateOf(vertex, step)];

    /// <summary>
    /// Solves every state, or those that can follow one. It stops where the budget ends, and keeps no half-made set.
    /// </summary>
    public void Solve((int Vertex, int Step)? start = null)
    {
        var attributes = FinalAttributes;
        var wanted = start is var (from, when) ? Reachable(from, when) : null;
        var arrived = new Strategy(new double[attributes.Length], -1, []);
        for (var state = sets.Length - 1; state >= 0 && !budget.RanOut; state--)
        {
            if (wanted?[state] != false && Math.DivRem(state, timed.Graph.VertexCount) is var (step, vertex))
            {
                var set =
                    vertex == destination ? [arrived]
                    : step == timed.LastStep ? FixedPaths(vertex, attributes, arrived)
                    : Thin([.. timed.Graph.ArcsFrom(vertex).ToArray().SelectMany(arc => Via(arc, step))]);
                sets[state] = budget.RanOut ? null : set;
            }
        }
    }

    /// <summary>
    /// The strategies worth keeping that begin with an open arc, given a set to choose from after each outcome.
    /// </summary>
    protected abstract List<Strategy> Combine(int arc, int step, List<Strategy>[] after);

    protected abstract List<Strategy> Thin(List<Strategy> candidates);

    /// <summary>
    /// Pays for pairing two sets. Whatever the budget, it ends where the pairs would not fit in memory.
    /// </summary>
    protected bool MayPair(long partials, long picks) =>
        budget.TrySpend(partials * picks <= MaxPairs ? partials * picks / PairsPerLabel : budget.Limit + 1);

    private List<Strategy> Via(int arc, int step)
    {
        var after = Array.ConvertAll(timed.At(arc, step).Steps.ToArray(), steps =>
            sets[timed.StateOf(timed.Graph.Heads[arc], step + steps)]!
        );
        return after.Length > 0 && Array.TrueForAll(after, set => set.Count > 0) ? Combine(arc, step, after) : [];
    }

    private List<Strategy> FixedPaths(int vertex, double[][] attributes, Strategy arrived)
    {
        // Each search begins with a pass over the whole graph.
        var paths = budget.TrySpend(timed.Graph.ArcCount / 10)
            ? ParetoPaths.Between(timed.Graph, attributes, vertex, destination, budget)
            : [];
        return Thin(
            paths.ConvertAll(path =>
                path.Arcs.Reverse()
                    .Aggregate(arrived, (rest, arc) =>
                        new Strategy([.. rest.Values.Select((value, at) => value + attributes[at][arc])], arc, [rest])
                    )
            )
        );
    }

    private bool[] Reachable(int origin, int departure)
    {
        var reached = new bool[timed.StateCount];
        var open = new Stack<(int Vertex, int Step)>([(origin, departure)]);
        reached[timed.StateOf(origin, departure)] = true;
        while (open.TryPop(out var at))
        {
            foreach (
                var arc in at.Vertex == destination || at.Step >= timed.LastStep ? [] : timed.Graph.ArcsFrom(at.Vertex)
            )
            {
                foreach (var steps in timed.At(arc, at.Step).Steps)
                {
                    if (timed.StateOf(timed.Graph.Heads[arc], at.Step + steps) is var state && !reached[state])
                    {
                        reached[state] = true;
                        open.Push((timed.Graph.Heads[arc], at.Step + steps));
                    }
                }
            }
        }

        return reached;
    }
}
