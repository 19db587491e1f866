using StreamRouting.Analysis.Paths;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Policies;

/// <summary>
/// The policy with the best chance of arriving by a deadline. Where arcs are equally sure, or equally hopeless, it
/// takes the one of least expected time.
/// </summary>
internal sealed class DeadlinePolicy
{
    private readonly TimedGraph timed;
    private readonly int deadline;
    private readonly WeightedPolicy whenLate;
    private readonly Choice[] choices;

    /// <param name="timed">The times.</param>
    /// <param name="destination">The vertex to reach.</param>
    /// <param name="deadline">The last step that is in time. It may lie beyond the last step at which times
    /// change.</param>
    /// <param name="cancellation">Looked at once a step.</param>
    public DeadlinePolicy(TimedGraph timed, int destination, int deadline, CancellationToken cancellation)
    {
        this.timed = timed;
        this.deadline = deadline;
        whenLate = WeightedPolicy.Quickest(timed, destination);
        var vertexCount = timed.Graph.VertexCount;
        choices = new Choice[(deadline + 1) * vertexCount];
        for (var step = deadline; step >= 0; step--)
        {
            cancellation.ThrowIfCancellationRequested();
            for (var vertex = 0; vertex < vertexCount; vertex++)
            {
                choices[(step * vertexCount) + vertex] =
                    vertex == destination ? new Choice(ShortestPaths.None, 1, 0) : Best(vertex, step);
            }
        }
    }

    /// <summary>
    /// The arc is <see cref="ShortestPaths.None"/> at the destination, and where that cannot be reached.
    /// </summary>
    public Choice At(int vertex, int step) =>
        step <= deadline
            ? choices[(step * timed.Graph.VertexCount) + vertex]
            : new Choice(whenLate.ArcAt(vertex, step), 0, whenLate.TimeAt(vertex, step));

    /// <summary>What comes of taking an arc, and the policy after it.</summary>
    public Choice Via(int arc, int step)
    {
        var crossing = timed.At(arc, step);
        var chance = 0.0;
        var mean = crossing.Mean;
        for (var outcome = 0; outcome < crossing.Steps.Length; outcome++)
        {
            var rest = At(timed.Graph.Heads[arc], step + crossing.Steps[outcome]);
            chance = chance + (crossing.Chances[outcome] * rest.Chance);
            mean = mean + (crossing.Chances[outcome] * rest.Mean);
        }

        return new Choice(arc, chance, mean);
    }

    private Choice Best(int vertex, int step)
    {
        var best = new Choice(ShortestPaths.None, 0, double.PositiveInfinity);
        foreach (var arc in timed.Graph.ArcsFrom(vertex))
        {
            var via = Via(arc, step);
            if (
                double.IsFinite(via.Mean)
                && best.Chance <= Pareto.Slack(via.Chance)
                && (via.Mean < best.Mean || Pareto.Slack(best.Chance) < via.Chance)
            )
            {
                best = via;
            }
        }

        return best;
    }

    /// <summary>An arc, the chance of being in time after it, and the expected steps still to go.</summary>
    internal readonly record struct Choice(int Arc, double Chance, double Mean);
}
