using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Analysis.Policies;

/// <summary>The label and the arc to take for every vertex and step.</summary>
internal readonly record struct LabelledPolicy(Label[][] Labels, int[][] Arcs);

/// <summary>What a fixed path should have least of: OnMean · mean + OnSd · standard deviation.</summary>
internal readonly record struct PathObjective(double OnMean, double OnSd)
{
    /// <summary>PMM.</summary>
    public static PathObjective Mean => new(1, 0);

    /// <summary>PMV.</summary>
    public static PathObjective Variance => new(0, 1);

    public double Of(Label time) =>
        double.IsFinite(time.Mean) ? (OnMean * time.Mean) + (OnSd * Math.Sqrt(time.Variance)) : time.Mean;
}

/// <summary>
/// The label-correcting algorithms of Seok (2005), in which a label is a mean and a variance for every step.
/// </summary>
internal static class MeanVariance
{
    /// <summary>
    /// TAMMV1: the policy of least mean + α·sd, by rescanning the predecessors of any vertex whose labels change. A
    /// scan chooses afresh, since accepting only improvements, as printed, can keep a label that rests on an old one.
    /// </summary>
    /// <returns>By vertex, then step. They are not final if the budget ran out.</returns>
    public static LabelledPolicy Policy(TimedGraph timed, int destination, double alpha, SearchBudget budget)
    {
        var graph = timed.Graph;
        var steps = timed.LastStep + 1;
        var labels = Array.ConvertAll(new int[graph.VertexCount], _ =>
            Enumerable.Repeat(Label.Unreachable, steps).ToArray()
        );
        var arcs = Array.ConvertAll(labels, _ => Enumerable.Repeat(ShortestPaths.None, steps).ToArray());
        var queue = new Queue<int>();
        var queued = new bool[graph.VertexCount];
        Array.Clear(labels[destination]);
        QueuePredecessors(destination);
        while (queue.TryDequeue(out var vertex) && budget.TrySpend())
        {
            queued[vertex] = false;
            var changed = false;
            for (var step = 0; step < steps; step++)
            {
                var best = Label.Unreachable;
                foreach (var arc in graph.ArcsFrom(vertex))
                {
                    if (
                        Cross(timed, arc, step, labels[graph.Heads[arc]]) is var via
                        && via.Cost(alpha) < best.Cost(alpha)
                    )
                    {
                        best = via;
                        arcs[vertex][step] = arc;
                    }
                }

                changed = changed || best != labels[vertex][step];
                labels[vertex][step] = best;
            }

            if (changed)
            {
                QueuePredecessors(vertex);
            }
        }

        return new LabelledPolicy(labels, arcs);

        void QueuePredecessors(int head)
        {
            foreach (var arc in graph.ArcsInto(head))
            {
                if (graph.Tails[arc] is var tail && tail != destination && !queued[tail])
                {
                    queued[tail] = true;
                    queue.Enqueue(tail);
                }
            }
        }
    }

    /// <summary>
    /// PMM, PMV and PMMV as published: by vertex, the loopless paths that no one other is as good as at every step. An
    /// ending with more variance, or a slower one, can still make the steadier whole, so this can miss the best path.
    /// </summary>
    public static List<LabelledPath<Label[]>>[] Paths(
        TimedGraph timed,
        int destination,
        PathObjective objective,
        SearchBudget budget
    )
    {
        return LabelCorrecting.Run(timed.Graph, destination, new Label[timed.LastStep + 1], Prepend, Covers, budget);

        // A label is paid for by its length.
        Label[]? Prepend(int arc, Label[] rest) =>
            budget.TrySpend(rest.Length / 25) ? [.. rest.Select((_, step) => Cross(timed, arc, step, rest))] : null;

        bool Covers(Label[] x, Label[] y) =>
            x.Zip(y)
                .All(pair =>
                    double.IsInfinity(pair.Second.Mean)
                    || (
                        pair.First.Mean <= Pareto.Slack(pair.Second.Mean)
                        && (objective.OnSd == 0 || pair.First.Variance <= Pareto.Slack(pair.Second.Variance))
                    )
                );
    }

    /// <summary>The time to go by an arc, given that from its head at every step.</summary>
    private static Label Cross(TimedGraph timed, int arc, int step, Label[] rest)
    {
        var crossing = timed.At(arc, step);
        var mean = crossing.Mean;
        var variance = 0.0;
        for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
        {
            mean += crossing.Chances[outcome] * rest[Math.Min(step + crossing.Steps[outcome], timed.LastStep)].Mean;
        }

        for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
        {
            var after = rest[Math.Min(step + crossing.Steps[outcome], timed.LastStep)];
            var off = crossing.Steps[outcome] + after.Mean - mean;
            variance += crossing.Chances[outcome] * (after.Variance + (off * off));
        }

        return double.IsFinite(mean) ? new Label(mean, variance) : Label.Unreachable;
    }
}
