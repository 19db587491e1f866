namespace StreamRouting.Core.Policies;

/// <summary>
/// The recurrence for one destination as a textbook writes it, in double precision: the reference for the tuned solver.
/// </summary>
internal sealed class PlainPolicy
{
    private readonly Label[,] labels;
    private readonly int[,] arcs;

    public PlainPolicy(PolicyProblem problem, int destination)
    {
        var (graph, times, alpha, _) = problem;
        labels = new Label[times.LastStep + 1, graph.VertexCount];
        arcs = new int[times.LastStep + 1, graph.VertexCount];
        var tail = new StationaryTail(graph, alpha);
        tail.ReadAll(times);
        tail.Solve(destination);
        for (var vertex = 0; vertex < graph.VertexCount; vertex++)
        {
            labels[times.LastStep, vertex] = tail.Labels[vertex];
            arcs[times.LastStep, vertex] = tail.Arcs[vertex];
        }

        for (var step = times.LastStep - 1; step >= 0; step--)
        {
            for (var vertex = 0; vertex < graph.VertexCount; vertex++)
            {
                var arrived = graph.Places[vertex] == destination;
                labels[step, vertex] = arrived ? default : Label.Unreachable;
                for (var arc = graph.FirstOut[vertex]; arc < graph.FirstOut[vertex + 1] && !arrived; arc++)
                {
                    var via = Cross(times.Of(times.SlotOf(step), arc), graph.Heads[arc], step, times.LastStep);
                    if (via.Cost(alpha) < labels[step, vertex].Cost(alpha))
                    {
                        labels[step, vertex] = via;
                        arcs[step, vertex] = arc;
                    }
                }
            }
        }
    }

    public Label LabelAt(int vertex, int step) => labels[step, vertex];

    public int ArcAt(int vertex, int step) => arcs[step, vertex];

    // A float holds a probability to seven digits, so they are made to sum to 1 again.
    private Label Cross(ReadOnlySpan<Outcome> outcomes, int head, int step, int lastStep)
    {
        double total = 0,
            mean = 0,
            variance = 0;
        foreach (var (steps, time, chance) in outcomes)
        {
            total += chance;
            mean += chance * (time + labels[Math.Min(step + steps, lastStep), head].Mean);
        }

        mean /= total;
        foreach (var (steps, time, chance) in outcomes)
        {
            var rest = labels[Math.Min(step + steps, lastStep), head];
            variance += chance * (rest.Variance + Math.Pow(time + rest.Mean - mean, 2));
        }

        return new Label(mean, variance / total);
    }
}
