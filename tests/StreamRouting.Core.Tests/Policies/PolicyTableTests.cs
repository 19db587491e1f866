using StreamRouting.Core.Graphs;
using StreamRouting.Core.Policies;

namespace StreamRouting.Core.Tests.Policies;

public class PolicyTableTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 25)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void No_way_of_choosing_arcs_has_a_lower_mean(int seed)
    {
        var problem = RandomProblem.Draw(new Random(seed), vertices: 5, lastStep: 5, alpha: 0, destinations: 1);
        var table = problem.Solved(problem.Destinations);

        foreach (var (vertex, step) in problem.States())
        {
            AssertClose(LeastMeanByEnumeration(problem, vertex, step, []), table.LabelAt(0, vertex, step).Mean);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_cautious_policy_has_the_moments_of_its_trips_and_no_better_first_arc(int seed)
    {
        var problem = RandomProblem.Draw(
            new Random(seed),
            vertices: 6,
            lastStep: 6,
            alpha: 1 + (seed % 3),
            destinations: 1
        );
        var table = problem.Solved(problem.Destinations);
        var onTheWay = problem
            .States()
            .Where(state => table.LabelAt(0, state.Vertex, state.Step).Mean is > 0 and < double.PositiveInfinity);

        foreach (var (vertex, step) in onTheWay)
        {
            var label = table.LabelAt(0, vertex, step);
            var taken = MomentsOfTrips(problem, table, table.ArcAt(0, vertex, step), step);
            AssertClose(taken.Mean, label.Mean);
            AssertClose(taken.Variance, label.Variance);
            foreach (
                var arc in ArcsFrom(problem, vertex)
                    .Where(arc => double.IsFinite(table.LabelAt(0, problem.Graph.Heads[arc], 0).Mean))
            )
            {
                Assert.True(
                    MomentsOfTrips(problem, table, arc, step).Cost(problem.Alpha) > label.Cost(problem.Alpha) - 0.01
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Threads_lanes_and_the_ring_give_the_sum_of_the_plain_loop(int seed)
    {
        var problem = RandomProblem.Draw(
            new Random(seed),
            vertices: 31,
            lastStep: 2 * seed,
            alpha: seed % 2,
            destinations: 1 + (seed * 3 / 2)
        );
        var expected = problem
            .Destinations.Select(place => new PlainPolicy(problem, place))
            .SelectMany(plain => Enumerable.Range(0, 31).Select(vertex => plain.LabelAt(vertex, 0).Cost(problem.Alpha)))
            .Where(double.IsFinite)
            .Sum();

        AssertClose(expected, problem.Checksum(threads: 3, TestContext.Current.CancellationToken));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_compact_table_that_is_used_again_chooses_as_a_whole_one_does(int seed)
    {
        var destinations = 1 + (seed % PolicyTable.MaxLanes);
        var problem = RandomProblem.Draw(new Random(seed), vertices: 23, lastStep: 2 * seed, alpha: 1, destinations);
        var whole = problem.Solved(problem.Destinations);
        var compact = new PolicyTable(problem.Graph, problem.Times, alpha: 0, destinations, KeptLabels.Compact);

        compact.Solve([0]);
        compact.Solve(problem.Destinations, problem.Alpha);

        Assert.All(Enumerable.Range(0, destinations), lane =>
            Assert.Equal(
                problem
                    .States()
                    .Select(at => (whole.ArcAt(lane, at.Vertex, at.Step), whole.LabelAt(lane, at.Vertex, 0))),
                problem
                    .States()
                    .Select(at => (compact.ArcAt(lane, at.Vertex, at.Step), compact.LabelAt(lane, at.Vertex, 0)))
            )
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_destination_gets_the_same_bits_alone_as_in_any_lane(int seed)
    {
        var problem = RandomProblem.Draw(
            new Random(seed),
            vertices: 23,
            lastStep: 20,
            alpha: 1,
            destinations: 1 + (seed % PolicyTable.MaxLanes)
        );
        var together = problem.Solved(problem.Destinations);

        foreach (var (lane, place) in problem.Destinations.Index())
        {
            Assert.Equal(Contents(problem, problem.Solved(place), 0), Contents(problem, together, lane));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Updating_after_any_changes_equals_a_full_solve(int seed)
    {
        var random = new Random(seed);
        var problem = RandomProblem.Draw(
            random,
            vertices: 60,
            lastStep: 25,
            alpha: seed % 2,
            destinations: 1 + (seed % 4 * (PolicyTable.MaxLanes - 1) / 3)
        );
        var updated = problem.Solved(problem.Destinations);

        foreach (var count in new[] { 1, 1, 1, 2, 5, 200, 1, 1 })
        {
            var changes = Enumerable
                .Range(0, count)
                .Select(_ => new ArcChange(
                    random.Next(problem.Graph.ArcCount),
                    Math.Min(random.Next(20), problem.Times.SlotCount - 1)
                ))
                .ToList();
            updated.Update(
                changes.FindAll(change => RandomProblem.Redraw(random, problem.Times, change.LastSlot, change.Arc))
            );

            var full = problem.Solved(problem.Destinations);
            Assert.All(problem.Destinations.Index(), each =>
                Assert.Equal(Contents(problem, full, each.Index), Contents(problem, updated, each.Index))
            );
        }
    }

    [Fact]
    public void Steps_that_cross_a_long_graph_together_give_the_labels_of_the_plain_loop()
    {
        var random = new Random(1);
        List<Arc> arcs =
        [
            .. from tail in Enumerable.Range(0, 400)
            from hop in new[] { -1, 1, random.Next(-50, 50) }
            select new Arc(tail, Math.Clamp(tail + hop, 0, 399)),
        ];
        var times = new ArcTimes(arcs.Count, [0, 15, 30], 30, (_, _) => 2);
        Assert.All(Enumerable.Range(0, 3 * arcs.Count), at =>
            Assert.True(RandomProblem.Redraw(random, times, at % 3, at / 3))
        );
        var problem = new PolicyProblem(new PolicyGraph([.. Enumerable.Range(0, 400)], arcs), times, 0, [5, 390]);

        problem.Solve(1, KeptLabels.Reachable, (table, range) => Assert.All(problem.Destinations[range].Index(), lane =>
                {
                    var plain = new PlainPolicy(problem, lane.Item);
                    Assert.All(Enumerable.Range(0, 400), vertex =>
                        AssertClose(plain.LabelAt(vertex, 0).Mean, table.LabelAt(lane.Index, vertex, 0).Mean)
                    );
                }), TestContext.Current.CancellationToken);
    }

    [Fact]
    public void Solving_again_allocates_nothing()
    {
        var problem = RandomProblem.Draw(
            new Random(1),
            vertices: 50,
            lastStep: 30,
            alpha: 1,
            destinations: PolicyTable.MaxLanes
        );
        var table = problem.Solved(problem.Destinations);

        var before = GC.GetAllocatedBytesForCurrentThread();
        table.Solve(problem.Destinations);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    private static void AssertClose(double expected, double actual) =>
        Assert.True(
            expected == actual || Math.Abs(expected - actual) < 1e-4 + (1e-5 * Math.Min(expected, actual)),
            $"Expected {expected}, got {actual}."
        );

    private static List<(Label, int)> Contents(PolicyProblem problem, PolicyTable table, int lane) =>
        [
            .. problem
                .States()
                .Select(state =>
                    (table.LabelAt(lane, state.Vertex, state.Step), table.ArcAt(lane, state.Vertex, state.Step))
                ),
        ];

    private static IEnumerable<int> ArcsFrom(PolicyProblem problem, int vertex) =>
        Enumerable.Range(0, problem.Graph.ArcCount).Where(arc => problem.Graph.Tails[arc] == vertex);

    private static Outcome[] Pmf(PolicyProblem problem, int arc, int step) =>
        [.. problem.Times.Of(problem.Times.SlotOf(Math.Min(step, problem.Times.LastStep)), arc)];

    // The whole tree of choices and outcomes. Once times stop changing, only paths without a repeated vertex need
    // trying.
    private static double LeastMeanByEnumeration(PolicyProblem problem, int vertex, int step, int[] passed) =>
        problem.Graph.Places[vertex] == problem.Destinations[0] ? 0
        : passed.Contains(vertex) ? double.PositiveInfinity
        : ArcsFrom(problem, vertex)
            .Select(arc =>
                step >= problem.Times.LastStep
                    ? Pmf(problem, arc, step).Sum(outcome => (double)outcome.Probability * outcome.Time)
                        + LeastMeanByEnumeration(problem, problem.Graph.Heads[arc], step, [.. passed, vertex])
                    : Pmf(problem, arc, step)
                        .Sum(outcome =>
                            outcome.Probability
                            * (
                                outcome.Time
                                + LeastMeanByEnumeration(problem, problem.Graph.Heads[arc], step + outcome.Steps, [])
                            )
                        )
            )
            .Append(double.PositiveInfinity)
            .Min();

    private static Label MomentsOfTrips(PolicyProblem problem, PolicyTable table, int firstArc, int start)
    {
        IEnumerable<(double Time, double Chance)> Trips(int arc, int step) =>
            from outcome in Pmf(problem, arc, step)
            let head = problem.Graph.Heads[arc]
            from rest in problem.Graph.Places[head] == problem.Destinations[0]
                ? [(Time: 0, Chance: 1)]
                : Trips(table.ArcAt(0, head, step + outcome.Steps), step + outcome.Steps)
            select (outcome.Time + rest.Time, outcome.Probability * rest.Chance);

        var trips = Trips(firstArc, start).ToList();
        var mean = trips.Sum(trip => trip.Chance * trip.Time);
        return new Label(mean, trips.Sum(trip => trip.Chance * (trip.Time - mean) * (trip.Time - mean)));
    }
}
