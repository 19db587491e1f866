using StreamRouting.Analysis.Estimation;
using StreamRouting.Core.Graphs;
using static StreamRouting.Analysis.Tests.WorkedCase;

namespace StreamRouting.Analysis.Tests.Estimation;

public sealed class PublishedBoundsTests
{
    [Fact]
    public void Three_paths_are_narrowed_by_a_timing_and_not_by_a_count()
    {
        var file = Read("list-bounds-three-paths");
        var model = new FlowModel(
            new Digraph(4, [new(0, 1), new(0, 2), new(0, 3)]),
            [0, 1, 1, 1],
            [0, .. file.Reals("path_times").Select(time => (int)time)],
            file.Reals("path_capacities"),
            [new("all", 0, 1, file.Real("demand"), 3)]
        );
        foreach (var scenario in file.Each("scenarios"))
        {
            var evidence = scenario
                .Each("equalities")
                .ConvertAll(row => new Evidence(
                    "",
                    row.Real("value"),
                    1,
                    new([.. row.Reals("coefficients").Select((weight, arc) => new ArcTerm(arc, weight))])
                ));
            var bounds = Exact(model, evidence).Bound(model.TotalTime);
            Near(scenario["expected"]!.Reals("total_time_range"), [bounds.Least, bounds.Greatest], 1e-4);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void The_rail_network_has_the_published_corrections_and_ranges(int number)
    {
        var file = Read("list-bounds-transit");
        var arcs = file.Each("arcs");
        var groups = file.Each("groups");
        var scenario = file.Each("scenarios")[number];
        (int Step, int Place) End(System.Text.Json.Nodes.JsonNode of, string step, string place) =>
            (of.Whole(step), int.Parse(of.Word(place), null));
        var vertices = arcs.SelectMany(arc => new[] { End(arc, "depart", "from"), End(arc, "arrive", "to") })
            .Distinct()
            .Order()
            .ToList();
        var model = new FlowModel(
            new Digraph(
                vertices.Count,
                arcs.ConvertAll(arc => new Arc(
                    vertices.IndexOf(End(arc, "depart", "from")),
                    vertices.IndexOf(End(arc, "arrive", "to"))
                ))
            ),
            [.. vertices.Select(vertex => vertex.Place)],
            [.. vertices.Select(vertex => vertex.Step)],
            [.. arcs.Select(arc => (double?)arc["capacity"] ?? double.PositiveInfinity)],
            groups.ConvertAll(group => new Group(
                "",
                vertices.IndexOf(End(group, "depart", "origin")),
                6,
                group.Real("size"),
                vertices.Count - 1
            ))
        );
        Measure Load(string id) => Measure.Of([arcs.FindIndex(arc => arc.Word("id") == id)]);
        var onTimes = scenario["weights"]?.Real("trip_time") ?? 0;
        var onCounts = scenario["weights"]?.Real("count") ?? 0;
        var expected = scenario["expected"]!;
        var times = groups.Select(
            (group, at) => new Evidence("", group.Real("observed_mean_trip_time"), 1 / Math.Sqrt(onTimes), Group: at)
        );
        var counts = file["observed_counts"]!
            .AsObject()
            .Select(count => new Evidence("", (double)count.Value!, 100 / Math.Sqrt(onCounts), Load(count.Key)));
        var estimator = Exact(model, [.. times.Concat(counts).Where(reading => double.IsFinite(reading.Sd))]);

        var corrected = estimator.Reconcile().ToLookup(each => each.Reading.Group is null, each => each.Value);

        Assert.Equal((double?)expected["objective"] ?? 0, estimator.Reconcile().Sum(each => each.Sds * each.Sds), 1e-3);
        Near(onTimes > 0 ? expected.Reals("corrected_trip_times") : [], corrected[false], 1e-3);
        Near(onCounts > 0 ? expected.Reals("corrected_counts") : [], corrected[true], 0.05);
        foreach (var (id, _) in expected["flow_ranges"]!.AsObject())
        {
            var bounds = estimator.Bound(Load(id));
            Near(expected["flow_ranges"]!.Reals(id), [bounds.Least, bounds.Greatest], 0.05);
        }
    }

    [Fact]
    public void The_sources_reliability_follows_from_its_tables()
    {
        foreach (var each in Read("list-bounds-reliability").Each("cases"))
        {
            var error = StateEstimator.MaxRelativeError([
                .. each.Each("samples").Select(sample => sample.AsArray().Select(flow => (double)flow!).ToArray()),
            ]);
            Assert.Equal((double?)each["expected"]!["mpre"] ?? double.PositiveInfinity, error, 1e-6);
            Assert.Equal(each["expected"]!.Real("reliability"), 1 / (1 + error), 1e-6);
        }
    }

    private static StateEstimator Exact(FlowModel model, List<Evidence> evidence) =>
        new(model, evidence, TestContext.Current.CancellationToken) { Precision = 1e-5, Gap = 1e-7 };
}
