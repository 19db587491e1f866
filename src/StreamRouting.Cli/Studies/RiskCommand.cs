using System.CommandLine;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Shell;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Studies;

internal static class RiskCommand
{
    private static readonly Option<double> Gap = DemandOptions.Gap(0.05);
    private static readonly Option<string> Sds = TextOption.One(
        "--sd",
        "FILE",
        "A CSV of link_id,sd in minutes. By default, time × flow / capacity at plain equilibrium."
    );
    private static readonly Option<double> Correlation = NumberOption.Real(
        "--correlation",
        "R",
        0.5,
        0,
        1,
        "Between the times of links that share a node."
    );
    private static readonly Option<double> Benchmark = NumberOption.Real(
        "--late-after",
        "X",
        1,
        0,
        100,
        "Lateness counts from this multiple of a pair's least free-flow time."
    );
    private static readonly Option<int> Draws = NumberOption.Whole(
        "--draws",
        "N",
        1000,
        2,
        1_000_000,
        "Samples of the links' times."
    );
    private static readonly Option<string> Out = ResultFiles.Table(
        "each link's flow, beside that at plain equilibrium"
    );
    private static readonly Option<string> PlotFile = ResultFiles.Plot("the gap in each round");

    public static Command Create() =>
        DemandOptions.Command(
            "risk",
            "Assign drivers who weigh mean time against lateness (MSA-RPA).",
            "study risk --network SiouxFalls_net.tntp --demand SiouxFalls_trips.tntp --out flows.csv",
            [Gap, Sds, Correlation, Benchmark, Draws, DemandOptions.Seed, Out, PlotFile],
            RunAsync
        );

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var problem = DemandOptions.Problem(parsed, cancellation);
        var wanted = parsed.GetValue(Gap);
        RiskEquilibrium.CheckSize(problem, parsed.GetValue(Draws));
        var plain = new EquilibriumSolver(problem);
        plain.Solve(1e-10, null, cancellation);
        var sds = parsed.GetValue(Sds) is { } path
            ? LinkValues.Read(path, problem.Network, "sd")
            : RiskEquilibrium.SdsAt(plain);
        var model = new RiskEquilibrium(problem, sds)
        {
            Correlation = parsed.GetValue(Correlation),
            Benchmark = parsed.GetValue(Benchmark),
            Draws = parsed.GetValue(Draws),
            Seed = parsed.GetValue(DemandOptions.Seed),
        };
        var (flows, gaps, fronts, partial) = await ProgressBar.RunAsync("Loading", report =>
            model.Solve(wanted, gap => report($"Gap {gap:g2}", DemandOptions.ShareDone(gap, wanted)), cancellation)
        );
        DemandOptions.WarnIfShort(gaps[^1], wanted);
        if (partial > 0)
        {
            Output.Warn(
                $"The fronts of {partial:N0} pairs may lack routes: "
                    + $"their search was stopped at {RiskEquilibrium.LabelsPerPair:N0} steps."
            );
        }

        var usual = plain.Loads.Flows;
        ResultFiles.Write(parsed, Out, () =>
            ResultTable.OfLinks(problem.Network, ["flow", "cost", "sd", "plain_flow"], link =>
                [flows[link], problem.Links[link].Cost(flows[link]), sds[link], usual[link]]
            )
        );
        ResultFiles.Draw(parsed, PlotFile, () => AssignCommand.Convergence(gaps));
        var result = new
        {
            RelativeGap = gaps[^1],
            Rounds = gaps.Count,
            MeanCost = problem.Links.Zip(flows, (link, flow) => flow * link.Cost(flow)).Sum() / problem.Trips,
            PlainMeanCost = FlowSummary.Of(plain).MeanCost,
            FlowChange = flows.Zip(usual, (flow, before) => Math.Abs(flow - before)).Sum() / usual.Sum(),
            RoutesPerPair = fronts.Average(front => front.Count),
            PartialFronts = partial,
        };
        Output.Print(parsed, result, _ =>
        {
            TextReport.Line(
                "gap",
                $"{result.RelativeGap:g2} after {result.Rounds} rounds, with {result.RoutesPerPair:0.0} routes a pair"
            );
            TextReport.Line(
                "mean trip",
                $"{result.MeanCost:0.000} minutes, against {result.PlainMeanCost:0.000} at plain equilibrium"
            );
            TextReport.Line("link flows", $"differ from it by {result.FlowChange:P0}");
        });
    }
}
