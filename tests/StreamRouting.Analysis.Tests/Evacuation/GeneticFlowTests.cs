using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Evacuation;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Evacuation;

public sealed class GeneticFlowTests
{
    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public void The_published_chromosomes_cost_cross_and_mutate_as_printed()
    {
        var file = Read("opasanon-flow-table-5-1");
        var problem = Escapes.Of(file);
        var plans = file.Each("expected_plan_costs").ConvertAll(plan => problem.PlanOf(plan.Each("genes")));
        var network = new TimeExpansion(problem, EvacuationGoal.Quickest);
        var operators = new GeneticOperators(network, new Random(1));

        var child = operators.Cross(Genes(network, plans[0]), Genes(network, plans[2]), ranked: true)!;

        Assert.Equal(file.Each("expected_plan_costs").Select(plan => plan.Real("cost")), plans.Select(problem.CostOf));
        Assert.Equal(
            file.Each("expected_path_ranking").Select(path => path.Real("unit_cost")),
            Genes(network, problem.PlanOf(file.Each("expected_path_ranking"))).Select(operators.UnitPrice)
        );
        Assert.Equal(Escapes.Spell(plans[3]), Escapes.Spell(network.PlanOf(child)));
        Assert.Contains(
            Escapes.Spell(plans[4]),
            Enumerable.Range(0, 100).Select(_ => Escapes.Spell(network.PlanOf(operators.Mutate(child)!)))
        );
        Assert.Equal(
            file.Whole("expected_feasible_plan_count"),
            problem.AllPlans(passage => passage.LikelyCapacity).Count
        );
        var optimum = Escapes.Spell(problem.PlanOf(file["expected_optimum"]!.Each("genes")));
        Assert.Equal(optimum, Escapes.Spell(problem.Plan(EvacuationMethod.Quickest)));
        Assert.Equal(optimum, Escapes.Spell(new GeneticPlanner(network, Genes(network, plans[1])).Plain()));
    }

    [Fact]
    public void From_the_worst_plan_the_GA_stays_feasible_and_comes_close_to_the_best()
    {
        var ratios = new List<double>();
        foreach (var problem in Enumerable.Range(0, 40).Select(seed => Escapes.Random(seed)))
        {
            if (problem.AllPlans(passage => passage.LikelyCapacity) is [_, ..] all)
            {
                var network = new TimeExpansion(problem, EvacuationGoal.Quickest);
                var plan = new GeneticPlanner(network, Genes(network, all.MaxBy(problem.CostOf)!))
                {
                    Generations = 50,
                }.Plain();
                Assert.All(problem.Loads(plan), load => Assert.InRange(load.Units, 1, load.Passage.LikelyCapacity));
                Assert.Equal(problem.Units, plan.Sum(convoy => convoy.Units));
                ratios.Add(problem.CostOf(plan) / all.Min(problem.CostOf));
            }
        }

        Assert.InRange(ratios.Average(), 1, 1.02);
    }

    [Fact]
    public void Units_over_a_capacity_queue_or_are_lost()
    {
        var cases = Read("opasanon-stochastic-flow").Each("cases");
        var problem = Escapes.Of(cases[1]);
        var plan = problem.PlanOf(cases[1].Each("genes"));

        Assert.Equal(
            cases[1].Real("expected_total_time_with_queueing"),
            Mean(problem, plan, Overflow.Queues).TotalSteps
        );
        Assert.Equal(cases[1].Real("expected_arrivals_with_loss"), Mean(problem, plan, Overflow.IsLost).Arrivals);
        var oneArc = problem with
        {
            Passages =
            [
                [new(Pmf.Certain(1), Escapes.PmfOf(cases[0]["capacity_pmf"]!))],
                [ArcDistribution.Free(1)],
            ],
        };
        foreach (var row in cases[0].Each("expected_flow"))
        {
            Assert.Equal(
                row.Real("through"),
                Mean(oneArc, [plan[0] with { Units = row.Whole("sent") }], Overflow.IsLost).Arrivals,
                1e-9
            );
        }
    }

