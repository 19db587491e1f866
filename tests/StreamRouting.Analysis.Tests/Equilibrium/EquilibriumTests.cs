using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Equilibrium;

public sealed class EquilibriumTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.4)]
    [InlineData(1.0)]
    public void No_driver_has_a_better_route_among_all_that_there_are(double guided)
    {
        for (var seed = 0; seed < 200; seed++)
        {
            var problem = Roads.Awkward(new Random(seed));
            var solver = problem.Solved(guided, 1e-10);
            var flows = new double[problem.Links.Length];
            foreach (var route in solver.RouteSets.SelectMany(each => each.Set.Routes.ToArray()))
            {
                Array.ForEach(route.Links, link => flows[link] += route.Flow);
            }

            // The costs are worked out afresh from the file's own numbers.
            double Cost(int link, UserClass driver) =>
                problem.Network.Links[link] is { VolumeDelay: { } curve, Capacity: { } capacity }
                    ? curve.FreeFlowMinutes
                        * (
                            1
                            + (
                                curve.B
                                * (driver == UserClass.Guided ? curve.Power + 1 : 1)
                                * Math.Pow(flows[link] / capacity, curve.Power)
                            )
                        )
                    : double.NaN;
            var paid = 0.0;
            var least = 0.0;
            foreach (var (pair, set) in solver.RouteSets)
            {
                var all = Roads.Routes(problem.Network, pair.From, pair.To).ToList();
                var used = set.Routes.ToArray();
                Assert.All(used, route => Assert.Contains(all, route.Links.SequenceEqual));
                Assert.Equal(
                    pair.Volume * (set.Driver == UserClass.Guided ? guided : 1 - guided),
                    used.Sum(route => route.Flow),
                    1e-9
                );
                paid += used.Sum(route => route.Flow * route.Links.Sum(link => Cost(link, set.Driver)));
                least += set.Volume * all.Min(route => route.Sum(link => Cost(link, set.Driver)));
            }

            Near(flows, solver.Loads.Flows, 1e-9);
            Assert.True(paid - least <= 1e-8 * paid, $"Seed {seed}: {paid} against {least}.");
        }
    }

    [Fact]
    public void The_system_optimum_is_never_dearer_and_a_warm_start_ends_where_a_cold_one_does()
    {
        for (var seed = 0; seed < 100; seed++)
        {
            var problem = Roads.Awkward(new Random(seed));
            var warm = problem.Solved();
            var optimum = FlowSummary.Of(problem.Solved(guided: 1));
            Assert.True(optimum.TotalCost <= FlowSummary.Of(warm).TotalCost * (1 + 1e-9));

            var changed = problem with
            {
                Pairs = [.. problem.Pairs.Select((pair, at) => pair with { Volume = pair.Volume * (at % 3) })],
            };
            warm.SetDemand([.. changed.Pairs.Select(pair => pair.Volume)]);
            warm.Solve(1e-12, null, TestContext.Current.CancellationToken);
            var cold = FlowSummary.Of(changed.Solved()).Objective;
            Assert.Equal(cold, FlowSummary.Of(warm).Objective, 1e-9 * cold);
        }
    }

    [Fact]
    public void Two_roads_split_as_worked_out_by_hand()
    {
        var model = new TrafficModel()
            .AddLink("town", "A", "B", freeFlowTime: 10, capacity: 1000, b: 1, power: 1)
            .AddLink("ring", "A", "B", freeFlowTime: 20, capacity: 1000, b: 0)
            .AddTrips("A", "B", 1500);

        var selfish = model.Assign(0, 1e-12, TestContext.Current.CancellationToken);
        var guided = model.Assign(1, 1e-12, TestContext.Current.CancellationToken);

        Near([1000, 20, 20], [selfish.Links["town"].Flow, selfish.Links["town"].Time, selfish.MeanTime], 1e-6);
        Near([500, 15, 55.0 / 3], [guided.Links["town"].Flow, guided.Links["town"].Time, guided.MeanTime], 1e-6);
        var refusal = Assert.Throws<InvalidOperationException>(() =>
            model.AddTrips("B", "A", 7).Assign(0, 1, TestContext.Current.CancellationToken)
        );
        Assert.Equal("7 trips in 1 pair have no route: 'B' to 'A' (no link leaves 'B').", refusal.Message);
    }

    [Fact]
    public void A_banned_turn_is_named_as_the_reason_for_having_no_route()
    {
        var network = TestMap.Draw("A->-B->-C", "ABC");
        var solver = new EquilibriumSolver(new AssignmentProblem(network, [new(new(0), new(2), 5)]));

        var refusal = Assert.Throws<BadInputException>(() =>
            solver.Solve(1e-6, null, TestContext.Current.CancellationToken)
        );

        Assert.Contains("'A' to 'C' (every way makes a banned turn", refusal.Message);
    }

    [Fact]
    public void It_stops_when_cancelled()
    {
        using var stop = new CancellationTokenSource();
        var solver = new EquilibriumSolver(
            Roads.Of([("A", "B", new(1, 1, 1, 4)), ("A", "B", new(2, 1, 1, 4))], ("A", "B", 5))
        );

        Assert.Throws<OperationCanceledException>(() => solver.Solve(1e-12, _ => stop.Cancel(), stop.Token));
    }
}
