using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Policies;
using StreamRouting.Analysis.Tests.Distributions;
using StreamRouting.Analysis.Tests.Paths;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Analysis.Tests.Policies;

#pragma warning disable format // CSharpier and dotnet format space this file differently.

/// <summary>
/// Each search on times that change, against every path or every decision tree of a small random network.
/// </summary>
public class PolicyOracleTests
{
    private const int Goal = 1;

    [Theory]
    [InlineData("quickest-path", 1, 0)]
    [InlineData("steadiest-path", 0, 1)]
    [InlineData("reliable-path", 1, 2)]
    public void The_best_fixed_path_is_that_of_enumeration_and_the_published_one_is_no_better(
        string find,
        double onMean,
        double onSd
    )
    {
        var missed = 0;
        Enumeration.ForSeeds(400, random =>
        {
            var timed = RandomNetwork(random, vertices: 7, lastStep: random.Next(12));
            var step = random.Next(3);
            double Cost(double mean, double variance) => (onMean * mean) + (onSd * Math.Sqrt(variance));
            var costs = Enumeration
                .Paths(timed.Graph, 0, Goal)
                .Select(path => TimeOf(timed, path, step))
                .Select(time => new[] { Cost(time.Mean, time.Variance) });
            List<double[]> Found(Method method) =>
                Run(timed, new(method) { Step = step, Alpha = 2 })
                    .ConvertAll(path => new[] { Cost(path.Mean, path.Variance!.Value) });

            var exact = Found(TimedQuery.To(find).Method);
            var published = Found(TimedQuery.Methods.Last(method => method.Find == find));

            Assert.Equal(Enumeration.Front(costs), Enumeration.Texts(exact));
            Assert.All(published, cost => Assert.True(cost[0] >= exact[0][0] - 1e-6));
            missed += published.Count(cost => cost[0] > exact[0][0] + 1e-6);
        });
        Assert.InRange(missed, 0, 20);
    }

    [Fact]
    public void PMV_as_published_can_miss_the_steadiest_path()
    {
        // The second ending is slower for those who start early, which evens out the first arc.
        Pmf Times(int slot, int arc) => arc == 0 ? Pmf.OfSamples([1, 3]) : Pmf.Certain(arc == 2 && slot == 0 ? 3 : 1);
        var timed = new TimedGraph(new Digraph(3, [new(0, 2), new(2, Goal), new(2, Goal)]), [0, 2], 2, Times);

        Assert.Equal(
            (0, 1),
            (
                Run(timed, TimedQuery.To("steadiest-path"))[0].Variance,
                Run(timed, TimedQuery.To(null, "pmv"))[0].Variance
            )
        );
    }

    [Fact]
    public void TAMMV1_agrees_with_the_sweep_of_TAMMV2() => Enumeration.ForSeeds(300, random =>
        {
            var timed = RandomNetwork(random, vertices: 8, lastStep: random.Next(1, 10), ties: false);
            var alpha = random.Next(4) / 2.0;
            var order = Enumerable.Range(0, timed.Graph.ArcCount).OrderBy(arc => timed.Graph.Tails[arc]).ToList();
            var times = new ArcTimes(
                order.Count,
                [.. Enumerable.Range(0, timed.LastStep + 1)],
                timed.LastStep,
                (step, at) => timed.At(order[at], step).Steps.Length
            );
            foreach (
                var (step, at) in Enumerable
                    .Range(0, order.Count * (timed.LastStep + 1))
                    .Select(each => Math.DivRem(each, order.Count))
            )
            {
                times.Set(
                    step,
                    at,
                    [
                        .. OutcomesOf(timed, order[at], step)
                            .Select(each => new Outcome(each.Steps, each.Steps, (float)each.Chance)),
                    ]
                );
            }

            var graph = new PolicyGraph(
                [.. Enumerable.Range(0, timed.Graph.VertexCount)],
                order.ConvertAll(arc => new Arc(timed.Graph.Tails[arc], timed.Graph.Heads[arc]))
            );
            var swept = new PlainPolicy(new PolicyProblem(graph, times, alpha, [Goal]), Goal);
            var budget = new SearchBudget();

            var (labels, _) = MeanVariance.Policy(timed, Goal, alpha, budget);

            Assert.False(budget.RanOut);
            Assert.All(labels, (byStep, vertex) =>
                Assert.All(byStep, (label, step) =>
                    Assert.Equal(swept.LabelAt(vertex, step).Cost(alpha), label.Cost(alpha), 1e-4)
                )
            );
        });

