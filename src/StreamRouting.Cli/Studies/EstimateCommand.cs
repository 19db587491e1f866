using System.CommandLine;
using StreamRouting.Analysis.Estimation;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Tables;
using StreamRouting.Studies.Inputs;

namespace StreamRouting.Cli.Studies;

internal static class EstimateCommand
{
    private static readonly Option<string> Demand = TextOption
        .One("--demand", "FILE", "A CSV of from,to,depart,vehicles: everyone who is on the roads.")
        .AsRequired();
    private static readonly Option<string[]> Counts = TextOption.Repeated(
        "--counts",
        "FILE",
        "A CSV of link_id,start,end,count, or a file of readings with flows."
    );
    private static readonly Option<string[]> Times = TextOption.Repeated(
        "--trip-times",
        "FILE",
        "A CSV of from,to,depart,seconds."
    );
    private static readonly Option<string[]> Links = TextOption.Repeated(
        "--link",
        "LINK",
        "Bound this link's volume. Repeat it for several."
    );
    private static readonly Option<bool> AllLinks = new("--all-links") { Description = "Bound every link's volume." };
    private static readonly Option<string[]> Sensors = TextOption.Repeated(
        "--new-sensor",
        "LINK",
        "Say how far a counter here would narrow the first --link, or else the total time."
    );
    private static readonly Option<int?> Step = NumberOption.OptionalWhole(
        "--step",
        "SECONDS",
        1,
        3600,
        "The time step. By default it suits the links."
    );
    private static readonly Option<int> Period = NumberOption.Whole(
        "--period-minutes",
        "N",
        15,
        1,
        1440,
        "Over which flows, and new sensors, are counted."
    );
    private static readonly Option<int> Delay = NumberOption.Whole(
        "--max-delay-minutes",
        "N",
        15,
        0,
        1440,
        "The most that a trip takes over its quickest."
    );
    private static readonly Option<double> Tolerance = NumberOption.Real(
        "--tolerance",
        "SDS",
        2,
        0,
        100,
        "How far flows may be from the corrected readings."
    );
    private static readonly Option<double> Gap = NumberOption.Real(
        "--gap",
        "G",
        1e-3,
        1e-7,
        1,
        "The share by which a bound may be wider than the exact one."
    );
    private static readonly Option<string> Out = ResultFiles.Table("the links' bounds");
    private static readonly Option<string> Corrected = ResultFiles.Table(
        "each reading and its correction",
        "--corrected"
    );

