using System.Text.Json.Nodes;
using StreamRouting.Analysis.Paths;
using StreamRouting.Analysis.Roads;
using StreamRouting.Core.Graphs;
using StreamRouting.Core.Networks;
using StreamRouting.Studies.Cases;
using StreamRouting.Studies.Links;

namespace StreamRouting.Analysis.Tests.Paths;

public class AdditivePathTests
{
    [Fact]
    public void Yen_lists_every_loopless_path_once_by_rising_cost() => Enumeration.ForSeeds(400, random =>
        {
            var graph = Enumeration.RandomGraph(random);
            var costs = Costs(graph, random);
            var to = random.Next(graph.VertexCount);
            costs[0] = double.PositiveInfinity;
            var all = Enumeration.Paths(graph, 0, to).FindAll(path => !path.Contains(0));

            var found = KShortestPaths.Between(graph, costs, 0, to).ToList();

            Assert.Equal(all.Select(path => path.Sum(arc => costs[arc])).Order(), found.Select(path => path.Cost));
            Assert.Equal(all.Select(Text).Order(), found.Select(path => Text(path.Arcs)).Order());
        });

    [Fact]
    public void Yen_ranks_paths_on_times_that_change() => Enumeration.ForSeeds(300, random =>
        {
            var graph = Enumeration.RandomGraph(random);
            var least = Costs(graph, random);
            var phases = Costs(graph, random);
            double After(int arc, double spent) => least[arc] + (2 * (1 + Math.Sin((spent / 2) + phases[arc])));
            var times = Enumeration
                .Paths(graph, 0, 1)
                .Select(path => path.Aggregate(0.0, (spent, arc) => spent + After(arc, spent)));

            Assert.Equal(
                times.Order(),
                KShortestPaths.Between(graph, least, 0, 1, After).Select(path => path.Cost),
                (x, y) => Math.Abs(x - y) < 1e-9
            );
        });

    [Fact]
    public void Pareto_paths_are_those_of_enumeration_within_the_limits() => Enumeration.ForSeeds(500, random =>
        {
            var graph = Enumeration.RandomGraph(random);
            var attributes = Enumerable
                .Range(0, random.Next(1, 5))
                .Select(_ => Array.ConvertAll(Costs(graph, random), cost => cost / 10))
                .ToArray();
            var limits = Array.ConvertAll(attributes, _ => random.Next(3) == 0 ? 0.55 : 100);
            double[] TotalsOf(int[] path) => Array.ConvertAll(attributes, costs => path.Sum(arc => costs[arc]));
            var allowed = Enumeration
                .Paths(graph, 0, 1)
                .Select(TotalsOf)
                .Where(totals => totals.Zip(limits).All(pair => pair.First <= pair.Second));

            var found = ParetoPaths.Between(graph, attributes, 0, 1, new(), limits);

            Assert.Equal(Enumeration.Front(allowed), Enumeration.Texts(found.Select(path => TotalsOf(path.Arcs))));
        });

    [Fact]
    public void Logit_shares_are_the_formula_over_the_paths_that_lead_away_from_the_origin() =>
        Enumeration.ForSeeds(400, random =>
        {
            var graph = Enumeration.RandomGraph(random);
            var costs = Array.ConvertAll(Costs(graph, random), cost => cost + 1);
            var beta = random.Next(3) / 2.0;
            double Reach(int vertex) => Enumeration.Paths(graph, 0, vertex).Min(path => path.Sum(arc => costs[arc]));
            var weights = Enumeration
                .Paths(graph, 0, 1)
                .Where(path => path.All(arc => Reach(graph.Tails[arc]) < Reach(graph.Heads[arc])))
                .ToDictionary(path => path, path => Math.Exp(-beta * path.Sum(arc => costs[arc])));

            var shares = new LogitShares(graph, costs, 0, 1, beta);

            Assert.All(shares.ArcUse, (use, arc) =>
                Assert.Equal(
                    weights.Where(path => path.Key.Contains(arc)).Sum(path => path.Value / weights.Values.Sum()),
                    use,
                    1e-9
                )
            );
            Assert.Equal(
                Enumeration.Texts(weights.Values.Select(weight => new[] { weight / weights.Values.Sum() })),
                Enumeration.Texts(shares.Paths.Select(path => new[] { path.Share }))
            );
        });

    [Fact]
    public void Links_of_no_cost_lose_no_travellers() => Enumeration.ForSeeds(300, random =>
        {
            var graph = Enumeration.RandomGraph(random);
            var shares = new LogitShares(graph, Costs(graph, random), 0, 1, 1);
            var travellers = Math.Min(1, Enumeration.Paths(graph, 0, 1).Count);

            Assert.Equal(travellers, graph.ArcsFrom(0).ToArray().Sum(arc => shares.ArcUse[arc]), 1e-9);
            Assert.Equal(travellers, shares.Paths.Sum(path => path.Share), 1e-9);
        });