    [Fact]
    public void APS_APPS_and_ALEDS_agree_with_every_decision_tree() => Enumeration.ForSeeds(300, random =>
        {
            var timed = RandomNetwork(random, vertices: 4, lastStep: random.Next(3));
            var all = Trees(timed, 0, 0).ConvertAll(tree => tree.Amounts);
            double[] weights = [random.Next(2), random.Next(3), random.Next(3)];
            double Weigh(double[] amounts) => amounts.Zip(weights, (amount, weight) => amount * weight).Sum();

            var sets = Run(timed, TimedQuery.To("strategies"));
            var each = Run(timed, TimedQuery.To("each"));
            var weighted = Run(timed, TimedQuery.To("weighted") with { Weights = weights });

            Assert.Equal(Enumeration.Front(all), Enumeration.Texts(sets.Select(choice => choice.Amounts!)));
            Assert.All(sets, choice => Assert.Equal(choice.Mean, choice.Strategy!.ArrivalFrom(timed, 0).Mean, 1e-9));
            Assert.Equal(all.Count > 0 ? (3, 1) : (0, 0), (each.Count, weighted.Count));
            Assert.All(each, (choice, criterion) =>
                Assert.Equal(all.Min(amounts => amounts[criterion]), choice.Amounts![criterion], 1e-9)
            );
            Assert.All(weighted, choice =>
            {
                Assert.Equal(all.Min(Weigh), choice.Disutility!.Value, 1e-9);
                Assert.Equal(all.Min(Weigh), Weigh(choice.Amounts!), 1e-9);
                Assert.Equal(
                    all.Where(amounts => Weigh(amounts) <= choice.Disutility + 1e-9).Min(amounts => amounts[0]),
                    choice.Mean,
                    1e-9
                );
            });
        });

    [Fact]
    public void A_thinned_set_is_within_epsilon_of_every_strategy()
    {
        var whole = 0;
        var thinned = 0;
        Enumeration.ForSeeds(60, random =>
        {
            var timed = RandomNetwork(random, vertices: 6, lastStep: 5, ties: false);
            var exact = Run(timed, TimedQuery.To("strategies"));
            var near = Run(timed, TimedQuery.To("strategies") with { Epsilon = 0.1 });

            Assert.All(exact, y =>
                Assert.Contains(near, x =>
                    x.Amounts!.Zip(y.Amounts!).All(pair => pair.First <= (1.1 * pair.Second) + 1e-9)
                )
            );
            whole = whole + exact.Count;
            thinned = thinned + near.Count;
        });
        Assert.InRange(thinned, 1, whole / 2);
    }

    [Fact]
    public void TAMMV_ND_keeps_what_filtering_every_combination_at_every_node_keeps() =>
        Enumeration.ForSeeds(300, random =>
        {
            var timed = RandomNetwork(random, vertices: 5, lastStep: random.Next(5));
            static double[] Moments(Tree tree) => [tree.Arrival.Mean, tree.Arrival.Variance];
            var kept = Trees(timed, 0, 0, all =>
                [.. Enumeration.Undominated(all, Moments).DistinctBy(tree => Enumeration.Texts([Moments(tree)])[0])]
            );

            var found = Run(timed, TimedQuery.To("choices"));

            Assert.Equal(
                Enumeration.Texts(kept.Select(Moments)),
                Enumeration.Texts(found.Select(choice => new[] { choice.Mean, choice.Variance!.Value }))
            );
        });

    [Theory]
    [InlineData(0, 2)]
    [InlineData(0.04, 2)]
    [InlineData(0.05, 1)]
    public void A_slower_choice_goes_if_it_wins_only_in_the_far_tail(double tail, int kept)
    {
        var timed = new TimedGraph(new Digraph(2, [new(0, Goal), new(0, Goal)]), [0], 0, (_, arc) =>
            arc == 0 ? Pmf.Of((10, 0.95), (30, 0.05)) : Pmf.Certain(15)
        );

        Assert.Equal(
            new[] { 11.0, 15 }[..kept],
            Run(timed, TimedQuery.To("choices") with { Tail = tail }).Select(choice => choice.Mean)
        );
    }

