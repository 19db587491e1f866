using System.CommandLine;
using System.Diagnostics;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Tables;
using StreamRouting.Studies.Inputs;

namespace StreamRouting.Cli.Studies;

internal static class SimulateCommand
{
    private static readonly Option<string> Profile = TextOption.One(
        "--time-of-day",
        "FILE",
        "A CSV of start,mean,sd: demand by time of day, in multiples of the table. By default, a day with two peaks."
    );
    private static readonly Option<int> Draws = NumberOption.Whole(
        "--draws",
        "N",
        1000,
        1,
        1_000_000,
        "Draws of demand in each slot."
    );
    private static readonly Option<double> Spread = NumberOption.Real(
        "--spread",
        "X",
        0.2,
        0,
        10,
        "The sd of a pair's own demand, over its mean."
    );
    private static readonly Option<double> Gap = DemandOptions.Gap(1e-4);
    private static readonly Option<bool> Prior = new("--prior")
    {
        Description = "Store the PMFs, to guide by until readings replace them.",
    };
    private static readonly Option<string[]> Days = new Option<string[]>("--day-type")
    {
        Description = "The days that --prior is for. By default, all.",
    }.AcceptOnlyFromAmong([.. Enum.GetValues<DayType>().Select(WireNames.WireName)]);
    private static readonly Option<string> From = TextOption.One(
        "--from",
        "NODE",
        "With --to, rate the routes of a trip."
    );
    private static readonly Option<string> To = TextOption.One("--to", "NODE", "Where that trip ends.");
    private static readonly Option<double> Ratio = NumberOption.Real(
        "--circuity",
        "X",
        1.5,
        1,
        100,
        "Rate the routes within this multiple of the least free-flow time."
    );
    private static readonly Option<string> Out = ResultFiles.Table("each link's PMF in each slot");
    private static readonly Option<string> Routes = ResultFiles.Table("the trip's routes", "--routes");
    private static readonly Option<string> PlotFile = ResultFiles.Plot("the trip's routes by mean and 95th percentile");

    public static Command Create()
    {
        var command = Output.Command(
            "simulate",
            "Draw random demand, to get travel-time PMFs without sensors.",
            "simulate --network SiouxFalls_net.tntp --demand SiouxFalls_trips.tntp --prior --from 1 --to 20"
        );
        DemandOptions.AddTo(command);
        command.Add(
            Profile,
            Draws,
            Spread,
            Gap,
            DemandOptions.Seed,
            Prior,
            Days,
            From,
            To,
            Ratio,
            Out,
            Routes,
            PlotFile,
            Output.JsonOption
        );
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Analysis.Method.Require(
            (
                parsed.GetValue(Prior) || parsed.GetValue(Days) is null or [],
                "--day-type says which days --prior is for, so add that."
            ),
            (
                parsed.GetValue(From) is not null || parsed.GetResult(Ratio) is null or { Implicit: true },
                "--circuity is for the routes between --from and --to."
            )
        );

        // The store is opened first, so that one which cannot be used does not cost a whole run.
        await using var session = parsed.GetValue(Prior) ? await StateOptions.OpenAsync(parsed, cancellation) : null;
        var network = session?.Store.Network ?? NetworkOptions.Network(parsed);
        var problem = DemandOptions.Problem(parsed, network, cancellation);
        var simulation = new DemandSimulation(
            problem,
            parsed.GetValue(Profile) is { } path ? ProfileFile.Read(path) : DemandSimulation.UsualDay
        )
        {
            Draws = parsed.GetValue(Draws),
            PairSpread = parsed.GetValue(Spread),
            Gap = parsed.GetValue(Gap),
            Seed = parsed.GetValue(DemandOptions.Seed),
        };
        var candidates = Candidates(parsed, problem, cancellation);
        var clock = Stopwatch.StartNew();
        var times = await ProgressBar.RunAsync("Drawing", report =>
            simulation.Run(share => report("Drawing", share), cancellation)
        );
        var seconds = clock.Elapsed.TotalSeconds;
        var paths = await ProgressBar.RunAsync("Rating routes", _ => times.Rate(candidates, cancellation));
        DemandOptions.WarnIfShort(times.WorstGap, simulation.Gap);

        var days = Enum.GetValues<DayType>()
            .Where(type => parsed.GetValue(Days) is not [_, ..] named || named.Contains(type.WireName()))
            .ToList();
        if (session is not null)
        {
            await session.Store.Format.ClaimAsync(historyDays: null);
            await session.Store.Prior.WriteAsync(days, times.PriorOf);
        }

        ResultFiles.Write(parsed, Out, () => Pmfs(times, network));
        ResultFiles.Write(parsed, Routes, () => Rated(paths, network));
        ResultFiles.Draw(parsed, PlotFile, () =>
            Front(paths, $"Routes from {parsed.GetValue(From)} to {parsed.GetValue(To)}")
        );
        var front = paths.FindAll(each => each.OnFront);
        var result = new
        {
            Slots = simulation.Slots.Count,
            simulation.Draws,
            times.WorstGap,
            SolveSeconds = seconds,
            PriorFor = session is null ? [] : days,
            Candidates = paths.Count,
            Front = front.Select(each => new
            {
                Links = each.Links.Select(link => network.Links[link].Id),
                MeanSeconds = 60 * each.Mean,
                P95Seconds = 60 * each.P95,
            }),
        };
        Output.Print(parsed, result, _ =>
        {
            TextReport.Line(
                "solved",
                $"{result.Slots} slots of {result.Draws:N0} draws, to a gap of {times.WorstGap:g2}, in {seconds:0.0} s"
            );
            var stored = $"stored for {string.Join(", ", days.Select(WireNames.WireName))}";
            TextReport.Line("prior", session is null ? "not stored; --prior does that" : stored);
            var best = front.Select(each =>
                $"mean {each.Mean:0.0}, p95 {each.P95:0.0} minutes: links "
                + $"{ResultTable.FormatLinks(network, each.Links)}"
            );
            TextReport.Line(
                "routes",
                paths.Count == 0 ? null : $"{paths.Count:N0}, with {front.Count} on the front",
                best
            );
        });
    }

