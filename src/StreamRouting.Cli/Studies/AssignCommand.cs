using System.CommandLine;
using System.Diagnostics;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Formats.Tables;
using StreamRouting.Studies.Inputs;

namespace StreamRouting.Cli.Studies;

internal static class AssignCommand
{
    private const int LinksShown = 5;

    private static readonly Option<double> Gap = DemandOptions.Gap(1e-8);
    private static readonly Option<string> Out = ResultFiles.Table("each link's flow and cost");
    private static readonly Option<string> Start = TextOption.One(
        "--warm-start",
        "FILE",
        "Start from an earlier run's CSV of --routes."
    );

    // A warm start is read in full before the routes that replace it are written.
    private static readonly Option<string> Routes = ResultFiles.Table(
        "the routes in use",
        "--routes",
        mayReplace: Start
    );
    private static readonly Option<string> PlotFile = ResultFiles.Plot("the gap in each round");

    public static Command Create() =>
        DemandOptions.Command(
            "assign",
            "Find the link flows at equilibrium for a table of demand.",
            "assign --network SiouxFalls_net.tntp --demand SiouxFalls_trips.tntp --out flows.csv",
            [Gap, DemandOptions.Guided, Start, Out, Routes, PlotFile],
            RunAsync
        );

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var problem = await ProgressBar.RunAsync("Reading", _ => DemandOptions.Problem(parsed, cancellation));
        var start = parsed.GetValue(Start) is { } path ? RouteFile.Read(path, problem.Network, Output.Note) : [];
        var wanted = parsed.GetValue(Gap);
        var gaps = new List<double>();
        var clock = Stopwatch.StartNew();
        var solver = new EquilibriumSolver(problem, parsed.GetValue(DemandOptions.Guided));
        solver.StartFrom(start);
        var gap = await ProgressBar.RunAsync("Loading", report => solver.Solve(
                wanted,
                reached =>
                {
                    gaps.Add(reached);
                    report($"Round {gaps.Count}, gap {reached:g2}", DemandOptions.ShareDone(reached, wanted));
                },
                cancellation
            ));
        var seconds = clock.Elapsed.TotalSeconds;
        var summary = FlowSummary.Of(solver);
        var flows = solver.Loads.Flows;
        DemandOptions.WarnIfShort(gap, wanted);

        ResultFiles.Write(parsed, Out, () =>
            ResultTable.OfLinks(problem.Network, ["flow", "cost"], link =>
                [flows[link], problem.Links[link].Cost(flows[link])]
            )
        );
        ResultFiles.Write(parsed, Routes, () => RouteFile.Of(solver));
        ResultFiles.Draw(parsed, PlotFile, () => Convergence(gaps));
        var result = new
        {
            RelativeGap = gap,
            Converged = gap <= wanted,
            summary.Objective,
            SolveSeconds = seconds,
            Rounds = gaps.Count,
            Pairs = problem.Pairs.Length,
            problem.Trips,
            summary.TotalCost,
            summary.MeanCost,
            summary.SelfishCost,
            summary.GuidedCost,
        };
        Output.Print(parsed, result, _ =>
        {
            TextReport.Line("demand", $"{problem.Trips:#,0.##} trips in {problem.Pairs.Length:N0} pairs");
            TextReport.Line("gap", $"{gap:g2} after {gaps.Count} rounds, in {seconds:0.00} s");
            TextReport.Line("objective", $"{summary.Objective:N3}");
            var byClass = summary is { SelfishCost: { } selfish, GuidedCost: { } guided }
                ? $": {selfish:0.000} for the selfish, {guided:0.000} for the guided"
                : "";
            TextReport.Line("mean trip", $"{summary.MeanCost:0.000} minutes{byClass}");
            TextReport.Line("most delay", "link: flow, minutes (at free flow)", MostDelayed(problem, flows));
        });
    }

    public static Plot Convergence(IEnumerable<double> gaps) =>
        new(
            "Convergence",
            "Round",
            "Gap, as a power of ten",
            new Series(
                "Relative gap",
                [.. gaps.Select((gap, round) => new PlotPoint(round + 1, Math.Log10(Math.Max(gap, 1e-16))))]
            )
        );

    private static IEnumerable<string> MostDelayed(AssignmentProblem problem, double[] flows) =>
        problem
            .Links.Index()
            .OrderByDescending(link => flows[link.Index] * link.Item.Congestion(flows[link.Index]).Delay)
            .Take(LinksShown)
            .Select(link =>
                $"{problem.Network.Links[link.Index].Id}: {flows[link.Index]:#,0.#}, "
                + $"{link.Item.Time(flows[link.Index]):0.00} ({link.Item.FreeFlow:0.00})"
            );
}