    [Fact]
    public void No_decision_tree_is_in_time_more_often_than_the_deadline_policy() => Enumeration.ForSeeds(300, random =>
        {
            var timed = RandomNetwork(random, vertices: 6, lastStep: random.Next(5));
            var deadline = random.Next(8);
            double Best(int vertex, int step) =>
                step > deadline ? 0
                : vertex == Goal ? 1
                : timed
                    .Graph.ArcsFrom(vertex)
                    .ToArray()
                    .Select(arc =>
                        OutcomesOf(timed, arc, step)
                            .Sum(each => each.Chance * Best(timed.Graph.Heads[arc], step + each.Steps))
                    )
                    .Append(0)
                    .Max();
            var policy = new DeadlinePolicy(timed, Goal, deadline, TestContext.Current.CancellationToken);
            double Followed(int vertex, int step) =>
                step > deadline ? 0
                : vertex == Goal ? 1
                : policy.At(vertex, step).Arc is >= 0 and var arc
                    ? OutcomesOf(timed, arc, step)
                        .Sum(each => each.Chance * Followed(timed.Graph.Heads[arc], step + each.Steps))
                : 0;

            Assert.Equal(Best(0, 0), policy.At(0, 0).Chance, 1e-9);
            Assert.Equal(Best(0, 0), Followed(0, 0), 1e-9);
            Assert.Equal(Enumeration.Paths(timed.Graph, 0, Goal).Count > 0, policy.At(0, 0).Arc >= 0);
        });

    [Theory]
    [InlineData("deterministic")]
    [InlineData("stochastic")]
    [InlineData("mean")]
    public void Undominated_paths_are_those_of_comparing_every_pair(string word) => Enumeration.ForSeeds(200, random =>
        {
            var timed = RandomNetwork(random, vertices: 5, lastStep: 4);
            var kind = Method.Parse<Dominance>(word, "kind");
            var paths = Enumeration.Paths(timed.Graph, 0, Goal);
            var dominance = new PathDominance(timed, kind, 0, 1, new());
            bool Covers(int[] x, int[] y, int step) =>
                kind switch
                {
                    Dominance.Mean => TimeOf(timed, x, step).Mean <= TimeOf(timed, y, step).Mean + 1e-9,
                    Dominance.Stochastic => Enumerable
                        .Range(0, 20)
                        .All(t => TimeOf(timed, x, step).AtMost(t) >= TimeOf(timed, y, step).AtMost(t) - 1e-9),

                    // Any two runs can happen together unless they saw one arc turn out two ways at one step.
                    _ => Runs(timed, x, step)
                        .All(one =>
                            Runs(timed, y, step)
                                .All(other =>
                                    one.End <= other.End
                                    || one.Seen.Any(a =>
                                        other.Seen.Any(b => (a.Arc, a.Step) == (b.Arc, b.Step) && a.Steps != b.Steps)
                                    )
                                )
                        ),
                };
            bool Always(int[] x, int[] y) => Covers(x, y, 0) && Covers(x, y, 1);

            var pairwise = dominance.Pairwise(0, Goal);

            Assert.All(paths, path => Assert.Contains(pairwise, kept => Always(kept.Arcs, path)));
            Assert.All(pairwise, kept =>
                Assert.DoesNotContain(pairwise, other => other != kept && Always(other.Arcs, kept.Arcs))
            );
            Assert.Equal(
                pairwise.Where(kept =>
                    Array.Exists([0, 1], step =>
                        !paths.Exists(path => Covers(path, kept.Arcs, step) && !Covers(kept.Arcs, path, step))
                    )
                ),
                dominance.ByGroup(pairwise)
            );
        });

    [Fact]
    public void Sets_that_outgrow_the_budget_are_left_out_and_the_rest_are_whole()
    {
        var timed = Enumerable
            .Range(0, 100)
            .Select(seed => RandomNetwork(new Random(seed), vertices: 6, lastStep: 5, ties: false))
            .First(each => Run(each, TimedQuery.To("strategies")).Count > 20);
        var query = TimedQuery.To("strategies");
        var roomy = new SearchBudget();
        var whole = TimedSearch
            .Run(timed, Goal, query, roomy)
            .CountBy(choice => (choice.Vertex, choice.Step))
            .ToHashSet();
        var tight = new SearchBudget(roomy.Spent / 2);

        var partial = TimedSearch
            .Run(timed, Goal, query, tight)
            .CountBy(choice => (choice.Vertex, choice.Step))
            .ToHashSet();

        Assert.Equal((false, true), (roomy.RanOut, tight.RanOut));
        Assert.NotEmpty(partial);
        Assert.ProperSubset(whole, partial);
    }

