using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Paths.Evolution;
using StreamRouting.Analysis.Tests.Distributions;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Tests.Paths;

public class ReliablePathTests
{
    private static readonly Dictionary<string, RiskMeasure> MeasureNamed = new()
    {
        ["upm0"] = RiskMeasure.Late,
        ["upm1"] = RiskMeasure.Lateness,
        ["upm2"] = RiskMeasure.Ssd,
        ["sd"] = RiskMeasure.Sd,
        ["ssd_about_mean"] = RiskMeasure.SsdMean,
        ["ssd_about_p15"] = RiskMeasure.SsdP15,
    };

    public static TheoryData<RiskMeasure> Measures => [.. Enum.GetValues<RiskMeasure>()];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [MemberData(nameof(Measures))]
    public void The_weighted_path_and_the_front_are_those_of_enumeration(RiskMeasure measure) =>
        Enumeration.ForSeeds(300, random =>
        {
            var (problem, all) = RandomTrip(random);
            var asked = new Risk
            {
                Measure = measure,
                Benchmark = random.Next(2) == 0 ? random.Next(20) : null,
                Level = 0.8,
            };
            var least = all.Select(times => times.Average()).DefaultIfEmpty().Min();
            var lambda = random.Next(9) / 2.0;
            var detour = random.Next(3) == 0 ? 0.31 : (double?)null;
            var points = all.Where(times => !(times.Average() > least * (1 + detour)))
                .Select(times => new[] { times.Average(), asked.OrAbout(least).Of(times) })
                .ToList();

            var best = Run(
                problem,
                PathQuery.To("reliable") with
                {
                    Risk = asked,
                    Lambda = lambda,
                    MaxDetour = detour,
                }
            );
            var front = Run(problem, PathQuery.To("front") with { Risk = asked, MaxDetour = detour });

            Assert.Equal(
                Enumeration.Front(points.Select(point => new[] { point[0] + (lambda * point[1]) })),
                Enumeration.Texts(best.Select(path => new[] { path.Cost!.Value }))
            );
            Assert.Equal(
                Enumeration.Front(points),
                Enumeration.Texts(front.Select(path => new[] { path.Mean!.Value, path.Risk!.Value }))
            );
        });

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Dominance_sets_are_those_of_enumeration(int order) => Enumeration.ForSeeds(300, random =>
        {
            var (problem, all) = RandomTrip(random);
            var distinct = all.Select(times => times.Order().ToArray())
                .DistinctBy(times => string.Join(' ', times))
                .ToList();
            var expected = distinct.Where(y =>
                !distinct.Exists(x => x != y && DistributionTests.CoversByDefinition(x, y, order))
            );

            var found = Run(problem, PathQuery.To("undominated") with { Order = order });

            Assert.Equal(
                Enumeration.Texts(expected),
                Enumeration.Texts(found.Select(path => path.Samples!.Order().ToArray()))
            );
        });

    [Theory]
    [MemberData(nameof(Measures))]
    public void A_search_long_enough_to_tighten_its_bounds_is_still_exact(RiskMeasure measure)
    {
        var ladder = Ladder(12);
        var risk = new Risk { Measure = measure, Benchmark = 7 };
        var points = Enumeration
            .Paths(ladder.Graph, 0, 12)
            .Select(path => Enumerable.Range(0, 40).Select(at => path.Sum(arc => ladder.Samples![arc]![at])).ToArray())
            .Select(times => new[] { times.Average(), risk.Of(times) })
            .OrderBy(point => point[0]);
        var least = double.PositiveInfinity;

        var front = Run(ladder, PathQuery.To("front") with { Risk = risk });

        Assert.Equal(
            Enumeration.Texts(points.Where(point => least > (least = Math.Min(least, point[1])))),
            Enumeration.Texts(front.Select(path => new[] { path.Mean!.Value, path.Risk!.Value }))
        );
    }

