using StreamRouting.Analysis.Evacuation;
using StreamRouting.Core;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Evacuation;

public sealed class SafestEscapeTests
{
    [Theory]
    [InlineData("opasanon-safest-escape-table-4-1")]
    [InlineData("opasanon-safest-escape-counterexample")]
    public void SEscape_takes_the_published_steps_and_the_exact_method_finds_the_optimum(string name)
    {
        var file = Read(name);
        var problem = Escapes.Of(file);
        var network = new TimeExpansion(problem, EvacuationGoal.Safest);
        var steps = new List<Augmentation>();
        var flow = new AugmentingFlow(network) { Augmented = steps.Add };
        var quick = network.PlanOf(flow.Solve(null, TestContext.Current.CancellationToken));
        var exact = problem.Plan(EvacuationMethod.Exact);

        Near(
            file.Each("expected_augmentations").Select(step => step.Real("factor")),
            steps.Select(step => Math.Exp(-step.Price)),
            1e-6
        );
        Assert.Equal(
            file.Each("expected_augmentations").SelectMany(step => step.Each("arcs")).Select(arc => (string)arc!),
            steps
                .SelectMany(step => step.Cells[1..^1])
                .Select(cell =>
                    cell < 0 ? $"reverse {problem.ArcName(network.ArcOf(~cell))}" : problem.ArcName(network.ArcOf(cell))
                )
        );
        Assert.Equal(Escapes.Spell(problem.PlanOf(file.Each("expected_augmenting_plan"))), Escapes.Spell(quick));
        Assert.Equal(Escapes.Spell(problem.PlanOf(file.Each("expected_optimal_plan"))), Escapes.Spell(exact));
        Near(
            file.Each("expected_optimal_plan").Select(path => path.Real("success")).Order(),
            problem.Successes(exact).Order(),
            1e-9
        );
        Near(
            new[] { "expected_augmenting_min_success", "expected_max_product", "expected_max_min_success" }.Select(
                file.Real
            ),
            [
                problem.Successes(quick).Min(),
                problem.Product(quick),
                problem.Successes(problem.Plan(EvacuationMethod.GaSafest)).Min(),
            ],
            1e-9
        );
    }

    [Fact]
    public void Each_method_reaches_the_best_of_all_plans_for_its_own_goal()
    {
        var possible = 0;
        var impossible = 0;
        foreach (var problem in Enumerable.Range(0, 120).Select(seed => Escapes.Random(seed)))
        {
            if (problem.AllPlans(passage => passage.Capacity.Max) is [_, ..] any)
            {
                Assert.Equal(any.Max(problem.Product), problem.Product(problem.Plan(EvacuationMethod.Sescape)), 1e-6);
                Assert.Equal(
                    any.Max(plan => problem.Successes(plan).Min()),
                    problem.Successes(problem.Plan(EvacuationMethod.Exact)).Min(),
                    1e-5
                );
            }

            if (problem.AllPlans(passage => passage.LikelyCapacity) is [_, ..] likely)
            {
                Assert.Equal(likely.Min(problem.CostOf), problem.CostOf(problem.Plan(EvacuationMethod.Quickest)));
                possible++;
            }
            else
            {
                Assert.Throws<BadInputException>(() => problem.Plan(EvacuationMethod.Quickest));
                impossible++;
            }
        }

        Assert.True(possible > 40 && impossible > 5, $"{possible} and {impossible}");
    }

    [Fact]
    public void On_a_crowded_network_augmenting_paths_and_cost_scaling_agree()
    {
        var problem = Escapes.Random(3) with
        {
            LastStep = 300,
            Supplies = [new(0, 0, 250), new(1, 5, 150), new(2, 0, 150)],
        };
        var network = new TimeExpansion(problem, EvacuationGoal.Quickest);

        var augmented = network.PlanOf(new AugmentingFlow(network).Solve(null, TestContext.Current.CancellationToken));

        Assert.Equal(problem.CostOf(problem.Plan(EvacuationMethod.Quickest)), problem.CostOf(augmented));
    }
}