    private static List<TimedChoice> Run(TimedGraph timed, TimedQuery query)
    {
        var budget = new SearchBudget();
        var choices = TimedSearch.Run(timed, Goal, query with { Origin = 0, Step = query.Step ?? 0 }, budget);
        Assert.False(budget.RanOut);
        return choices;
    }

    private static TimedGraph RandomNetwork(Random random, int vertices, int lastStep, bool ties = true)
    {
        double Weight() => ties ? random.Next(1, 3) : 0.1 + random.NextDouble();
        double Cost(int slot, int arc) => ties ? random.Next(3) : random.NextDouble();
        Pmf Times(int slot, int arc) => Pmf.Of((random.Next(1, 3), Weight()), (random.Next(ties ? 1 : 3, 5), Weight()));
        return new(
            Enumeration.RandomGraph(random, vertices),
            [.. Enumerable.Range(0, lastStep + 1)],
            lastStep,
            Times,
            ("a", Cost),
            ("b", Cost)
        );
    }

    private static (int Steps, double Chance)[] OutcomesOf(TimedGraph timed, int arc, int step) =>
        [.. timed.At(arc, step).Steps.ToArray().Zip(timed.At(arc, step).Chances.ToArray())];

    private static IEnumerable<(int End, double Chance, (int Arc, int Step, int Steps)[] Seen)> Runs(
        TimedGraph timed,
        int[] path,
        int step
    ) =>
        path is not [var arc, .. var rest]
            ? [(step, 1, [])]
            : from first in OutcomesOf(timed, arc, step)
            from run in Runs(timed, rest, step + first.Steps)
            select (run.End, first.Chance * run.Chance, run.Seen.Append((arc, step, first.Steps)).ToArray());

    private static Pmf TimeOf(TimedGraph timed, int[] path, int step) =>
        Pmf.Of(Runs(timed, path, step).Select(run => ((double)run.End - step, run.Chance)));

    // From the last step on a tree is a fixed path, as it is for the searches.
    private static List<Tree> Trees(TimedGraph timed, int vertex, int step, Func<List<Tree>, List<Tree>>? filter = null)
    {
        double[] AmountsOf(int arc) => timed.At(arc, step).Amounts.ToArray();
        static double[] Sum(double[] x, double[] y, double times) => [.. x.Zip(y, (a, b) => a + (times * b))];
        var trees =
            vertex == Goal || step >= timed.LastStep
                ? Enumeration
                    .Paths(timed.Graph, vertex, Goal)
                    .ConvertAll(path => new Tree(
                        path.Aggregate(new double[3], (sum, arc) => Sum(sum, AmountsOf(arc), 1)),
                        TimeOf(timed, path, step).Plus(Pmf.Certain(step))
                    ))
                :
                [
                    .. timed
                        .Graph.ArcsFrom(vertex)
                        .ToArray()
                        .SelectMany(arc =>
                            OutcomesOf(timed, arc, step)
                                .Aggregate(
                                    new[] { (Amounts: AmountsOf(arc), Ends: Enumerable.Empty<(double, double)>()) },
                                    (sofar, outcome) =>
                                        [
                                            .. from next in Trees(
                                                timed,
                                                timed.Graph.Heads[arc],
                                                step + outcome.Steps,
                                                filter
                                            )
                                            from part in sofar
                                            select (
                                                Sum(part.Amounts, next.Amounts, outcome.Chance),
                                                part.Ends.Concat(
                                                    next.Arrival.Outcomes.Select(end =>
                                                        (end.Value, end.Probability * outcome.Chance)
                                                    )
                                                )
                                            ),
                                        ]
                                )
                                .Select(whole => new Tree(whole.Amounts, Pmf.Of(whole.Ends)))
                        ),
                ];
        return filter?.Invoke(trees) ?? trees;
    }

    private sealed record Tree(double[] Amounts, Pmf Arrival);
}
