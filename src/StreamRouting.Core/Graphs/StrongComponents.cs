namespace StreamRouting.Core.Graphs;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

internal static class StrongComponents
{
    /// <summary>The sets of vertices that all reach each other, largest first, by Kosaraju's algorithm.</summary>
    public static List<int[]> Of(Digraph graph)
    {
        var seen = new bool[graph.VertexCount];
        var path = new Stack<(int Vertex, int Tried)>();
        var left = new List<int>();
        for (var vertex = 0; vertex < seen.Length; vertex++)
        {
            Explore(vertex, forwards: true);
        }

        var finished = left.ToArray();
        var components = new List<int[]>();
        Array.Clear(seen);
        for (var at = finished.Length - 1; at >= 0; at--)
        {
            left.Clear();
            Explore(finished[at], forwards: false);
            if (left.Count > 0)
            {
                components.Add([.. left]);
            }
        }

        return [.. components.OrderByDescending(component => component.Length)];

        // Depth first, with a stack of its own, because a long road would overflow the thread's.
        void Explore(int start, bool forwards)
        {
            for (Visit(start); path.TryPop(out var at); )
            {
                var arcs = forwards ? graph.ArcsFrom(at.Vertex) : graph.ArcsInto(at.Vertex);
                if (at.Tried == arcs.Length)
                {
                    left.Add(at.Vertex);
                    continue;
                }

                path.Push((at.Vertex, at.Tried + 1));
                Visit((forwards ? graph.Heads : graph.Tails)[arcs[at.Tried]]);
            }
        }

        void Visit(int vertex)
        {
            if (!seen[vertex])
            {
                seen[vertex] = true;
                path.Push((vertex, 0));
            }
        }
    }
}
