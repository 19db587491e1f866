using System.Text.Json.Nodes;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core.Networks;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Equilibrium;

public sealed class RandomDemandTests
{
    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    [Fact]
    public void Nguyen_Dupuis_has_the_published_paths_and_its_equilibrium()
    {
        var (file, problem) = NguyenDupuis();
        var solver = problem.Solved();
        var expected = file["expected_equilibrium"]!;

        Near(file.Each("arcs").Select(arc => expected["arc_flows"]!.Real(arc.Word("id"))), solver.Loads.Flows, 1e-3);
        Near(
            problem.Pairs.Select(pair =>
                expected["least_times"]!.Real($"{problem.Network[pair.From].Id} to {problem.Network[pair.To].Id}")
            ),
            problem.LeastCosts(solver.Loads.Costs(UserClass.Selfish), Stop),
            1e-3
        );
        foreach (var pair in file.Each("expected_paths"))
        {
            Assert.Equal(
                pair["paths"]!.AsObject().Select(path => (path.Key, (double)path.Value!)),
                Paths(problem, pair.Word("from"), pair.Word("to"))
                    .Select(path => (problem.Network.Spell(path), path.Sum(link => problem.Links[link].FreeFlow)))
            );
        }
    }

    [Theory]
    [InlineData("1", "2", "1-12-8-2")]
    [InlineData("4", "3", "4-9-13-3")]
    public void Under_random_demand_one_path_dominates_as_published(string from, string to, string dominant)
    {
        var (_, problem) = NguyenDupuis();
        var times = new DemandSimulation(problem, [new(0, 5, 1, 0.1)]) { Draws = 500 }.Run(null, Stop);

        Assert.Equal(
            dominant,
            problem.Network.Spell(Assert.Single(times.Rate(Paths(problem, from, to), Stop), path => path.OnFront).Links)
        );
    }

    [Fact]
    public void Times_in_series_have_the_moments_that_the_demand_implies()
    {
        // Each link takes 1 + flow / 100 minutes, and carries a pair of its own with sd 100 × √(0.1² + 0.2²).
        var problem = Roads.Of(
            [("A", "B", Roads.Linear(0.01, 1)), ("B", "C", Roads.Linear(0.01, 1))],
            ("A", "B", 100),
            ("B", "C", 100)
        );
        var simulation = new DemandSimulation(problem, [new(0, 60, 1, 0.1), new(60, 120, 0, 0)]) { Draws = 20_050 };
        var times = simulation.Run(null, Stop);
        var first = times.Minutes[0][..20_050].Select(time => (double)time).ToArray();
        var second = times.Minutes[1][..20_050];

        Near([2, Math.Sqrt(0.05)], [Samples.Mean(first), Samples.Sd(first)], 0.005);
        Assert.Equal(Math.Sqrt(0.04 + 0.08), Samples.Sd([.. first.Zip(second, (x, y) => x + y)]), 0.005);
        var prior = times.PriorOf(new LinkId(0)).ToList();
        Assert.Equal(60 * Samples.Mean(first), prior[0].Times.Sum(time => time.Seconds * time.Count) / 20_050, 0.05);
        Assert.Equal(new(60, 20_050), Assert.Single(prior[1].Times));
        Assert.Equal(times.Minutes, simulation.Run(null, Stop).Minutes);
    }

    [Fact]
    public void A_quick_but_volatile_road_and_a_steady_one_are_both_on_the_front()
    {
        var problem = Roads.Of(
            [("A", "B", new(10, 5, 100, 8)), ("A", "B", new(20, 0, 1, 1)), ("A", "B", new(21, 0, 1, 1))],
            ("A", "B", 100)
        );
        var times = new SimulatedTimes(
            new(problem, []),
            [
                [10, 10, 10, 30],
                [20, 20, 20, 20],
                [21, 21, 21, 21],
            ],
            0
        );

        Assert.Equal(
            [(15, 30, true), (20, 20, true), (21, 21, false)],
            times
                .Rate(
                    [
                        [2],
                        [1],
                        [0],
                    ],
                    Stop
                )
                .Select(path => (path.Mean, path.P95, path.OnFront))
        );
    }

    private static List<int[]> Paths(AssignmentProblem problem, string from, string to) =>
        Circuity.Paths(problem, problem.Network.NodeNamed(from), problem.Network.NodeNamed(to), 1.5, Stop);

    private static (JsonNode File, AssignmentProblem Problem) NguyenDupuis()
    {
        var file = Read("owais-nguyen-dupuis");
        return (
            file,
            Roads.Of(
                file.Each("arcs")
                    .Select(arc =>
                        (
                            arc.Word("from"),
                            arc.Word("to"),
                            new LinkCost(arc.Real("free_flow"), arc.Real("free_flow"), arc.Real("capacity"), 4)
                        )
                    ),
                [.. file.Each("demand").Select(pair => (pair.Word("from"), pair.Word("to"), pair.Real("trips")))]
            )
        );
    }
}