    [Fact]
    public void Outcomes_are_sampled_in_proportion_and_what_is_left_over_is_made_up()
    {
        var file = Read("opasanon-stochastic-flow").Each("cases")[2];
        var passage = new ArcDistribution(Escapes.PmfOf(file["pmf"]!), Pmf.Certain(1));
        for (var arc = 0; arc < 100; arc++)
        {
            var quick = Enumerable
                .Range(0, 2)
                .Select(round => new SampledStates(file.Whole("samples_per_generation"), 1, round))
                .Select(states =>
                    Enumerable.Range(0, states.Count).Count(sample => states.Draw(sample, arc, 0, passage).Steps == 1)
                )
                .ToList();
            Assert.Equal(file.Reals("expected_counts_over_two_generations")[0], quick.Sum());
            Assert.All(quick, count => Assert.InRange(count, 1, 2));
        }
    }

    [Fact]
    public void Stratified_states_agree_with_plain_random_ones()
    {
        var random = new Random(1);
        foreach (
            var problem in Enumerable
                .Range(0, 6)
                .Select(seed => Escapes.Random(3 * seed, randomTimes: true) with { LastStep = 8 })
        )
        {
            var simulator = new EvacuationSimulator(problem, problem.Plan(EvacuationMethod.Sescape), Overflow.Queues);
            var plain = Enumerable
                .Range(0, 20_000)
                .Average(_ =>
                    simulator
                        .In(
                            (_, _, passage) =>
                                new ArcState(
                                    (int)passage.Steps.Quantile(random.NextDouble()),
                                    (int)passage.Capacity.Quantile(random.NextDouble())
                                )
                        )
                        .TotalSteps
                );
            Assert.Equal(plain, simulator.Mean(new SampledStates(5000, 1), Stop).TotalSteps, 0.02 * plain);
        }
    }

    [Fact]
    public void Three_objectives_give_three_plans()
    {
        var file = Read("opasanon-stochastic-flow").Each("cases")[3];
        var problem = Escapes.Of(file);
        foreach (var expected in file.Each("expected_plans"))
        {
            Convoy[] plan =
            [
                new(0, 0, [0, 1], expected.Whole("units_via_B")),
                new(0, 0, [2], expected.Whole("units_direct")),
            ];
            Near(
                new[] { "total_time_with_queueing", "arrivals_with_loss", "total_time_in_most_likely_state" }.Select(
                    expected.Real
                ),
                [
                    Mean(problem, plan, Overflow.Queues).TotalSteps,
                    Mean(problem, plan, Overflow.IsLost).Arrivals,
                    problem.CostOf(plan),
                ],
                0.03
            );
        }

        EvacuationMethod[] methods =
        [
            EvacuationMethod.GaQuickest,
            EvacuationMethod.NoisyGa,
            EvacuationMethod.MulticriteriaGa,
        ];
        Assert.Equal(
            file["expected_best_units_via_B"]!.AsObject().Select(best => (int)best.Value!),
            methods.Select(method =>
                problem.Plan(method).Where(convoy => convoy.Arcs[0] == 0).Sum(convoy => convoy.Units)
            )
        );
    }

    private static EvacuationOutcome Mean(EvacuationProblem problem, IReadOnlyList<Convoy> plan, Overflow overflow) =>
        new EvacuationSimulator(problem, plan, overflow).Mean(new SampledStates(10_000, 1), Stop);

    private static Gene[] Genes(TimeExpansion network, IEnumerable<Convoy> plan) =>
        [
            .. plan.Select(convoy =>
            {
                List<int> cells =
                [
                    network.Graph.ArcsFrom(convoy.Supply)[convoy.Depart - network.Problem.Supplies[convoy.Supply].Step],
                ];
                foreach (var arc in convoy.Arcs.Append(-1))
                {
                    cells.Add(
                        network
                            .Graph.ArcsFrom(network.Graph.Heads[cells[^1]])
                            .ToArray()
                            .Single(cell => network.ArcOf(cell) == arc)
                    );
                }

                return new Gene(convoy.Supply, [.. cells], convoy.Units);
            }),
        ];
}