    [Theory]
    [InlineData("list-path-choice-small")]
    [InlineData("list-albany-paths")]
    public void The_cases_of_List_are_reproduced(string name)
    {
        var given = WorkedCase.Read(name);
        var table = LinkTable.Of(CaseFile.Read(WorkedCase.PathOf(name))[0]);
        var data = new LinkData();
        var network = table.AsNetwork(Assert.Fail);
        table.AddTo(data, network, Assert.Fail);
        foreach (var asked in given["k_shortest"].Items())
        {
            var (paths, _) = Ask(asked, PathQuery.To("shortest") with { Count = (int)asked["k"]! });
            Assert.Equal(asked["expected"].Items().Select(path => path["arcs"].Words()), paths.Keys);
            Assert.All(paths.Values, (path, at) => asked["expected"]![at]!["z"].IsNear(path.Cost));
        }

        foreach (var asked in given["pareto"].Items())
        {
            var (paths, _) = Ask(asked, PathQuery.To("tradeoffs") with { Criteria = asked["objectives"].Words() });
            Assert.Equal(asked["expected"].Items().Select(path => path["arcs"].Words()), paths.Keys);
        }

        foreach (var asked in given["dial"].Items())
        {
            var query = PathQuery.To("shares") with { Beta = (double)asked["beta"]!, Count = 100 };
            var (paths, use) = Ask(asked, query);
            var expected = (asked["expected_arc_use"] ?? asked["expected"]!["arc_use"])!;
            Assert.All(use, link => Assert.Equal((double?)expected[link.Key] ?? 0, link.Value, 1e-6));
            var floored = asked["floor"] is { } floor ? Ask(asked, query with { Floor = (double)floor }).Paths : [];
            foreach (
                var (field, found) in asked["expected"] is null
                    ? []
                    : new[] { ("paths", paths), ("paths_after_floor", floored) }
            )
            {
                var listed = (asked["expected"]![field] ?? new JsonArray()).Items().ToList();
                Assert.Equal(listed.Count, found.Count);
                listed.ForEach(path =>
                    path["probability"]
                        .IsNear(found.Single(each => each.Key.SequenceEqual(path["arcs"].Words())).Value.Share)
                );
            }
        }

        (OrderedDictionary<string[], ChosenPath> Paths, Dictionary<string, double> Use) Ask(
            JsonNode asked,
            PathQuery query
        )
        {
            NodeId End(string field) => network.NodeNamed($"{asked[field] ?? given[field]}");
            var roads = new TripGraph(network, End("origin"), End("destination"), link =>
                $"{asked["vehicle"]}" != "truck" || data.Allowed["trucks"][link.Index]
            );
            var weights = asked["weights"]?.Fields().ToDictionary(weight => weight.Key, weight => (double)weight.Value);
            var chosen = PathSearch.Run(roads.With(data), query with { Weights = weights }, new());

            // The source numbers the way back along a link 124 higher.
            var ids = roads.ByArc(link =>
                network[link].Id.Split('-') is [var id, _] ? $"{int.Parse(id, null) + 124}" : network[link].Id
            );
            return (
                new(
                    chosen.Paths.Select(path => KeyValuePair.Create(Array.ConvertAll(path.Arcs, arc => ids[arc]), path))
                ),
                ids.Zip(chosen.ArcUse ?? []).ToDictionary()
            );
        }
    }

    [Fact]
    public void No_path_circles_a_block_to_make_up_the_count()
    {
        var trap = WorkedCase.Read("list-path-choice-small")["loop_trap"]!;
        var finder = new PathFinder();
        trap["arcs"]
            .Items()
            .ToList()
            .ForEach(arc => finder.AddLink($"{arc["id"]}", $"{arc["from"]}", $"{arc["to"]}", (double)arc["cost"]!));

        Assert.Equal(
            trap["expected"].Items().Select(path => path["arcs"].Words()),
            finder
                .Quickest("O", "D", (int)trap["k"]!, TestContext.Current.CancellationToken)
                .Paths.Select(path => path.Links.ToArray())
        );
    }

    [Fact]
    public void Labels_are_ordered_and_filtered_as_in_List()
    {
        var given = WorkedCase.Read("list-label-order");
        var labels = given["labels"].Fields().ToDictionary(label => label.Key, label => label.Value.Numbers());

        Assert.Equal(
            given["expected_lexicographic_order"].Words(),
            labels.Keys.OrderBy(name => labels[name], Pareto.Lexicographic)
        );
        Assert.Equal(given["expected_non_dominated"].Words(), Pareto.Front(labels.Keys, name => labels[name]));
    }

    [Fact]
    public void The_compromise_is_nearest_to_the_best_of_everything() =>
        Assert.Equal(
            2,
            ParetoPaths.Compromise([
                [0, 100],
                [1, 60],
                [4, 40],
                [10, 0],
            ])
        );

    [Theory]
    [InlineData("", "AB BE|AB BC CF FE")]
    [InlineData("ABE", "AB BC CF FE|AB BC CB BE")]
    public void A_route_passes_a_node_twice_only_to_get_round_a_banned_turn(string banned, string expected)
    {
        // The ban on CBA gives B a second vertex, through which a needless loop could run.
        var network = TestMap.Draw(
            "A---B---C\n    |   |\n    E---F",
            ["CBA", .. banned.Split(' ', StringSplitOptions.RemoveEmptyEntries)]
        );
        var roads = new TripGraph(network, network.NodeNamed("A"), network.NodeNamed("E"), _ => true);
        var problem = new RoadTrip(network, roads, Core.Guidance.Vehicle.Any, null, 1).Problem();

        var paths = PathSearch.Run(problem, PathQuery.To("shortest") with { Count = 10 }, new()).Paths;

        Assert.Equal(
            expected.Split('|').Order(),
            paths.Select(path => string.Join(' ', path.Arcs.Select(arc => network[roads.Links[arc]].Id))).Order()
        );
    }

    private static double[] Costs(Digraph graph, Random random) =>
        Array.ConvertAll(graph.Heads, _ => (double)random.Next(5));

    private static string Text(int[] path) => string.Join(' ', path);
}
