using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Paths;

internal readonly record struct LabelledPath<T>(int[] Arcs, T Label);

/// <summary>
/// The scheme of Seok's path algorithms and of Zhang's SDT-LC: loopless paths grow back from the destination, and each
/// vertex keeps those that no other there covers. That is exact only if covering survives any beginning, which in
/// neither case it does.
/// </summary>
internal static class LabelCorrecting
{
    /// <summary>By vertex, the paths from it that were kept.</summary>
    /// <param name="graph">Any graph.</param>
    /// <param name="destination">Where paths end.</param>
    /// <param name="arrived">The label of the path of no arcs.</param>
    /// <param name="prepend">The label of an arc followed by a path; null where the arc may not be taken.</param>
    /// <param name="covers">Whether one label makes another needless.</param>
    /// <param name="budget">Pays for each label, and for each hundred comparisons.</param>
    public static List<LabelledPath<T>>[] Run<T>(
        Digraph graph,
        int destination,
        T arrived,
        Func<int, T, T?> prepend,
        Func<T, T, bool> covers,
        SearchBudget budget
    )
        where T : class
    {
        var kept = Array.ConvertAll(new int[graph.VertexCount], _ => new List<Entry<T>>());
        var queue = new Queue<(int Vertex, Entry<T> Entry)>();
        kept[destination].Add(new Entry<T>(null, arrived));
        queue.Enqueue((destination, kept[destination][0]));
        while (!budget.RanOut && queue.TryDequeue(out var next))
        {
            foreach (var arc in kept[next.Vertex].Contains(next.Entry) ? graph.ArcsInto(next.Vertex) : [])
            {
                var tail = graph.Tails[arc];
                var prefix = new PathLabel(arc, next.Entry.Path);
                if (
                    !PathLabel.Touches(prefix, graph.Heads, tail)
                    && budget.TrySpend(1 + (kept[tail].Count / 100))
                    && prepend(arc, next.Entry.Label) is { } label
                    && Pareto.Admit(kept[tail], new Entry<T>(prefix, label), (x, y) => covers(x.Label, y.Label))
                )
                {
                    queue.Enqueue((tail, kept[tail][^1]));
                }
            }
        }

        return Array.ConvertAll(kept, all =>
            all.ConvertAll(entry => new LabelledPath<T>(PathLabel.ArcsOf(entry.Path).Reverse().ToArray(), entry.Label))
        );
    }

    private sealed class Entry<T>(PathLabel? prefix, T label)
    {
        public PathLabel? Path => prefix;

        public T Label => label;
    }
}
