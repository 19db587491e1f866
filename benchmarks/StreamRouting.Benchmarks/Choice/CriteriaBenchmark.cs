using StreamRouting.Analysis;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Policies;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Benchmarks.Choice;

/// <summary>
/// Policies with several criteria at the sizes of Opasanon (2004), on one thread. The graphs are a ring and random
/// arcs, four a node. At every step an arc has a new PMF of five times from 1 to 10 steps, and new costs from 1 to 10.
/// </summary>
internal static class CriteriaBenchmark
{
    private const int Outcomes = 5;

    public static void Run(Workbench bench)
    {
        var large = Generate(new Random(1), nodes: 1000, steps: 120, criteria: 3);
        double[] weights = [0.5, 0.3, 0.2];
        EachDestination("ALEDS II, 1,000 nodes, 120 steps, 3 criteria", goal =>
            WeightedPolicy.Solve(large, goal, weights)
        );
        AsGuidanceDoes(large, weights);
        EachDestination("ALEDS I", goal => WeightedPolicy.Solve(large, goal, weights).AmountsAt(0, 0));
        EachDestination("APPS", goal => WeightedPolicy.ForEachCriterion(large, goal));
        foreach (var epsilon in new[] { 0.1, 0.05 })
        {
            var runs = Enumerable
                .Range(1, 5)
                .Select(seed =>
                {
                    var small = Generate(new Random(seed), nodes: 25, steps: 15, criteria: 4);
                    var budget = new SearchBudget();
                    var query = TimedQuery.To("strategies") with { Epsilon = epsilon };
                    var found = 0;
                    return (
                        Seconds: Workbench.Seconds(() => found = TimedSearch.Run(small, 0, query, budget).Count),
                        Found: found,
                        Budget: budget
                    );
                })
                .OrderBy(run => run.Seconds)
                .ToList();
            Workbench.Report(
                $"APS, 25 nodes, 15 steps, 4 criteria, ε = {epsilon}",
                runs[2].Seconds,
                $"median; at worst {runs[^1].Seconds:F3} s, {runs[^1].Found:N0} strategies, "
                    + $"{runs[^1].Budget.Spent:N0} labels; "
                    + $"{runs.Count(run => run.Budget.RanOut)} of {runs.Count} partial"
            );
        }
    }

    // Live profiles fold their weights into the times of the guidance's solver, which takes a destination in each
    // vector lane.
    private static void AsGuidanceDoes(TimedGraph timed, double[] weights)
    {
        var graph = timed.Graph;
        var steps = Enumerable.Range(0, timed.LastStep + 1).ToList();
        var times = new ArcTimes(graph.ArcCount, steps, timed.LastStep, (_, _) => Outcomes);
        foreach (
            var (step, arc) in steps.SelectMany(_ => Enumerable.Range(0, graph.ArcCount), (step, arc) => (step, arc))
        )
        {
            var crossing = timed.At(arc, step);
            var cost = (float)Samples.Dot(weights, crossing.Amounts);
            var outcomes = crossing.Steps.ToArray().Zip(crossing.Chances.ToArray());
            times.Set(
                step,
                arc,
                [.. outcomes.Select(outcome => new Outcome(outcome.First, cost, (float)outcome.Second))]
            );
        }

        int[] vertices = [.. Enumerable.Range(0, graph.VertexCount)],
            goals = vertices[..64];
        var arcs = graph.Tails.Zip(graph.Heads, (tail, head) => new Arc(tail, head)).ToList();
        var problem = new PolicyProblem(new PolicyGraph(vertices, arcs), times, 0, goals);
        var checksum = 0.0;
        var seconds = Enumerable
            .Range(0, 3)
            .Min(_ => Workbench.Seconds(() => checksum = problem.Checksum(1, CancellationToken.None)));
        var expected = goals
            .Select(goal => WeightedPolicy.Solve(timed, goal, weights))
            .Sum(policy => vertices.Sum(vertex => policy.DisutilityAt(vertex, 0)));
        Workbench.Report(
            "the same by the guidance's solver",
            seconds / goals.Length,
            $"a destination of 64; off by {Math.Abs((checksum / expected) - 1):E0}"
        );
    }

    private static void EachDestination(string what, Action<int> solve)
    {
        var seconds = Enumerable
            .Range(0, 51)
            .Select(goal => Workbench.Seconds(() => solve(goal * 19)))
            .Order()
            .ToList();
        Workbench.Report(what, seconds[seconds.Count / 2], $"a destination, median of {seconds.Count}");
    }

    private static TimedGraph Generate(Random random, int nodes, int steps, int criteria)
    {
        var arcs = Enumerable
            .Range(0, 4 * nodes)
            .Select(arc => new Arc(arc / 4, ((arc / 4) + (arc % 4 == 0 ? 1 : random.Next(2, nodes))) % nodes));
        Pmf Times(int step, int arc) =>
            Pmf.Of(
                Enumerable
                    .Range(1, 10)
                    .OrderBy(_ => random.Next())
                    .Take(Outcomes)
                    .Select(time => ((double)time, 1 - random.NextDouble()))
            );
        double Cost(int step, int arc) => 1 + (9 * random.NextDouble());
        return new TimedGraph(
            new Digraph(nodes, [.. arcs]),
            [.. Enumerable.Range(0, steps + 1)],
            steps,
            Times,
            [.. Enumerable.Range(2, criteria - 1).Select(criterion => ($"{criterion}", (Func<int, int, double>)Cost))]
        );
    }
}
