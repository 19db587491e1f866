using System.Globalization;
using System.Text.Json.Nodes;
using StreamRouting.Analysis.Distributions;
using StreamRouting.Analysis.Evacuation;
using StreamRouting.Core.Graphs;

namespace StreamRouting.Analysis.Tests.Evacuation;

/// <summary>Small evacuations, and every plan for one by brute force.</summary>
internal static class Escapes
{
    public static EvacuationProblem Of(JsonNode file)
    {
        var arcs = file.Each("arcs");
        var last = (int?)file["last_step"] ?? 20;
        var nodes = arcs.SelectMany(arc => new[] { arc.Word("from"), arc.Word("to") }).Distinct().ToList();
        var passages = arcs.Select(arc =>
            Enumerable
                .Range(0, last + 1)
                .Select(step =>
                    At(arc["times"] ?? arc["pmfs"], step) is { } time
                        ? new ArcDistribution(
                            PmfOf(time),
                            PmfOf(At(arc["capacities"] ?? arc["capacity_pmfs"], step)!),
                            (double?)At(arc["costs"], step)
                        )
                        : null
                )
                .ToArray()
        );
        return new EvacuationProblem(
            new Digraph(
                nodes.Count,
                arcs.ConvertAll(arc => new Arc(nodes.IndexOf(arc.Word("from")), nodes.IndexOf(arc.Word("to"))))
            ),
            [.. passages],
            [new Supply(nodes.IndexOf(file.Word("origin")), 0, file["supply"]!.Whole("0"))],
            new HashSet<int> { nodes.IndexOf(file.Word("destination")) },
            last
        )
        {
            ArcName = arc => arcs[arc].Word("id"),
        };

        static JsonNode? At(JsonNode? byStep, int step) =>
            byStep?.AsObject().LastOrDefault(entry => int.Parse(entry.Key, CultureInfo.InvariantCulture) <= step).Value;
    }

    public static Pmf PmfOf(JsonNode node) =>
        node is JsonArray pairs
            ? Pmf.Of(pairs.Select(pair => ((double)pair![0]!, (double)pair[1]!)))
            : Pmf.Certain((double)node);

    public static List<Convoy> PlanOf(this EvacuationProblem problem, IEnumerable<JsonNode> genes) =>
        [
            .. genes.Select(gene => new Convoy(
                0,
                0,
                [
                    .. gene.Each("arcs")
                        .Select(id =>
                            Enumerable
                                .Range(0, problem.Graph.ArcCount)
                                .Single(arc => problem.ArcName(arc) == (string)id!)
                        ),
                ],
                (int?)gene["units"] ?? 1
            )),
        ];

    public static string[] Spell(IEnumerable<Convoy> plan) =>
        [.. plan.Select(convoy => $"{convoy.Units} by {string.Join(' ', convoy.Arcs)}").Order()];

    public static EvacuationProblem Random(int seed, bool randomTimes = false)
    {
        var random = new Random(seed);
        var arcs = Enumerable.Range(0, 9).Select(at => new Arc(at % 3, ((at % 3) + random.Next(1, 5)) % 5)).ToList();
        ArcDistribution Draw() =>
            new(
                Pmf.Of((random.Next(1, 3), 0.7), (3, randomTimes ? 0.3 : 0)),
                Pmf.Of(Enumerable.Range(0, 3).Select(_ => ((double)random.Next(4), random.NextDouble()))),
                random.Next(1, 9)
            );
        return new EvacuationProblem(
            new Digraph(5, arcs),
            [.. arcs.Select(_ => new[] { Draw(), random.Next(5) == 0 ? null : Draw(), Draw() })],
            [new(0, 0, 2), new(1, random.Next(2), random.Next(1, 3))],
            new HashSet<int> { 3, 4 },
            LastStep: 3
        )
        {
            MayWait = seed % 3 == 0,
        };
    }

    /// <summary>Each unit is a convoy of its own.</summary>
    public static List<Convoy[]> AllPlans(this EvacuationProblem problem, Func<ArcDistribution, double> capacity)
    {
        IEnumerable<int[]> Ways(int vertex, int step) =>
            step > problem.LastStep ? []
            : problem.Exits.Contains(vertex)
                ?
                [
                    [],
                ]
            : problem
                .Graph.ArcsFrom(vertex)
                .ToArray()
                .Where(arc => problem.At(arc, step) is not null)
                .SelectMany(
                    arc => Ways(problem.Graph.Heads[arc], step + problem.At(arc, step)!.LikelySteps),
                    (arc, rest) => (int[])[arc, .. rest]
                );

        List<(Convoy[] Plan, int Last)> plans = [([], 0)];
        foreach (var (at, supply) in problem.Supplies.Index())
        {
            var options = Enumerable
                .Range(supply.Step, problem.MayWait ? problem.LastStep : 1)
                .SelectMany(step => Ways(supply.Vertex, step), (step, way) => new Convoy(at, step, way, 1))
                .ToList();
            for (var unit = 0; unit < supply.Units; unit++)
            {
                plans =
                [
                    .. plans
                        .SelectMany(
                            plan => options.Index().Skip(unit == 0 ? 0 : plan.Last),
                            (plan, next) => ((Convoy[])[.. plan.Plan, next.Item], next.Index)
                        )
                        .Where(plan => problem.Loads(plan.Item1).All(load => load.Units <= capacity(load.Passage))),
                ];
            }
        }

        return plans.ConvertAll(plan => plan.Plan);
    }

    public static IEnumerable<(ArcDistribution Passage, int Units)> Loads(
        this EvacuationProblem problem,
        IEnumerable<Convoy> plan
    ) =>
        plan.SelectMany(
                convoy => convoy.Arcs.Zip(problem.Timetable(convoy)),
                (convoy, entry) => (Entry: entry, convoy.Units)
            )
            .GroupBy(
                use => use.Entry,
                (entry, uses) => (problem.At(entry.First, entry.Second)!, uses.Sum(use => use.Units))
            );

    /// <summary>What SEscape maximises.</summary>
    public static double Product(this EvacuationProblem problem, IEnumerable<Convoy> plan) =>
        problem
            .Loads(plan)
            .SelectMany(load => Enumerable.Range(1, load.Units).Select(units => load.Passage.Capacity.AtLeast(units)))
            .Aggregate(1.0, (x, y) => x * y);

    /// <summary>The method's plan, which must send everyone from their start to an exit in time.</summary>
    public static List<Convoy> Plan(this EvacuationProblem problem, EvacuationMethod method, int generations = 100)
    {
        var plan = new EvacuationPlanner(problem) { Generations = generations }
            .Plan(method, null, TestContext.Current.CancellationToken)
            .Convoys;
        Assert.Equal(
            problem.Supplies.Select(supply => supply.Units),
            problem.Supplies.Select((_, at) => plan.Where(each => each.Supply == at).Sum(each => each.Units))
        );
        foreach (var convoy in plan)
        {
            int[] reached =
            [
                problem.Supplies[convoy.Supply].Vertex,
                .. convoy.Arcs.Select(arc => problem.Graph.Heads[arc]),
            ];
            Assert.Equal(reached[..^1], convoy.Arcs.Select(arc => problem.Graph.Tails[arc]));
            Assert.Contains(reached[^1], problem.Exits);
            Assert.InRange(problem.Timetable(convoy)[^1], 0, problem.LastStep);
        }

        return plan;
    }
}