    public static Command Create()
    {
        var command = Output.Command(
            "estimate",
            "Reconcile counts and trip times, and bound what they leave open.",
            "estimate --network town --demand departures.csv --counts counts.csv --link north-work "
                + "--new-sensor home-north"
        );
        command.Add(
            NetworkOptions.Folder,
            Demand,
            Counts,
            Times,
            Links,
            AllLinks,
            Sensors,
            Step,
            Period,
            Delay,
            Tolerance,
            Gap,
            Out,
            Corrected,
            Output.JsonOption
        );
        ReadingOptions.AddSettingsTo(command);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var network = NetworkOptions.Network(parsed);
        var links = Named(Links).Concat(parsed.GetValue(AllLinks) ? network.LinkIds : []).Distinct().ToList();
        var sensors = Named(Sensors);
        DemandOptions.RemarkOnCapacities(network);
        var settings = ReadingOptions.SettingsOf(parsed, network);
        var inputs = new EstimationInputs(
            parsed.GetRequiredValue(Demand),
            settings,
            parsed.GetValue(Step),
            60 * parsed.GetValue(Delay),
            Output.Note
        );
        var roads = inputs.Roads;
        var step = inputs.StepSeconds;
        var period = Math.Max(1, 60 * parsed.GetValue(Period) / step);
        WarnOfRounding(roads.Distorted, step);
        List<Evidence> evidence =
        [
            .. (parsed.GetValue(Counts) ?? []).SelectMany(path => inputs.Counts(path, period, cancellation)),
            .. (parsed.GetValue(Times) ?? []).SelectMany(inputs.TripTimes),
        ];
        var estimator = new StateEstimator(roads.Model, evidence, cancellation)
        {
            Tolerance = parsed.GetValue(Tolerance),
            Gap = parsed.GetValue(Gap),
        };
        var corrections = await ProgressBar.RunAsync("Reconciling", report =>
        {
            estimator.RoundDone = sds =>
                report($"Reconciling, within {sds:g2} sds", DemandOptions.ShareDone(sds, estimator.Precision));
            return estimator.Reconcile();
        });
        if (estimator.Reached > estimator.Precision)
        {
            Output.Warn($"The corrections are proved only to within {estimator.Reached:g2} sds.");
        }

        // The total time, in hours, comes last.
        var measures = links
            .Select(link => roads.Count(link))
            .Append(roads.Model.TotalTime.Moved(0, step / 3600.0))
            .ToList();
        var (bounds, states) = await BoundAsync(estimator, measures);
        var widths = await EachAsync(estimator, "Trying sensors", sensors, link => new NewSensor(
            network[link].Id,
            Math.Min(
                bounds[0].Greatest - bounds[0].Least,
                estimator.WidthWith(measures[0], roads.Counter(link, period))
            )
        ));

        var readings = corrections.Select(each => CorrectedReading.Of(each, step)).ToList();
        var ofLink = links.Zip(bounds).ToDictionary(each => each.First.Index, each => each.Second);
        ResultFiles.Write(parsed, Out, () =>
            ResultTable.OfLinks(
                network,
                ["least", "greatest"],
                link => [ofLink[link].Least, ofLink[link].Greatest],
                ofLink.Keys
            )
        );
        ResultFiles.Write(parsed, Corrected, () =>
            new ResultTable(
                network,
                ["reading", "read", "corrected", "sds"],
                readings.Select(each => new ResultRow([], [each.Name, each.Read, each.Corrected, each.Sds]))
            )
        );
        var result = new EstimateReport(
            step,
            roads.Model.Groups.Count,
            readings.Count,
            readings.Sum(each => each.Sds * each.Sds),
            [
                .. readings
                    .Where(each => Math.Abs(each.Sds) > EstimateReport.Contradiction)
                    .OrderByDescending(each => Math.Abs(each.Sds)),
            ],
            bounds[^1],
            [.. links.Zip(bounds, (link, each) => new LinkVolume(network[link].Id, each.Least, each.Greatest))],
            links.Count > 0 ? 1 / (1 + StateEstimator.MaxRelativeError(states[..^2])) : null,
            [.. widths.OrderBy(each => each.Width)]
        );
        Output.Print(parsed, result, _ => result.Print());

        List<LinkId> Named(Option<string[]> option) =>
            [.. (parsed.GetValue(option) ?? []).Select(network.LinkNamed).Distinct()];
    }

    private static void WarnOfRounding(IReadOnlyList<RoundedTrip> distorted, int step)
    {
        if (distorted is [var worst, ..])
        {
            Output.Warn(
                $"Each link takes whole steps of {step} s, and at least one. That changes the quickest trip by over "
                    + $"{TimedRoads.MaxRounding:0%} for {distorted.Count:N0} of the groups, at worst from "
                    + $"{worst.Seconds:N0} to "
                    + $"{worst.RoundedSeconds:N0} s for {worst.Name}. A shorter --step is truer."
            );
        }
    }

    // Of the flows that reach each end, only the links' volumes are kept.
    private static async Task<(List<Interval>, List<double[]>)> BoundAsync(
        StateEstimator estimator,
        List<Measure> measures
    )
    {
        var states = new List<double[]>();
        var converged = true;
        var intervals = await EachAsync(estimator, "Bounding", measures, measure =>
        {
            var bounds = estimator.Bound(measure);
            states.Add([.. measures.SkipLast(1).Select(volume => volume.Of(bounds.LeastFlows))]);
            states.Add([.. measures.SkipLast(1).Select(volume => volume.Of(bounds.GreatestFlows))]);
            converged &= bounds.Converged;
            return new Interval(bounds.Least, bounds.Greatest);
        });
        if (!converged)
        {
            Output.Warn("Some bounds did not reach --gap. They hold, but may be wider than they need be.");
        }

        return (intervals, states);
    }

    private static Task<List<TResult>> EachAsync<T, TResult>(
        StateEstimator estimator,
        string doing,
        List<T> items,
        Func<T, TResult> work
    ) => ProgressBar.RunAsync(doing, report => items
                .Select(
                    (item, done) =>
                    {
                        // An item may have two ends to find, so its gap rises again, and is shown apart from the share.
                        var which = $"{doing} {done + 1} of {items.Count}";
                        var share = (double)done / items.Count;
                        report(which, share);
                        estimator.RoundDone = gap => report($"{which}, gap {gap:g2}", share);
                        return work(item);
                    }
                )
                .ToList());
}
