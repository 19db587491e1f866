using System.CommandLine;
using StreamRouting.Analysis.Equilibrium;
using StreamRouting.Cli.Reports;
using StreamRouting.Cli.Shell;
using StreamRouting.Core;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;

namespace StreamRouting.Cli.Studies;

internal static class BraessCommand
{
    private const int LinksShown = 15;

    private static readonly Option<string[]> Bridge = TextOption.Repeated(
        "--link",
        "LINK",
        "A link to open by degrees; repeat it for both directions. Without one, every link is closed in turn."
    );

    private static readonly Option<int> Steps = NumberOption.Whole(
        "--steps",
        "N",
        20,
        1,
        1000,
        "How many capacities to try."
    );
    private static readonly Option<double> Gap = DemandOptions.Gap(1e-10);
    private static readonly Option<string> Out = ResultFiles.Table("the curve, or the harmful links");
    private static readonly Option<string> PlotFile = ResultFiles.Plot("trips' cost against the capacity of --link");

    public static Command Create() =>
        DemandOptions.Command(
            "braess",
            "Say whether opening a link makes trips slower.",
            "study braess --network Braess_net.tntp --demand Braess_trips.tntp --link 4 --plot braess.svg",
            [Bridge, Steps, DemandOptions.Guided, Gap, Out, PlotFile],
            RunAsync
        );

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var problem = DemandOptions.Problem(parsed, cancellation);
        var gap = parsed.GetValue(Gap);
        int[] bridge =
        [
            .. (parsed.GetValue(Bridge) ?? []).Select(link => problem.Network.LinkNamed(link).Index).Distinct(),
        ];
        if (bridge.Length == 0 && parsed.GetValue(PlotFile) is not null)
        {
            throw new BadInputException("--plot draws the curve of a --link, so name one.");
        }

        if (problem.Unroutable(bridge, cancellation) is { Count: > 0 } lost)
        {
            throw new BadInputException($"With --link closed, {problem.Explain(lost)}");
        }

        var open = new EquilibriumSolver(problem, parsed.GetValue(DemandOptions.Guided));
        DemandOptions.WarnIfShort(await ProgressBar.RunAsync("Solving", _ => open.Solve(gap, null, cancellation)), gap);
        var check = new BraessCheck(open, gap, cancellation);
        if (bridge.Length == 0)
        {
            var harmful = await ProgressBar.RunAsync("Closing", report =>
                check.Screen(share => report("Closing each link", share))
            );
            Report(parsed, problem.Network, FlowSummary.Of(open).MeanCost, harmful);
            return;
        }

        var capacities = check.Capacities(bridge, parsed.GetValue(Steps));
        var points = await ProgressBar.RunAsync("Opening", report =>
            check.Sweep(bridge, capacities, share => report("Opening", share))
        );
        Report(parsed, problem.Network, bridge, points, check.Noise);
    }

    private static void Report(ParseResult parsed, RoadNetwork network, double mean, List<HarmfulLink> harmful)
    {
        var byLink = harmful.ToDictionary(each => each.Link);
        ResultFiles.Write(parsed, Out, () =>
            ResultTable.OfLinks(
                network,
                ["flow", "saving"],
                link => [byLink[link].Flow, byLink[link].Saving],
                harmful.Select(each => each.Link)
            )
        );
        var links = harmful.ConvertAll(each => new
        {
            LinkId = network.Links[each.Link].Id,
            each.Flow,
            each.Saving,
        });
        Output.Print(parsed, new { MeanCost = mean, HarmfulLinks = links }, _ =>
        {
            TextReport.Line("mean trip", $"{mean:0.000} minutes");
            var savings = links
                .Take(LinksShown)
                .Select(each =>
                    $"closing {each.LinkId}, with a flow of {each.Flow:#,0.#}, saves {each.Saving:0.#####} "
                    + "minutes a trip"
                );
            TextReport.Line("harmful", $"{links.Count} of {network.Links.Length:N0} links, each closed alone", savings);
        });
    }

    private static void Report(
        ParseResult parsed,
        RoadNetwork network,
        int[] bridge,
        List<MeteredPoint> points,
        double noise
    )
    {
        var curve = points.ConvertAll(point => new
        {
            point.Capacity,
            point.Summary.MeanCost,
            point.Summary.GreatestCost,
            point.Toll,
        });
        var mean = BraessVerdict.Of(points, flows => flows.MeanCost, noise);
        var greatest = BraessVerdict.Of(points, flows => flows.GreatestCost, noise);
        var best = curve.Last(point => point.MeanCost <= curve.Min(each => each.MeanCost) + noise);
        ResultFiles.Write(parsed, Out, () =>
            new ResultTable(
                network,
                ["capacity", "mean_cost", "greatest_cost", "toll"],
                curve.Select(point => new ResultRow(
                    [bridge[0]],
                    [point.Capacity, point.MeanCost, point.GreatestCost, point.Toll]
                ))
            )
        );
        ResultFiles.Draw(parsed, PlotFile, () =>
            new Plot(
                $"Opening link {ResultTable.FormatLinks(network, bridge)}",
                "Capacity, vehicles an hour",
                "Change from closed, minutes",
                new Series(
                    "Mean trip",
                    curve.ConvertAll(point => new PlotPoint(point.Capacity, point.MeanCost - curve[0].MeanCost))
                ),
                new Series(
                    "Longest trip",
                    curve.ConvertAll(point => new PlotPoint(point.Capacity, point.GreatestCost - curve[0].GreatestCost))
                )
            )
        );
        Output.Print(
            parsed,
            new
            {
                Mean = mean,
                Greatest = greatest,
                Best = best,
                Curve = curve,
            },
            _ =>
            {
                Describe("mean trip", mean, curve[0].MeanCost, curve[^1].MeanCost);
                Describe("longest trip", greatest, curve[0].GreatestCost, curve[^1].GreatestCost);
                var remedy = best.Capacity == 0 ? "close it" : $"hold it to {best.Capacity:#,0.##} vehicles an hour";
                TextReport.Line(
                    "best",
                    curve.Count == 1 ? "nobody uses it"
                        : best == curve[^1] ? "leave it open"
                        : $"{remedy}, or charge {best.Toll:0.##} minutes, for a mean of {best.MeanCost:0.000}"
                );
            }
        );
    }

    private static void Describe(string measure, BraessVerdict verdict, double closed, double open) =>
        TextReport.Line(
            measure,
            $"{closed:0.000} minutes closed, {open:0.000} open: "
                + (
                    verdict.OpenIsWorse ? "opening it hurts"
                    : verdict.SomeCapacityIsWorse ? "opening it part way hurts"
                    : verdict.RisesSomewhere ? "it does no harm, but more of it is not always better"
                    : "no paradox"
                ),
            verdict.Runs.Select(run =>
                $"{(run.Rises ? "rises" : "falls")} from a capacity of {run.From:#,0.##} to {run.To:#,0.##}"
            )
        );
}
