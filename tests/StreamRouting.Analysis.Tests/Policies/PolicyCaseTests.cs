using System.Text.Json.Nodes;
using StreamRouting.Analysis.Policies;
using StreamRouting.Studies.Cases;

namespace StreamRouting.Analysis.Tests.Policies;

public class PolicyCaseTests
{
    [Theory]
    [InlineData("seok-table-3-8")]
    [InlineData("seok-table-4-2")]
    [InlineData("seok-tammv2-example")]
    public void TAMMV1_gives_the_policies_of_Seok(string name)
    {
        var given = WorkedCase.Read(name);

        var policy = Solve(name, TimedQuery.To("policy", "tammv1") with { Alpha = (double)given["alpha"]! });

        Assert.All(given["expected_policy"].Items(), expected =>
        {
            var entry = Assert.Single(At(policy, expected));
            Assert.Equal($"{expected["arc"]}", entry.Arc);
            expected["mean"].IsNear(entry.Mean);
            expected["variance"].IsNear(entry.Variance, 2e-6);
        });
    }

    [Theory]
    [InlineData("seok-table-3-8", "least_mean", "quickest-path", "pmm")]
    [InlineData("seok-table-4-2", "least_mean", "quickest-path", "pmm")]
    [InlineData("seok-table-4-2", "least_variance", "steadiest-path", "pmv")]
    [InlineData("seok-table-4-2", "least_mean_plus_alpha_sd", "reliable-path", "pmmv")]
    public void The_best_fixed_paths_of_Seok_are_found_both_ways(
        string name,
        string field,
        string find,
        string published
    )
    {
        var given = WorkedCase.Read(name);
        var arcs = given["expected_best_path"]![field].Words();
        var expected = given["expected_paths_from_node_1_at_step_0"]
            .Items()
            .Single(path => path["arcs"].Words().SequenceEqual(arcs));

        Assert.All([null, published], method =>
        {
            var best = Assert.Single(Solve(name, TimedQuery.To(find, method) with { Origin = 0, Step = 0 }));
            Assert.Equal(arcs, best.Arcs);
            expected["mean"].IsNear(best.Mean);
            expected["variance"]?.IsNear(best.Variance);
        });
    }

    [Theory]
    [InlineData("pairwise", "b c d")]
    [InlineData("group", "c d")]
    public void Group_dominance_would_discard_the_ending_of_the_best_path(string method, string kept)
    {
        var query = TimedQuery.To("undominated-paths", method) with
        {
            Origin = 1,
            Step = 1,
            Until = 3,
            Dominance = Dominance.Mean,
        };

        Assert.Equal(kept.Split(' '), Solve("seok-table-3-8", query).Select(entry => entry.Arc).Distinct().Order());
    }

    [Fact]
    public void APS_APPS_and_ALEDS_solve_the_five_nodes_of_Opasanon()
    {
        const string Name = "opasanon-five-node";
        var given = WorkedCase.Read(Name);
        var sets = Solve(Name, TimedQuery.To("strategies"));
        var each = Solve(Name, TimedQuery.To("each"));

        Assert.All(given["expected_pareto_sets"].Items(), expected =>
            AreLabels(expected["labels"], At(sets, expected))
        );
        Assert.All(given["expected_per_criterion_policy"].Items(), expected =>
            Assert.Equal(
                Array.ConvertAll(["time", "cost"], name =>
                    ($"{expected[$"{name}_arc"]}", (double)expected[$"least_{name}"]!)
                ),
                At(each, expected).Select(entry => (entry.Arc, entry.Expected![entry.BestFor!]))
            )
        );
        Assert.All(given["expected_weighted_policy"].Items(), expected =>
            IsWeighted(Name, 0, expected["weights"].Numbers(), expected)
        );
    }

    [Theory]
    [InlineData("opasanon-table-2-1", 0, "expected_pareto_set")]
    [InlineData("opasanon-table-2-1", 1, "expected_pareto_set")]
    [InlineData("opasanon-pareto-edge-cases", 0, "expected_pareto_set")]
    [InlineData("opasanon-pareto-edge-cases", 1, "expected_pareto_set_without_mixing_after_last_step")]
    public void APS_finds_strategies_that_no_weights_or_tables_would(string name, int index, string field) =>
        AreLabels(
            WorkedCase.Read(name)["cases"]![index]![field],
            Solve(name, TimedQuery.To("strategies") with { Origin = 0, Step = 0 }, index)
        );

    [Fact]
    public void A_cycle_of_no_cost_is_left()
    {
        var given = WorkedCase.Read("opasanon-pareto-edge-cases")["cases"]![2]!;

        Assert.All(given["expected_weighted_policy"].Items(), expected =>
            IsWeighted("opasanon-pareto-edge-cases", 2, given["weights"].Numbers(), expected)
        );
    }

    [Fact]
    public void The_rules_of_a_strategy_remember_how_an_earlier_arc_went()
    {
        var solution = new TimedCase(CaseFile.Read(WorkedCase.PathOf("opasanon-pareto-edge-cases"))[0]).Solve(
            TimedQuery.To("strategies") with
            {
                Origin = 0,
                Step = 0,
            },
            new()
        );
        var rules = solution.Rules!;

        var lastArcs = rules[solution.Policy![1].Rule!.Value]
            .Then.Values.Select(next => rules[rules[next!.Value].Then.Values.Single()!.Value].Arc);

        Assert.Equal(["free", "toll"], lastArcs.Order());
    }

    private static IReadOnlyList<TimedEntry> Solve(string name, TimedQuery query, int index = 0) =>
        new TimedCase(CaseFile.Read(WorkedCase.PathOf(name))[index]).Solve(query, new()).Policy!;

    private static IEnumerable<TimedEntry> At(IEnumerable<TimedEntry> entries, JsonNode expected) =>
        entries.Where(entry => entry.Node == $"{expected["node"]}" && entry.T == (int)expected["t"]!);

    private static void AreLabels(JsonNode? expected, IEnumerable<TimedEntry> found) =>
        Assert.Equal(
            expected.Items().Select(label => ((double)label["time"]!, (double)label["cost"]!, $"{label["arc"]}")),
            found.Select(entry => (entry.Mean, entry.Expected!["cost"], entry.Arc))
        );

    private static void IsWeighted(string name, int index, double[] weights, JsonNode expected) =>
        Assert.All(["aleds1", "aleds2"], method =>
        {
            var entry = Assert.Single(
                At(Solve(name, TimedQuery.To("weighted", method) with { Weights = weights }, index), expected)
            );
            Assert.Equal($"{expected["arc"]}", entry.Arc);
            expected["disutility"].IsNear(entry.Disutility);
            expected["time"].IsNear(entry.Mean);
            Assert.Equal(method == "aleds1" ? (double)expected["cost"]! : null, entry.Expected?["cost"]);
        });
}
