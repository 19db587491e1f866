using Google.OrTools.LinearSolver;
using StreamRouting.Analysis.Estimation;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Estimation;

// Every link takes a step of a minute, and admits 1,700 vehicles an hour: 28⅓ a step.
public sealed class StateEstimatorTests
{
    private static readonly RoadNetwork Town = TestMap.Draw(
        """
        A---B---E
        |   |   |
        C---D---F
        """,
        "ABD",
        "CDF"
    );

    [Fact]
    public void Corrections_and_bounds_are_those_over_every_path_listed()
    {
        for (var seed = 0; seed < 25; seed++)
        {
            var random = new Random(seed);
            var departures = Enumerable
                .Range(0, 4)
                .Select(at => new TimedDemand(
                    "",
                    new(at),
                    new((at + random.Next(1, 6)) % 6),
                    random.Next(2),
                    random.Next(10, 40)
                ));
            var roads = new TimedRoads(Town, [.. departures], 60, maxDelay: 2);
            Measure Volume() => roads.Count(new(random.Next(Town.Links.Length)));
            List<Evidence> evidence =
            [
                .. Enumerable.Range(0, 4).Select(_ => new Evidence("", random.Next(70), random.Next(1, 6), Volume())),
                new("", random.Next(1, 6), 0.5, Group: 0),
            ];
            var estimator = new StateEstimator(roads.Model, evidence, Stop)
            {
                Precision = 1e-4,
                Gap = 1e-6,
                Tolerance = 0.5,
            };
            var corrections = estimator.Reconcile();

            // A point of a convex set is the nearest when no other lies downhill of it.
            var slopes = corrections.Select(each => 2 * each.Sds / each.Reading.Sd).ToArray();
            Assert.Equal(
                corrections.Zip(slopes, (each, slope) => each.Value * slope).Sum(),
                Least(roads.Model, corrections, 1e9, new([]), slopes),
                0.05
            );
            foreach (var measure in new[] { Volume(), roads.Model.TotalTime })
            {
                var bounds = estimator.Bound(measure);
                double[] expected =
                [
                    Least(roads.Model, corrections, 0.5, measure, []),
                    -Least(roads.Model, corrections, 0.5, measure.Moved(0, -1), []),
                ];
                Near(expected, [bounds.Least, bounds.Greatest], 1e-3);
                Near(expected, [measure.Of(bounds.LeastFlows), measure.Of(bounds.GreatestFlows)], 1e-3);
            }
        }
    }

    [Fact]
    public void A_new_sensor_is_worth_what_it_is_sure_to_settle()
    {
        // With no time to spare, 20 vehicles go from E to C by B and A, by B and D, or by F and D.
        var roads = Trips("E", "C", 20, maxDelay: 0);
        var estimator = new StateEstimator(roads.Model, [], Stop);

        var widths = new[] { "AC", "DC", "EB", "CA" }.Select(link =>
            estimator.WidthWith(Volume(roads, "BA"), roads.Counter(Town.LinkNamed(link), 15))
        );

        Near([0, 0, 20, 20], widths, 0.05);
        var counted = new StateEstimator(roads.Model, [new("", 8, 1, Volume(roads, "EB"))], Stop);
        Assert.Equal(8, counted.WidthWith(Volume(roads, "BA"), roads.Counter(Town.LinkNamed("CA"), 15)), 0.05);
    }

    [Fact]
    public void Readings_that_contradict_each_other_meet_half_way_and_name_each_other()
    {
        var roads = Trips("E", "C", 20, maxDelay: 0);
        Evidence[] counts =
        [
            new("on BA", 16, 1, Volume(roads, "BA")),
            new("on AC", 6, 1, Volume(roads, "AC")),
            new("on EF", 3, 1, Volume(roads, "EF")),
        ];

        var corrections = new StateEstimator(roads.Model, counts, Stop).Reconcile();

        Near([11, 11, 3], corrections.Select(each => each.Value), 0.05);
        Assert.Equal(
            [
                ["on AC"],
                ["on BA"],
                [],
            ],
            corrections.Select(each => each.Against)
        );
    }

    [Fact]
    public void A_count_above_the_capacity_is_blamed_on_it()
    {
        var roads = Trips("A", "D", 50, maxDelay: 1);

        var correction = Assert.Single(
            new StateEstimator(roads.Model, [new("", 45, 1, roads.Count(Town.LinkNamed("AC"), 0, 1))], Stop).Reconcile()
        );

        Assert.Equal(1700 / 60.0, correction.Value, 0.05);
        Assert.Contains("the capacity of link 'AC'", correction.Against);
    }

    [Fact]
    public void Demand_that_cannot_be_carried_is_named_with_the_full_link() =>
        Assert.Equal(
            "The network cannot carry the demand: 43.33 cannot arrive in time, such as some of the trips. Full are link 'AB'.",
            Assert
                .Throws<BadInputException>(
                    new StateEstimator(Trips("A", "B", 100, maxDelay: 1).Model, [], Stop).Reconcile
                )
                .Message
        );

    private static CancellationToken Stop => TestContext.Current.CancellationToken;

    private static TimedRoads Trips(string from, string to, double vehicles, int maxDelay) =>
        new(Town, [new("the trips", Town.NodeNamed(from), Town.NodeNamed(to), 0, vehicles)], 60, maxDelay);

    private static Measure Volume(TimedRoads roads, string link) => roads.Count(Town.LinkNamed(link));

    // One linear program with every path and every row, on another solver.
    private static double Least(
        FlowModel model,
        IReadOnlyList<ReadingCorrection> held,
        double tolerance,
        Measure measure,
        double[] readingPrices
    )
    {
        using var solver = Solver.CreateSolver("CLP");
        var limits = Array.ConvertAll(model.Capacities, capacity => solver.MakeConstraint(0, capacity));
        var bands = held.Select(each =>
                solver.MakeConstraint(
                    each.Value - (tolerance * each.Reading.Sd),
                    each.Value + (tolerance * each.Reading.Sd)
                )
            )
            .ToList();
        foreach (var (at, group) in model.Groups.Index())
        {
            IEnumerable<int[]> Paths(int vertex) =>
                vertex > group.LastVertex ? []
                : model.Places[vertex] == group.Destination
                    ?
                    [
                        [],
                    ]
                : model
                    .Graph.ArcsFrom(vertex)
                    .ToArray()
                    .SelectMany(arc => Paths(model.Graph.Heads[arc]), (arc, rest) => (int[])[arc, .. rest]);
            var total = solver.MakeConstraint(group.Size, group.Size);
            foreach (var path in Paths(group.Origin))
            {
                var flow = solver.MakeNumVar(0, group.Size, "");
                double On(Measure of) => of.Terms.Where(term => path.Contains(term.Arc)).Sum(term => term.Weight);
                var adds = held.Select(each =>
                        each.Reading.Measure is { } count ? On(count)
                        : each.Reading.Group == at ? On(model.TotalTime) / group.Size
                        : 0
                    )
                    .ToList();
                foreach (
                    var (row, weight) in path.Select(arc => (limits[arc], 1.0))
                        .Append((total, 1))
                        .Concat(bands.Zip(adds))
                )
                {
                    row.SetCoefficient(flow, weight);
                }

                solver
                    .Objective()
                    .SetCoefficient(flow, On(measure) + adds.Zip(readingPrices, (add, price) => add * price).Sum());
            }
        }

        Assert.Equal(Solver.ResultStatus.OPTIMAL, solver.Solve());
        return solver.Objective().Value();
    }
}
