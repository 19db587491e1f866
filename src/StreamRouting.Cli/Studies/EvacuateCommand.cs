using System.CommandLine;
using System.Text.Json;
using StreamRouting.Analysis.Evacuation;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Pipeline.Planning;
using StreamRouting.Studies.Inputs;

namespace StreamRouting.Cli.Studies;

internal static class EvacuateCommand
{
    private const int MaxSimulatedArcs = 5_000_000;

    private static readonly Dictionary<string, EvacuationMethod> Methods = Enum.GetValues<EvacuationMethod>()
        .ToDictionary(NameOf);

    private static readonly Option<string> Vehicles = TextOption
        .One("--vehicles", "FILE", "A CSV of node_id,vehicles, and ready_seconds for those who cannot leave at once.")
        .AsRequired();
    private static readonly Option<string[]> Exits = TextOption
        .Repeated("--exit", "NODE", "A safe place. Repeat it for several.")
        .AsRequired();
    private static readonly Option<string> At = TextOption.One(
        "--at",
        "TIME",
        "When the order is given. By default, now."
    );
    private static readonly Option<int> Within = NumberOption.Whole(
        "--within-minutes",
        "N",
        60,
        1,
        720,
        "By when everyone must be out."
    );
    private static readonly Option<string> Method = TextOption
        .One("--method", "NAME", $"One of {string.Join(", ", Methods.Keys)}.")
        .WithDefault(NameOf(EvacuationMethod.Safest))
        .AcceptOnlyFromAmong([.. Methods.Keys]);
    private static readonly Option<double> LaneRisk = NumberOption.Real(
        "--lane-risk",
        "P",
        0.01,
        0,
        0.9,
        "The chance that a kilometre of a lane is blocked."
    );
    private static readonly Option<int?> Step = NumberOption.OptionalWhole(
        "--step",
        "SECONDS",
        1,
        3600,
        "The time step. By default it suits the links."
    );
    private static readonly Option<int> Generations = NumberOption.Whole(
        "--generations",
        "N",
        100,
        1,
        1_000_000,
        "For the genetic methods."
    );
    private static readonly Option<string> Out = ResultFiles.Table("each convoy's departure, size and route");
    private static readonly Option<string> PlotFile = ResultFiles.Plot(
        "the vehicles that have left and that are out, over time"
    );

    public static Command Create()
    {
        var command = Output.Command(
            "evacuate",
            "Plan who leaves an area when, and by which way.",
            "evacuate --vehicles vehicles.csv --exit 5x91 --at 2012-06-05T17:00 --network la --out plan.geojson"
        );
        command.Add(
            Vehicles,
            Exits,
            At,
            Within,
            Method,
            LaneRisk,
            Step,
            Generations,
            DemandOptions.Seed,
            Out,
            PlotFile,
            Output.JsonOption
        );
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    public static string NameOf(EvacuationMethod method) =>
        JsonNamingPolicy.KebabCaseLower.ConvertName(method.ToString());

    private static async Task<(RoadEvacuation Roads, List<Evacuees> Evacuees, List<NodeId> Exits)> ReadAsync(
        ParseResult parsed,
        CancellationToken cancellation
    )
    {
        await using var session = await StateOptions.OpenAsync(parsed, cancellation);
        var network = session.Store.Network;
        var evacuees = EvacueeFile.Read(parsed.GetRequiredValue(Vehicles), network);
        var exits = parsed.GetRequiredValue(Exits).Select(network.NodeNamed).ToList();
        DemandOptions.RemarkOnCapacities(network);
        using var source = new StoredTraffic(session.Store);
        var now = await source.NowAsync();
        var start = parsed.GetValue(At) is { } text
            ? IsoTime.ParseQuestion(text, network.TimeZone, session.Store.Calendar.DateOf(now))
            : now;
        await StateOptions.WarnIfEmptyAsync(session.Store, priorWillDo: true);
        var roads = new RoadEvacuation(
            await source.AtAsync(start < now ? start : null, cancellation),
            start,
            60 * parsed.GetValue(Within)
        )
        {
            LaneRisk = parsed.GetValue(LaneRisk),
        };
        return (parsed.GetValue(Step) is { } step ? roads with { StepSeconds = step } : roads, evacuees, exits);
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (roads, evacuees, exits) = await ReadAsync(parsed, cancellation);
        var result = await ProgressBar.RunAsync("Forecasting", report =>
        {
            var problem = roads.Pose(evacuees, exits, cancellation);
            var seed = parsed.GetValue(DemandOptions.Seed);
            var planner = new EvacuationPlanner(problem) { Generations = parsed.GetValue(Generations), Seed = seed };
            var plan = planner.Plan(Methods[parsed.GetRequiredValue(Method)], report, cancellation);

            // The plan is judged on states that no method has seen. A large one averages itself, and needs fewer.
            report("Rehearsing", null);
            var samples = Math.Clamp(
                MaxSimulatedArcs / plan.Convoys.Sum(convoy => convoy.Arcs.Length + 1),
                20,
                GeneticPlanner.FinalSamples
            );
            return new EvacuationReport(roads, problem, plan, new SampledStates(samples, ~seed), cancellation);
        });
        ResultFiles.Write(parsed, Out, result.Table);
        ResultFiles.Draw(parsed, PlotFile, result.Plot);
        Output.Print(parsed, result, _ => result.Print());
    }
}