    [Fact]
    public void The_scenario_networks_are_solved_and_the_published_labels_lose_the_best_path()
    {
        var cases = WorkedCase.Read("zhang-scenario-networks")["cases"].Items().ToList();
        var finders = cases.ConvertAll(given =>
            given["arcs"]
                .Items()
                .Aggregate(new PathFinder(), (finder, arc) =>
                    finder.AddLink($"{arc["id"]}", $"{arc["from"]}", $"{arc["to"]}", arc["samples"].Numbers())
                )
        );
        static IEnumerable<string> Names(PathSet set) => set.Paths.Select(path => string.Join('-', path.Links)).Order();
        var ownMean = new Risk { Measure = RiskMeasure.SsdMean };

        Assert.All([RiskMeasure.Late, RiskMeasure.Lateness, RiskMeasure.Ssd], measure =>
        {
            var risk = new Risk { Measure = measure, Benchmark = 7 };
            var problem = new PathProblem(new Digraph(3, [new(0, 1), new(1, 2), new(1, 2)]), 0, 2, [])
            {
                Samples = [.. cases[0]["arcs"].Items().Select(arc => arc["samples"].Numbers())],
            };
            Assert.Equal(
                cases[0]["expected_pareto_for_orders_0_1_2"].Words(),
                Names(finders[0].Front("1", "3", risk, Cancellation))
            );
            Assert.Equal(
                [0, 1],
                Assert.Single(Run(problem, PathQuery.To("front", "sdt-lc") with { Risk = risk })).Arcs
            );
        });
        Assert.All(cases[1]["expected"].Items(), expected =>
            Assert.Equal(
                [$"{expected["best"]}"],
                Names(finders[1].MostReliable("1", "2", ownMean, (double)expected["lambda"]!, Cancellation))
            )
        );
        Assert.All(cases[2]["expected_least_mean_plus_lambda_ssd"].Items(), expected =>
        {
            var found = finders[2].MostReliable("1", "5", ownMean, (double)expected["lambda"]!, Cancellation);
            Assert.Equal([$"{expected["path"]}"], Names(found));
            expected["cost"].IsNear(found.Paths[0].Mean + ((double)expected["lambda"]! * found.Paths[0].Risk));
        });
        Assert.All(cases[2]["expected_pareto_with_mean"].Fields(), expected =>
            Assert.Equal(
                expected.Value.Words(),
                Names(
                    finders[2]
                        .Front("1", "5", new() { Measure = MeasureNamed[expected.Key], Benchmark = 22 }, Cancellation)
                )
            )
        );
        Assert.All(DistributionTests.Orders, (name, at) =>
            Assert.Equal(
                cases[2]["expected_non_dominated"]![name].Words(),
                Names(finders[2].Undominated("1", "5", at + 1, Cancellation))
            )
        );
    }

    [Fact]
    public void The_printed_statistics_of_Zhang_select_the_printed_paths()
    {
        var given = WorkedCase.Read("zhang-path-selection");
        foreach (var table in given["pareto"].Items())
        {
            var paths = table["paths"].Fields();
            Assert.All(table["expected_pareto_with_mean"].Fields(), expected =>
                Assert.Equal(
                    expected.Value.Words().Order(),
                    Pareto
                        .Front(paths.Keys, id =>
                            [
                                paths[id].Numbers()[0],
                                paths[id].Numbers()[table["columns"].Words().IndexOf(expected.Key)],
                            ]
                        )
                        .Order()
                )
            );
        }

        foreach (
            var (trip, expected) in given["weighted"]
                .Items()
                .SelectMany(trip => trip["expected"].Items(), (trip, expected) => (trip, expected))
        )
        {
            foreach (
                var (field, column, measure) in new[]
                {
                    ("mean_plus_sd", 1, RiskMeasure.Sd),
                    ("mean_plus_ssd", 2, RiskMeasure.SsdMean),
                }
            )
            {
                // Two samples either side of the mean have the printed statistic.
                var finder = new PathFinder();
                var stretch = column == 1 ? 1 : Math.Sqrt(2);
                foreach (var (id, row) in trip["paths"].Fields().Select(path => (path.Key, path.Value.Numbers())))
                {
                    finder.AddLink(id, "o", "d", row[0] - (stretch * row[column]), row[0] + (stretch * row[column]));
                }

                var best = finder
                    .MostReliable("o", "d", new() { Measure = measure }, (double)expected["lambda"]!, Cancellation)
                    .Paths[0];
                Assert.Equal($"{expected[field]!["path"]}", best.Links[0]);
                expected[field]!["cost"].IsNear(best.Mean + ((double)expected["lambda"]! * best.Risk));
            }
        }
    }

    [Fact]
    public void The_evolutionary_steps_are_reproduced()
    {
        var given = WorkedCase.Read("zhang-evolutionary-steps");
        var graph = new Digraph(8, [.. Enumerable.Range(0, 64).Select(arc => new Arc(arc / 8, arc % 8))]);
        int[][] PathsIn(string field) =>
            [
                .. given["crossover"]!
                    [field]
                    .Items()
                    .Select(nodes =>
                        nodes.Numbers().Zip(nodes.Numbers()[1..], (tail, head) => (int)((8 * tail) + head)).ToArray()
                    ),
            ];
        var parents = PathsIn("parents");
        var points = given["spea2"]!["points"].Fields();

        var judged = new Spea2([.. points.Values.Select(point => point.Numbers())], neighbour: 2);

        Assert.Equal(
            PathsIn("expected_children"),
            [
                PathOperators.Cross(graph, parents[0], parents[1], 4),
                PathOperators.Cross(graph, parents[1], parents[0], 4),
            ]
        );
        Assert.All(points.Keys, (name, at) =>
        {
            given["spea2"]!["expected_strength"]![name].IsNear(judged.Strength[at]);
            given["spea2"]!["expected_raw_fitness"]![name].IsNear(judged.RawFitness[at]);
            given["spea2"]!["expected_fitness"]![name].IsNear(judged.Fitness[at]);
        });
        Assert.All(given["spea2"]!["expected_archive_by_size"].Fields(), expected =>
            Assert.Equal(
                expected.Value.Words(),
                judged.Archive(int.Parse(expected.Key, null)).Select(points.Keys.ElementAt).Order()
            )
        );
    }

