using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Core;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Equilibrium;

public sealed class TruckAssignmentTests
{
    [Fact]
    public void The_twenty_published_arcs_get_their_capacity_and_costs()
    {
        foreach (var row in Read("list-assignment").Each("arc_rows"))
        {
            var link = new TruckLink(
                row.Real("miles"),
                1700 * row.Real("lanes"),
                12 * row.Real("miles"),
                row.Real("risk")
            );
            var load = new TruckRules().Load(link, 0.9 * row.Real("vehicles"), 0.1 * row.Real("vehicles"), routes: 1);
            Near(
                new[] { "added_capacity", "excess", "auto_cost", "truck_cost" }.Select(row["expected"]!.Real),
                [load.Added, load.Excess, load.CarCost, load.TruckCost],
                1e-3
            );
        }
    }

    [Fact]
    public void The_short_road_is_widened_and_takes_the_trucks()
    {
        var file = Read("list-assignment")["two_routes"]!;
        var arcs = file.Each("parallel_arcs");
        var expected = file["expected"]!;

        var plan = Solve(
            file.Real("vehicles"),
            [
                .. arcs.Select(arc => new TruckLink(
                    arc.Real("miles"),
                    1700 * arc.Real("lanes"),
                    arc.Real("base"),
                    arc.Real("risk")
                )),
            ]
        );

        Near(
            arcs.SelectMany(arc =>
                new[] { "autos", "trucks", "added_capacity" }.Select(what => expected[what]!.Real(arc.Word("id")))
            ),
            plan.Links.SelectMany(link => new[] { link.Cars, link.Trucks, link.Added }),
            1e-3
        );
        var (travel, unfairness, excess, building) = plan.Objectives;
        Near(
            [.. expected.Reals("z"), expected.Real("objective")],
            [travel, unfairness, excess, building, plan.Objective],
            0.01
        );
    }

    // Which road takes the trucks makes two local optima, and three starts do not always find the better.
    [Fact]
    public void No_point_of_a_grid_over_two_roads_is_better()
    {
        var random = new Random(1);
        for (var trial = 0; trial < 25; trial++)
        {
            var vehicles = random.Next(1000, 6000);
            var best = double.PositiveInfinity;
            TruckLink[] links =
            [
                .. Enumerable
                    .Range(0, 2)
                    .Select(_ => new TruckLink(random.Next(1, 40), 1700, random.Next(5, 30), random.Next(40))),
            ];
            for (var point = 0; point < 101 * 6; point++)
            {
                var cars = 0.9 * vehicles * (point / 6) / 100;
                var trucks = 0.1 * vehicles * (point % 6) / 5;
                best = Math.Min(
                    best,
                    Least(links[0], cars, trucks) + Least(links[1], (0.9 * vehicles) - cars, (0.1 * vehicles) - trucks)
                );
            }

            var plan = Solve(vehicles, links);
            Assert.InRange(plan.Objective, 0, best * (1 + 1e-6));
            Assert.Equal(
                plan.Links.Zip(links, (load, link) => Objective(link, load.Cars, load.Trucks, load.Added + 1e-9)).Sum(),
                plan.Objective,
                1e-6 * best
            );
            Assert.Equal(vehicles, plan.Links.Sum(link => link.Cars + link.Trucks), 1e-6);
        }

        static double Least(TruckLink link, double cars, double trucks) =>
            Enumerable.Range(0, 101).Min(step => Objective(link, cars, trucks, 17 * step));

        static double Objective(TruckLink link, double cars, double trucks, double added)
        {
            var excess = Math.Max(0, cars + (2 * trucks) - (0.7 * (1700 + added)));
            var cost = link.BaseCost * (1 + (0.2 * excess));
            return cars + (2 * trucks) > 1700 + added
                ? double.PositiveInfinity
                : (cost * (cars + trucks))
                    + (link.Risk * trucks)
                    + (2 * (cost - link.BaseCost))
                    + excess
                    + (link.Length * added);
        }
    }

    [Fact]
    public void A_road_that_cannot_be_made_wide_enough_is_named() =>
        Assert.Contains(
            "'0' by 1,000",
            Assert.Throws<BadInputException>(() => Solve(4000, [new(1, 1700, 1, 0)])).Message
        );

    private static TruckPlan Solve(double vehicles, TruckLink[] links)
    {
        using var assignment = new TruckAssignment(
            Roads.Of(links.Select(_ => ("A", "B", default(LinkCost))), ("A", "B", vehicles)),
            links,
            new(),
            cheapest: 2,
            TestContext.Current.CancellationToken
        );
        return assignment.Solve(starts: 10, seed: 1, null, TestContext.Current.CancellationToken);
    }
}
