using System.Text.Json.Nodes;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Analysis.Paths;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Equilibrium;

public sealed class RiskEquilibriumTests
{
    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public void Zhangs_small_network_has_the_published_means_sds_and_shares()
    {
        var (file, problem, sds) = Small();
        var plain = problem.Solved();
        Near(file["deterministic_equilibrium"]!["expected"]!.Reals("arc_flows"), plain.Loads.Flows, 0.01);
        Near([sds[0], sds[1], 0, sds[3], sds[4]], RiskEquilibrium.SdsAt(plain), 1e-4);
        foreach (
            var name in new[] { "deterministic_equilibrium", "loading_all_on_path_2", "loading_printed_moue_flows" }
        )
        {
            var expected = file[name]!["expected"]!;
            Near(
                expected.Reals("arc_means"),
                problem.Links.Zip(expected.Reals("arc_flows"), (link, flow) => link.Time(flow)),
                1e-5
            );
        }

        var loading = file["loading_printed_moue_flows"]!;
        var shares = file["reference_point_shares"]!;
        var times = new CorrelatedTimes(sds, (_, _) => 0.5, 400_000, 1).Sample(
            loading["expected"]!.Reals("arc_means"),
            Stop
        );
        Near(
            [1, 1, 1, 1, 1],
            times.Select(
                (draws, at) =>
                    Samples.Ssd(draws, problem.Links[at].FreeFlow)
                    / loading.Reals("expected_arc_ssd_about_free_flow")[at]
            ),
            0.04
        );
        Assert.Equal(0.5, MathNet.Numerics.Statistics.Correlation.Pearson(times[0], times[4]), 0.02);
        Near(
            shares.Reals("expected"),
            RiskEquilibrium.Shares(
                [.. shares.Each("mean_and_ssd").Select(at => new RatedPath([], (double)at[0]!, (double)at[1]!))],
                17
            ),
            1e-6
        );
    }

    [Fact]
    public void Its_drivers_use_all_three_paths_in_the_published_proportions()
    {
        var (file, problem, sds) = Small();
        var result = new RiskEquilibrium(problem, sds) { AllCorrelated = true, Draws = 100_000 }.Solve(
            0.002,
            null,
            Stop
        );

        var expected = file["multi_objective_equilibrium"]!;
        Near(expected.Reals("expected_path_flows"), result.Flows[1..4], expected.Real("tolerance"));
    }

    [Fact]
    public void An_impossible_correlation_is_repaired_without_changing_any_sd()
    {
        // Nine links cannot each go half with a tenth and not at all with each other.
        var times = new CorrelatedTimes(
            [.. Enumerable.Repeat(1.0, 10)],
            (i, j) => i * j == 0 ? 0.5 : 0,
            50_000,
            1
        ).Sample([.. Enumerable.Repeat(10.0, 10)], Stop);

        Assert.All(times, draws => Near([10, 1], [Samples.Mean(draws), Samples.Sd(draws)], 0.03));
        Assert.InRange(MathNet.Numerics.Statistics.Correlation.Pearson(times[0], times[1]), 0.3, 0.5);
    }

    [Fact]
    public void Fronts_are_those_of_all_routes()
    {
        var several = 0;
        for (var seed = 0; seed < 150; seed++)
        {
            var random = new Random(seed);
            var problem = Roads.Awkward(random);
            var roads = problem.Roads;
            var means = Array.ConvertAll(problem.Links, _ => 1 + random.NextDouble());
            var times = new CorrelatedTimes(
                [.. means.Select(_ => 4 * Math.Pow(random.NextDouble(), 3))],
                (_, _) => 0.2,
                37,
                seed
            ).Sample(means, Stop);
            double[][] onArcs =
            [
                .. times,
                .. Enumerable.Repeat(new double[37], roads.Graph.ArcCount - roads.LinkCount),
            ];
            foreach (var pair in problem.Pairs)
            {
                var all = Roads
                    .Routes(problem.Network, pair.From, pair.To)
                    .Select(route =>
                        new[]
                        {
                            route.Sum(link => means[link]),
                            Math.Sqrt(
                                Enumerable
                                    .Range(0, 37)
                                    .Average(draw => Math.Pow(Math.Max(0, route.Sum(link => times[link][draw]) - 1), 2))
                            ),
                        }
                    )
                    .ToList();
                var expected = all.Where(path => !all.Exists(other => Pareto.Dominates(other, path)))
                    .OrderBy(path => path[0])
                    .DistinctBy(path => Math.Round(path[0], 9));
                var front = new SsdFronts(roads.Graph, roads.OnArcs(means), onArcs, roads.ArrivalAt(pair.To)).From(
                    pair.From.Index,
                    1,
                    [],
                    new SearchBudget(cancellation: Stop)
                );
                Near(
                    expected.SelectMany(path => path),
                    front.OrderBy(path => path.Mean).SelectMany(path => new[] { path.Mean, path.Ssd }),
                    1e-9
                );
                several += front.Count > 1 ? 1 : 0;
            }
        }

        Assert.True(several > 30);
    }

    private static (JsonNode File, AssignmentProblem Problem, double[] Sds) Small()
    {
        var file = Read("zhang-table-6-1");
        var links = file.Each("arcs")
            .Select(arc =>
                (
                    arc.Word("from"),
                    arc.Word("to"),
                    new LinkCost(arc.Real("free_flow"), 0.15 * arc.Real("free_flow"), arc.Real("capacity"), 2)
                )
            );
        return (
            file,
            Roads.Of(links, ("1", "4", file.Real("demand"))),
            [.. file.Each("arcs").Select(arc => arc.Real("sd"))]
        );
    }
}