    [Theory]
    [InlineData("reliable", "ga")]
    [InlineData("front", "spea2")]
    public void Evolution_finds_the_exact_answer_on_small_networks(string find, string method) =>
        Enumeration.ForSeeds(12, random =>
        {
            var (problem, _) = RandomTrip(random);
            string[] Answer(string? by) =>
                Enumeration.Texts(
                    Run(problem, PathQuery.To(find, by))
                        .Select(path => path.Cost is { } cost ? [cost] : new[] { path.Mean!.Value, path.Risk!.Value })
                );

            Assert.Equal(Answer(null), Answer(method));
        });

    [Fact]
    public void A_seed_decides_what_evolution_breeds()
    {
        var trip = Ladder(30);
        int[] Bred(int seed) =>
            PathSearch.Run(trip, PathQuery.To("reliable", "ga") with { Seed = seed }, new(80)).Paths[0].Arcs;

        Assert.Equal(Bred(1), Bred(1));
        Assert.NotEqual(Bred(1), Bred(2));
    }

    [Fact]
    public void A_search_that_runs_out_says_so_and_is_exact_as_far_as_it_got()
    {
        var trip = Ladder(10);
        var query = PathQuery.To("undominated") with { Order = 1 };
        var small = new SearchBudget(300);

        var partial = PathSearch.Run(trip, query, small);

        IEnumerable<double?> Proven(List<ChosenPath> paths) =>
            paths.Select(path => path.Mean).Where(mean => mean < partial.SearchedToMean);
        Assert.True(small.RanOut);
        Assert.NotEmpty(Proven(partial.Paths));
        Assert.Equal(Proven(Run(trip, query)), Proven(partial.Paths));
        Assert.Throws<OperationCanceledException>(() =>
            PathSearch.Run(trip, query, new(cancellation: new(canceled: true)))
        );
    }

    [Fact]
    public void Countless_ties_do_not_exhaust_the_budget()
    {
        var ties = Ladder(60) with { Samples = [.. Enumerable.Repeat(new double[] { 1, 2, 6 }, 120)] };

        Assert.All(["reliable", "front", "undominated"], find => Assert.Single(Run(ties, PathQuery.To(find))));
    }

    [Fact]
    public void The_example_of_the_manual_gives_what_it_says()
    {
        var roads = new PathFinder()
            .AddLink("ramp", "home", "fork", 1, 5)
            .AddLink("bridge", "fork", "work", 1, 3)
            .AddLink("tunnel", "fork", "work", 4, 2);

        var front = roads.Front("home", "work", new Risk { Measure = RiskMeasure.Late, Benchmark = 7 }, Cancellation);

        Assert.Equal(
            [("bridge", 5, 0.5), ("tunnel", 6, 0)],
            front.Paths.Select(path => (path.Links[1], path.Mean, path.Risk!.Value))
        );
        Assert.True(front.IsComplete);
        Assert.Equal(
            [2, 0],
            roads
                .SetAttribute("bridge", "toll", 2)
                .TradeOffs("home", "work", Cancellation)
                .Paths.Select(path => path.Totals["toll"])
        );
        Assert.Throws<ArgumentException>(() => roads.AddLink("ferry", "fork", "work", 1));
        Assert.Throws<ArgumentException>(() => roads.Undominated("home", "work", 4, Cancellation));
    }

    private static List<ChosenPath> Run(PathProblem problem, PathQuery query)
    {
        var budget = new SearchBudget();
        var paths = PathSearch.Run(problem, query, budget).Paths;
        Assert.False(budget.RanOut);
        return paths;
    }

    // Whole times make ties and zeros. Each arc goes with the day, against it, or neither.
    private static (PathProblem, List<double[]>) RandomTrip(Random random)
    {
        var graph = Enumeration.RandomGraph(random, 9);
        var day = Enumerable.Range(0, random.Next(1, 12)).Select(_ => random.Next(4)).ToArray();
        var samples = graph
            .Heads.Select(_ => (Lean: random.Next(-1, 3), Noise: random.Next(1, 7)))
            .Select(arc =>
                Array.ConvertAll(day, level =>
                    (double)(arc.Lean < 0 ? 3 - level : arc.Lean * level) + random.Next(arc.Noise)
                )
            )
            .ToArray();
        return (
            new PathProblem(graph, 0, 1, []) { Samples = samples },
            Enumeration
                .Paths(graph, 0, 1)
                .ConvertAll(path => day.Select((_, at) => path.Sum(arc => samples[arc][at])).ToArray())
        );
    }

    // Two arcs at every rung, so there are 2ⁿ paths.
    private static PathProblem Ladder(int rungs)
    {
        var random = new Random(1);
        var graph = new Digraph(
            rungs + 1,
            [.. Enumerable.Range(0, 2 * rungs).Select(arc => new Arc(arc / 2, (arc / 2) + 1))]
        );
        return new(graph, 0, rungs, [])
        {
            Samples = [.. graph.Heads.Select(_ => Array.ConvertAll(new int[40], _ => random.NextDouble()))],
        };
    }
}
