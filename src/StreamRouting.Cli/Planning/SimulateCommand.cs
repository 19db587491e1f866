using System.CommandLine;
using System.Diagnostics;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Time;
using StreamRouting.Formats.Planning;
using StreamRouting.Formats.Plots;
using StreamRouting.Pipeline.Storage;

namespace StreamRouting.Cli.Planning;

internal static class SimulateCommand
{
    private static readonly Option<string> Profile = ReadingOptions.Text(
        "--profile", "FILE", "A CSV of start,mean,sd: demand by time of day, in multiples of the table. By default, a day with two peaks.");
    private static readonly Option<int> Draws = NumberOption.Whole("--draws", "N", 1000, 1, 1_000_000, "Draws of demand in each slot.");
    private static readonly Option<double> Spread = NumberOption.Real("--spread", "X", 0.2, 0, 10, "The sd of a pair's own demand, over its mean.");
    private static readonly Option<double> Gap = DemandOptions.Gap(1e-4);
    private static readonly Option<bool> Prior = new("--prior") { Description = "Store the PMFs, to guide by until readings replace them." };
    private static readonly Option<string[]> Days = new Option<string[]>("--day-type") { Description = "The days that --prior is for. By default, all." }
        .AcceptOnlyFromAmong([.. Enum.GetValues<DayType>().Select(PmfStore.NameOf)]);
    private static readonly Option<string> From = ReadingOptions.Text("--from", "NODE", "With --to, rate the routes of a trip.");
    private static readonly Option<string> To = ReadingOptions.Text("--to", "NODE", "Where that trip ends.");
    private static readonly Option<double> Ratio =
        NumberOption.Real("--circuity", "X", 1.5, 1, 100, "Rate the routes within this multiple of the least free-flow time.");
    private static readonly Option<string> Out = ResultFiles.Table("each link's PMF in each slot");
    private static readonly Option<string> Routes = ResultFiles.Table("the trip's routes", "--routes");
    private static readonly Option<string> Drawing = ResultFiles.Drawing("the trip's routes by mean and 95th percentile");

    public static Command Create()
    {
        var command = Output.Command(
            "simulate",
            "Draw random demand, to get travel-time PMFs without sensors.",
            "simulate --network SiouxFalls_net.tntp --demand SiouxFalls_trips.tntp --prior --from 1 --to 20");
        DemandOptions.AddTo(command);
        command.Add(Profile, Draws, Spread, Gap, DemandOptions.Seed, Prior, Days, From, To, Ratio, Out, Routes, Drawing, Output.JsonOption);
        StateOptions.AddTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        // The store is opened first, so that one which cannot be used does not cost a whole run.
        await using var session = parsed.GetValue(Prior) ? await StateOptions.OpenAsync(parsed, cancellation) : null;
        var network = session?.Store.Network ?? NetworkOptions.Network(parsed);
        var problem = DemandOptions.Problem(parsed, network, cancellation);
        var simulation = new DemandSimulation(problem, parsed.GetValue(Profile) is { } path ? ProfileFile.Read(path) : DemandSimulation.UsualDay)
        {
            Draws = parsed.GetValue(Draws),
            PairSpread = parsed.GetValue(Spread),
            Gap = parsed.GetValue(Gap),
            Seed = parsed.GetValue(DemandOptions.Seed),
        };
        var (candidates, clock) = (Candidates(parsed, problem, cancellation), Stopwatch.StartNew());
        var times = await ProgressBar.RunAsync("Drawing", report => simulation.Run(share => report("Drawing", share), cancellation));
        var seconds = clock.Elapsed.TotalSeconds;
        var paths = await ProgressBar.RunAsync("Rating routes", _ => times.Rate(candidates, cancellation));
        DemandOptions.WarnIfShort(times.WorstGap, simulation.Gap);

        var days = Enum.GetValues<DayType>().Where(type => parsed.GetValue(Days) is not [_, ..] named || named.Contains(PmfStore.NameOf(type))).ToList();
        if (session is not null)
        {
            await session.Store.Format.ClaimAsync(historyDays: null);
            await session.Store.Prior.WriteAsync(days, times.PriorOf);
        }

        ResultFiles.Write(parsed, Out, () => Pmfs(times, network));
        ResultFiles.Write(parsed, Routes, () => new ResultTable(
            network, ["on_front", "free_flow_seconds", "mean_seconds", "p95_seconds", "links"], paths.Select(each => new ResultRow(
                each.Links, [each.OnFront ? 1 : 0, 60 * each.FreeFlow, 60 * each.Mean, 60 * each.P95, ResultTable.Spell(network, each.Links)]))));
        ResultFiles.Draw(parsed, Drawing, () => new Plot(
            $"Routes from {parsed.GetValue(From)} to {parsed.GetValue(To)}", "Mean, minutes", "95th percentile, minutes",
            new Series("Not dominated", [.. paths.Where(each => each.OnFront).Select(each => (each.Mean, each.P95))]),
            new Series("Dominated", [.. paths.Where(each => !each.OnFront).Select(each => (each.Mean, each.P95))], Guide: true) { Scattered = true }));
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
            Facts.Line("solved", $"{result.Slots} slots of {result.Draws:N0} draws, to a gap of {times.WorstGap:g2}, in {seconds:0.0} s");
            Facts.Line("prior", session is null ? "not stored; --prior does that" : $"stored for {string.Join(", ", days.Select(PmfStore.NameOf))}");
            Facts.Line("routes", paths.Count == 0 ? null : $"{front.Count} of {paths.Count:N0} are not dominated", front.Select(each =>
                $"mean {each.Mean:0.0}, p95 {each.P95:0.0} minutes: links {ResultTable.Spell(network, each.Links)}"));
        });
    }

    private static List<int[]> Candidates(ParseResult parsed, AssignmentProblem problem, CancellationToken cancellation) =>
        (parsed.GetValue(From), parsed.GetValue(To)) switch
        {
            ({ } from, { } to) => (problem.Network.NodeNamed(from), problem.Network.NodeNamed(to)) is var (start, end) && start != end
                ? Circuity.Paths(problem, start, end, parsed.GetValue(Ratio), cancellation)
                : throw new BadInputException("--from and --to name the same node."),
            (null, null) when (parsed.GetValue(Drawing) ?? parsed.GetValue(Routes)) is null => [],
            _ => throw new BadInputException("Rating a trip's routes needs both --from and --to."),
        };

    private static ResultTable Pmfs(SimulatedTimes times, RoadNetwork network) => new(
        network,
        ["link_id", "slot", "seconds", "probability"],
        from link in network.LinkIds
        from slot in times.PriorOf(link)
        from time in slot.Times
        select new ResultRow(
            [link.Index], [network[link].Id, $"{slot.From / 60:00}:{slot.From % 60:00}", time.Seconds, (double)time.Count / times.Simulation.Draws]));
}