    private static List<int[]> Candidates(
        ParseResult parsed,
        AssignmentProblem problem,
        CancellationToken cancellation
    ) =>
        (parsed.GetValue(From), parsed.GetValue(To)) switch
        {
            ({ } from, { } to) => (problem.Network.NodeNamed(from), problem.Network.NodeNamed(to)) is var (start, end)
            && start != end
                ? Circuity.Paths(problem, start, end, parsed.GetValue(Ratio), cancellation)
                : throw new BadInputException("--from and --to name the same node."),
            (null, null) when (parsed.GetValue(PlotFile) ?? parsed.GetValue(Routes)) is null => [],
            _ => throw new BadInputException("Rating a trip's routes needs both --from and --to."),
        };

    private static ResultTable Rated(List<SimulatedPath> paths, RoadNetwork network) =>
        new(
            network,
            ["on_front", "free_flow_seconds", "mean_seconds", "p95_seconds", "links"],
            from path in paths
            let links = ResultTable.FormatLinks(network, path.Links)
            select new ResultRow(
                path.Links,
                [path.OnFront ? 1 : 0, 60 * path.FreeFlow, 60 * path.Mean, 60 * path.P95, links]
            )
        );

    private static Plot Front(List<SimulatedPath> paths, string title)
    {
        var points = paths.ToLookup(path => path.OnFront, path => new PlotPoint(path.Mean, path.P95));
        var dominated = new Series("Dominated", [.. points[false]], Guide: true) { Scattered = true };
        return new Plot(
            title,
            "Mean, minutes",
            "95th percentile, minutes",
            new Series("Not dominated", [.. points[true]]),
            dominated
        );
    }

    private static ResultTable Pmfs(SimulatedTimes times, RoadNetwork network) =>
        new(
            network,
            ["link_id", "slot", "seconds", "probability"],
            from link in network.LinkIds
            from slot in times.PriorOf(link)
            let start = $"{slot.From / 60:00}:{slot.From % 60:00}"
            from time in slot.Times
            select new ResultRow(
                [link.Index],
                [network[link].Id, start, time.Seconds, (double)time.Count / times.Simulation.Draws]
            )
        );
}
