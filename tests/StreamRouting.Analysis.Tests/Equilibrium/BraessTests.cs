using System.Text.Json.Nodes;
using StreamRouting.Analysis.Equilibrium;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Equilibrium;

public sealed class BraessTests
{
    private static readonly string[] Diamond = ["OR", "OS", "RD", "SD", "RS", "SR"];

    [Fact]
    public void The_classic_bridge_takes_everyone_from_80_to_90()
    {
        var file = Read("list-braess-classic");
        var problem = Problem(file.Each("arcs").Select(arc => (arc.Real("a"), arc.Real("b"))), file.Real("demand"));
        foreach (var run in file.Each("runs"))
        {
            var point = Check(problem, run).Sweep([4], [run.Real("bridge_capacity")])[0];
            var times = problem.Links.Zip(point.Flows, (link, flow) => link.Time(flow)).ToArray();
            AssertPoint(run["expected"]!, point, [point.Flows[2], point.Flows[1], point.Flows[4]], 0.01);
            Near(
                run["expected"]!.Reals("path_times"),
                [times[0] + times[2], times[1] + times[3], times[0] + times[4] + times[3]],
                0.01
            );
        }

        var expected = file["expected_all_selfish"]!;
        var check = Check(problem, file.Each("runs")[0]);
        var curve = check.Sweep([4], check.Capacities([4], 30));
        Near(
            curve.Select(at => 80 - (0.02 * at.Capacity) + (0.00003 * at.Capacity * at.Capacity)),
            curve.Select(at => at.Summary.MeanCost),
            1e-4
        );
        Assert.Equal(expected.Real("least_bridge_toll_that_empties_it"), curve[0].Toll, 0.01);
        Assert.Equal(
            expected.Real("bridge_toll_giving_system_optimum"),
            curve.MinBy(at => at.Summary.MeanCost)!.Toll,
            0.01
        );
        AssertFlags(expected, "mean", BraessVerdict.Of(curve, flows => flows.MeanCost, 1e-4));
        AssertFlags(expected, "max", BraessVerdict.Of(curve, flows => flows.GreatestCost, 1e-4));
        var harmful = Assert.Single(check.Screen());
        Assert.Equal((4, 10), (harmful.Link, Math.Round(harmful.Saving, 6)));
    }

    [Fact]
    public void Selfish_and_guided_drivers_share_the_four_published_diamonds()
    {
        var file = Read("list-braess-mixed");
        foreach (var network in file.Each("networks"))
        {
            var problem = Problem(network.Reals("a").Zip(network.Reals("b")), file.Real("demand"));
            var curve = Check(problem, network)
                .Sweep([4, 5], [.. Enumerable.Range(0, 41).Select(step => 100.0 * step)]);
            foreach (var expected in network.Each("expected_points"))
            {
                var point = curve.Single(at => at.Capacity == expected.Real("capacity"));
                AssertPoint(
                    expected,
                    point,
                    [point.Flows[0] - point.Flows[4], point.Flows[1] - point.Flows[5], point.Flows[4], point.Flows[5]],
                    0.1
                );
            }

            foreach (
                var (name, measure) in new (string, Func<FlowSummary, double>)[]
                {
                    ("mean", at => at.MeanCost),
                    ("max", at => at.GreatestCost),
                }
            )
            {
                var verdict = BraessVerdict.Of(curve, measure, 1e-4);
                Assert.Equal(
                    network["expected"]!.Word($"{name}_trend"),
                    string.Join(' ', verdict.Runs.Select(run => run.Rises ? "up" : "down"))
                );
                AssertFlags(network["expected"]!, name, verdict);
            }
        }
    }

    [Fact]
    public void A_meter_holds_its_link_where_its_toll_would_and_never_helps_the_guided()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 60; trial++)
        {
            var problem = Problem(
                [.. Diamond.Select((_, at) => (0.02 * random.NextDouble(), (at < 4 ? 90 : 5) * random.NextDouble()))],
                4000
            );
            var selfish = new BraessCheck(problem.Solved(), 1e-12, Stop);
            var guided = new BraessCheck(problem.Solved(guided: 1), 1e-12, Stop);
            foreach (var point in selfish.Sweep([4], selfish.Capacities([4], 4)))
            {
                LinkCost[] links = [.. problem.Links];
                links[4] = links[4] with { Charge = point.Toll };
                var tolled = problem with { Links = links };
                Near(tolled.Solved().Loads.Flows, point.Flows, 0.01);
                Assert.InRange(point.Flows[4], 0, point.Capacity + 0.01);
            }

            Assert.False(
                BraessVerdict
                    .Of(guided.Sweep([4, 5], guided.Capacities([4, 5], 8)), flows => flows.MeanCost, 1e-4)
                    .RisesSomewhere
            );
        }
    }

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    private static AssignmentProblem Problem(IEnumerable<(double A, double B)> arcs, double demand) =>
        Roads.Of(arcs.Zip(Diamond, (arc, id) => (id[..1], id[1..], Roads.Linear(arc.A, arc.B))), ("O", "D", demand));

    private static BraessCheck Check(AssignmentProblem problem, JsonNode run) =>
        new(problem.Solved(1 - (run.Real("selfish") / problem.Trips)), 1e-12, Stop);

    private static void AssertPoint(JsonNode expected, MeteredPoint point, double[] pathFlows, double tolerance)
    {
        Near(expected.Reals("path_flows"), pathFlows, tolerance);
        Near(
            [expected.Real("mean"), expected.Real("max_used")],
            [point.Summary.MeanCost, point.Summary.GreatestCost],
            0.01
        );
    }

    private static void AssertFlags(JsonNode expected, string measure, BraessVerdict verdict) =>
        Assert.Equal(
            expected.Each($"paradox_{measure}").Select(flag => (bool)flag),
            [verdict.OpenIsWorse, verdict.SomeCapacityIsWorse, verdict.RisesSomewhere]
        );
}
