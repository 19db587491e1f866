using System.CommandLine;
using System.Text.Json;
using StreamRouting.Analysis.Evacuation;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Planning;
using StreamRouting.Formats.Plots;
using StreamRouting.Gateway.Routes;

namespace StreamRouting.Cli.Planning;

internal static class EvacuateCommand
{
    private static readonly Dictionary<string, EvacuationMethod> Methods = Enum.GetValues<EvacuationMethod>().ToDictionary(NameOf);

    private static readonly Option<string> Vehicles = new("--vehicles")
    {
        HelpName = "FILE",
        Description = "A CSV of node_id,vehicles, and ready_seconds for those who cannot leave at once.",
        Required = true,
    };

    private static readonly Option<string[]> Exits = new("--exit") { HelpName = "NODE", Description = "A safe place. Repeat it for several.", Required = true };
    private static readonly Option<string> At = ReadingOptions.Text("--at", "TIME", "When the order is given. By default, now.");
    private static readonly Option<int> Within = NumberOption.Whole("--within", "MINUTES", 60, 1, 720, "By when everyone must be out.");
    private static readonly Option<string> Method = new Option<string>("--method")
    {
        HelpName = "NAME",
        Description = $"One of {string.Join(", ", Methods.Keys)}.",
        DefaultValueFactory = _ => NameOf(EvacuationMethod.Safest),
    }.AcceptOnlyFromAmong([.. Methods.Keys]);

    private static readonly Option<double> LaneRisk = NumberOption.Real("--lane-risk", "P", 0.01, 0, 0.9, "The chance that a kilometre of a lane is blocked.");
    private static readonly Option<double?> Step = NumberOption.Optional("--step", "SECONDS", 1, 3600, "The time step. By default it suits the links.");
    private static readonly Option<int> Generations = NumberOption.Whole("--generations", "N", 100, 1, 1_000_000, "For the genetic methods.");
    private static readonly Option<string> Out = ResultFiles.Table("each convoy's departure, size and route");
    private static readonly Option<string> Drawing = ResultFiles.Drawing("the vehicles that have left and that are out, over time");

    public static Command Create()
    {
        var command = Output.Command(
            "evacuate",
            "Plan who leaves an area when, and by which way.",
            "evacuate --vehicles vehicles.csv --exit 5x91 --at 2012-06-05T17:00 --network la --out plan.geojson");
        command.Add(Vehicles, Exits, At, Within, Method, LaneRisk, Step, Generations, DemandOptions.Seed, Out, Drawing, Output.JsonOption);
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static string NameOf(EvacuationMethod method) => JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString());

