using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Tests.Policies;

/// <summary>
/// Seeded problems with parallel arcs, self-loops, dead ends, shared places and times that break FIFO.
/// </summary>
internal static class RandomProblem
{
    public static PolicyProblem Draw(Random random, int vertices, int lastStep, double alpha, int destinations)
    {
        var arcs = Enumerable
            .Range(0, random.Next(vertices, 3 * vertices))
            .Select(_ => new Arc(random.Next(vertices), random.Next(vertices)))
            .OrderBy(arc => arc.Tail)
            .ToList();
        int[] places = [.. Enumerable.Range(0, vertices).Select(vertex => random.Next(8) == 0 ? vertex / 2 : vertex)];
        var starts = Enumerable.Range(0, lastStep + 1).Where(step => step == 0 || random.Next(2) == 0).ToList();
        var times = new ArcTimes(arcs.Count, starts, lastStep, (_, _) => random.Next(1, 4));
        for (var at = 0; at < starts.Count * arcs.Count; at++)
        {
            Redraw(random, times, at / arcs.Count, at % arcs.Count);
        }

        int[] goals = [.. Enumerable.Range(0, destinations).Select(_ => places[random.Next(vertices)])];
        return new PolicyProblem(new PolicyGraph(places, arcs), times, alpha, goals);
    }

    public static bool Redraw(Random random, ArcTimes times, int slot, int arc)
    {
        var weights = Enumerable.Range(0, times.Of(slot, arc).Length).Select(_ => random.Next(1, 10)).ToList();
        var outcomes = weights.Select(weight =>
            random.Next(1, 7) is var steps ? new Outcome(steps, steps, (float)weight / weights.Sum()) : default
        );
        return times.Set(slot, arc, [.. outcomes]);
    }

    public static IEnumerable<(int Vertex, int Step)> States(this PolicyProblem problem) =>
        from vertex in Enumerable.Range(0, problem.Graph.VertexCount)
        from step in Enumerable.Range(0, problem.Times.LastStep + 1)
        select (vertex, step);

    public static PolicyTable Solved(this PolicyProblem problem, params int[] destinations)
    {
        var table = new PolicyTable(problem.Graph, problem.Times, problem.Alpha, destinations.Length, KeptLabels.All);
        table.Solve(destinations);
        return table;
    }
}