    private static async Task<(RoadEvacuation Roads, List<Evacuees> Evacuees, List<NodeId> Exits)> ReadAsync(ParseResult parsed, CancellationToken cancellation)
    {
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        var network = session.Store.Network;
        var (evacuees, exits) = (EvacueeFile.Read(parsed.GetRequiredValue(Vehicles), network), parsed.GetRequiredValue(Exits).Select(network.NodeNamed).ToList());
        DemandOptions.RemarkOnCapacities(network);
        using var source = new ConditionSource(session.Store);
        var now = await source.NowAsync();
        var start = parsed.GetValue(At) is { } text ? IsoTime.ParseQuestion(text, network.TimeZone, session.Store.Calendar.DateOf(now)) : now;
        await StateOptions.WarnIfEmptyAsync(session.Store, priorWillDo: true);
        var roads = new RoadEvacuation(await source.AtAsync(start < now ? start : null, cancellation), start, 60 * parsed.GetValue(Within))
        {
            LaneRisk = parsed.GetValue(LaneRisk),
        };
        return (parsed.GetValue(Step) is { } step ? roads with { StepSeconds = (int)Math.Round(step) } : roads, evacuees, exits);
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (roads, evacuees, exits) = await ReadAsync(parsed, cancellation);
        var (network, step, seed) = (roads.Conditions.Model.Network, roads.StepSeconds, parsed.GetValue(DemandOptions.Seed));
        var (problem, plan, queueing, losing) = await ProgressBar.RunAsync("Forecasting", report =>
        {
            var posed = roads.Pose(evacuees, exits, cancellation);
            var planner = new EvacuationPlanner(posed) { Generations = parsed.GetValue(Generations), Seed = seed };
            var found = planner.Plan(Methods[parsed.GetRequiredValue(Method)], report, cancellation);

            // The plan is judged on states that no method has seen.
            report("Rehearsing", null);
            var states = new SampledStates(GeneticPlanner.FinalSamples, ~seed);
            Outcome Rehearse(Overflow overflow) => new Rehearsal(posed, found.Convoys, overflow).Mean(states, cancellation);
            return (posed, found, Rehearse(Overflow.Queues), Rehearse(Overflow.IsLost));
        });
        var convoys = plan.Convoys.Zip(problem.Successes(plan.Convoys), (convoy, success) => new Row(
            network.Nodes[problem.Supplies[convoy.Supply].Vertex].Id, Array.FindAll(convoy.Arcs, arc => arc < network.Links.Length),
            step * convoy.Depart, step * problem.Timetable(convoy)[^1], convoy.Units, success)).ToList();
        ResultFiles.Write(parsed, Out, () => new ResultTable(
            network, ["from", "to", "vehicles", "depart_seconds", "arrive_seconds", "success", "links"], convoys.Select(row => new ResultRow(
                row.Links, [row.From, ExitOf(row), row.Vehicles, row.Depart, row.Arrive, row.Success, ResultTable.Spell(network, row.Links)]))));
        ResultFiles.Draw(parsed, Drawing, () => new Plot(
            "Evacuation", "Minutes after the order", "Vehicles", Curve("On their way or out", row => row.Depart), Curve("Out", row => row.Arrive)));
        var result = new
        {
            Method = NameOf(plan.Method),
            plan.ProvedBest,
            Start = roads.Start.InLocal(network.TimeZone),
            StepSeconds = step,
            Vehicles = problem.Units,
            Convoys = convoys.Count,
            ClearSeconds = convoys.Max(row => row.Arrive),
            WorstSuccess = convoys.Min(row => row.Success),
            ExpectedSeconds = step * queueing.TotalSteps / problem.Units,
            ExpectedInTime = queueing.Arrivals,
            ExpectedWithoutQueueing = losing.Arrivals,
            Exits = convoys.AggregateBy(ExitOf, 0, (sum, row) => sum + row.Vehicles).Select(exit => new { NodeId = exit.Key, Vehicles = exit.Value }),
        };
        Output.Print(parsed, result, _ =>
        {
            Facts.Line("method", $"{result.Method}, {(plan.ProvedBest ? "proved best" : "not proved best")}, in steps of {step} s from {result.Start:ddd yyyy-MM-dd HH:mm}");
            Facts.Line("plan", $"{result.Vehicles:N0} vehicles in {result.Convoys:N0} convoys, all out in {result.ClearSeconds / 60.0:0.#} minutes",
                result.Exits.Select(exit => $"{exit.Vehicles:N0} to {exit.NodeId}"));
            Facts.Line("worst convoy", $"finds room all the way with a chance of {result.WorstSuccess:P1}");
            Facts.Line("expected", $"{result.ExpectedInTime:N0} out in time, after {result.ExpectedSeconds / 60:0.#} minutes on average; "
                + $"{result.ExpectedWithoutQueueing:N0} if none could queue");
        });

        string ExitOf(Row row) => row.Links is [.., var last] ? network[network.Links[last].To].Id : row.From;

        Series Curve(string name, Func<Row, int> seconds) => new(name, [.. Enumerable.Range(0, 31).Select(part => part * convoys.Max(row => row.Arrive) / 30.0)
            .Select(time => (time / 60, (double)convoys.Where(row => seconds(row) <= time).Sum(row => row.Vehicles)))]);
    }

    private sealed record Row(string From, int[] Links, int Depart, int Arrive, int Vehicles, double Success);
}
