using System.CommandLine;
using StreamRouting.Analysis.Estimation;
using StreamRouting.Cli.Shell;
using StreamRouting.Core.Networks;
using StreamRouting.Formats.Planning;

namespace StreamRouting.Cli.Planning;

internal static class EstimateCommand
{
    private const int Shown = 10;

    // A correction this large is no longer the reading's own error.
    private const double Contradiction = 2;

    private static readonly Option<string> Demand = new("--demand")
    {
        HelpName = "FILE",
        Description = "A CSV of from,to,depart,vehicles: everyone who is on the roads.",
        Required = true,
    };

    private static readonly Option<string[]> Counts =
        new("--counts") { HelpName = "FILE", Description = "A CSV of link_id,start,end,count, or a file of readings with flows." };
    private static readonly Option<string[]> Times = new("--trip-times") { HelpName = "FILE", Description = "A CSV of from,to,depart,seconds." };
    private static readonly Option<string[]> Links = new("--link") { HelpName = "LINK", Description = "Bound this link's volume. Repeat it for several." };
    private static readonly Option<bool> AllLinks = new("--all-links") { Description = "Bound every link's volume." };
    private static readonly Option<string[]> Sensors =
        new("--new-sensor") { HelpName = "LINK", Description = "Say how far a counter here would narrow the first --link, or else the total time." };
    private static readonly Option<int> Step = NumberOption.Whole("--step", "SECONDS", 60, 1, 3600, "The time step.");
    private static readonly Option<int> Period = NumberOption.Whole("--period", "MINUTES", 15, 1, 1440, "Over which flows, and new sensors, are counted.");
    private static readonly Option<int> Delay = NumberOption.Whole("--max-delay", "MINUTES", 15, 0, 1440, "The most that a trip takes over its quickest.");
    private static readonly Option<double> Tolerance = NumberOption.Real("--tolerance", "SDS", 2, 0, 100, "How far flows may be from the corrected readings.");
    private static readonly Option<double> Gap = NumberOption.Real("--gap", "G", 1e-3, 1e-7, 1, "The share by which a bound may be wider than the exact one.");
    private static readonly Option<string> Out = ResultFiles.Table("the links' bounds");
    private static readonly Option<string> Corrected = ResultFiles.Table("each reading and its correction", "--corrected");

    public static Command Create()
    {
        var command = Output.Command(
            "estimate",
            "Reconcile counts and trip times, and bound what they leave open.",
            "estimate --network town --demand departures.csv --counts counts.csv --link north-work --new-sensor home-north");
        command.Add(NetworkOptions.Folder, Demand, Counts, Times, Links, AllLinks, Sensors, Step, Period, Delay, Tolerance, Gap, Out, Corrected, Output.JsonOption);
        command.SetAction(RunAsync);
        return command;
    }

    private static async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var (network, step) = (NetworkOptions.Network(parsed), parsed.GetValue(Step));
        var period = Math.Max(1, 60 * parsed.GetValue(Period) / step);
        var (links, sensors) = (Named(Links).Concat(parsed.GetValue(AllLinks) ? network.LinkIds : []).Distinct().ToList(), Named(Sensors));
        DemandOptions.RemarkOnCapacities(network);
        var survey = new Survey(parsed.GetRequiredValue(Demand), network, step, 60 * parsed.GetValue(Delay), Output.Note);
        List<Evidence> evidence =
        [
            .. (parsed.GetValue(Counts) ?? []).SelectMany(path => survey.Counts(path, period, cancellation)),
            .. (parsed.GetValue(Times) ?? []).SelectMany(survey.TripTimes),
        ];
        var (roads, hours) = (survey.Roads, survey.Roads.Model.TotalTime.Moved(0, step / 3600.0));
        var estimator = new StateEstimator(roads.Model, evidence, cancellation) { Tolerance = parsed.GetValue(Tolerance), Gap = parsed.GetValue(Gap) };
        var (corrections, bounds, widths) = await ProgressBar.RunAsync("Reconciling", report =>
        {
            var (found, done) = (estimator.Reconcile(), 0.0);
            T Counted<T>(Func<T> work)
            {
                report("Bounding", done++ / (1 + links.Count + sensors.Count));
                return work();
            }

            var measures = links.Select(link => roads.Count(link)).Append(hours).ToList();
            return (found, measures.ConvertAll(measure => Counted(() => Summary.Of(estimator.Bound(measure), measures[..^1]))),
                sensors.ConvertAll(link => Counted(() => estimator.WidthWith(measures[0], roads.Counter(link, period)))));
        });
        if (estimator.Reached > estimator.Precision)
        {
            Output.Warn($"The corrections are proved only to within {estimator.Reached:g2} sds.");
        }

        if (bounds.Exists(each => !each.Converged))
        {
            Output.Warn("Some bounds did not reach --gap. They hold, but may be wider than they need be.");
        }

        var readings = corrections.Select(each => Reading.Of(each, each.Reading.Group is null ? 1 : step)).ToList();
        var ofLink = links.Zip(bounds).ToDictionary(each => each.First.Index, each => each.Second);
        ResultFiles.Write(parsed, Out, () => ResultTable.OfLinks(
            network, ["least", "greatest"], link => [ofLink[link].Least, ofLink[link].Greatest], links.Select(link => link.Index)));
        ResultFiles.Write(parsed, Corrected, () => new ResultTable(
            network, ["reading", "read", "corrected", "sds"], readings.Select(each => new ResultRow([], [each.Name, each.Read, each.Corrected, each.Sds]))));
        var width = bounds[0].Greatest - bounds[0].Least;
        var result = new
        {
            Groups = roads.Model.Groups.Count,
            Readings = readings.Count,
            SumOfSquares = readings.Sum(each => each.Sds * each.Sds),
            Contradictions = readings.Where(each => Math.Abs(each.Sds) > Contradiction).OrderByDescending(each => Math.Abs(each.Sds)).ToList(),
            VehicleHours = new { bounds[^1].Least, bounds[^1].Greatest },
            Links = links.Zip(bounds, (link, each) => new { LinkId = network[link].Id, each.Least, each.Greatest }).ToList(),
            Reliability = links.Count > 0 ? 1 / (1 + StateEstimator.MaxRelativeError([.. bounds[..^1].SelectMany(each => each.States)])) : (double?)null,
            NewSensors = sensors.Zip(widths, (link, left) => new { LinkId = network[link].Id, Width = Math.Min(left, width) }).OrderBy(each => each.Width).ToList(),
        };
        Output.Print(parsed, result, _ =>
        {
            Facts.Line("readings", $"{result.Readings:N0} of {result.Groups:N0} groups; {result.Contradictions.Count:N0} had to move by over {Contradiction} sds",
                result.Contradictions.Take(Shown).Select(each => $"{each.Name} read {each.Read:#,0.#}, and becomes {each.Corrected:#,0.#}: it is at odds with "
                    + (each.Against.Count > 0 ? string.Join("; ", each.Against) : "the demand and the time that trips may take")));
            Facts.Line("total time", $"{result.VehicleHours.Least:#,0.#} to {result.VehicleHours.Greatest:#,0.#} vehicle-hours");
            Facts.Line("volumes", links.Count == 0 ? null : links.Count > Shown ? $"the widest of {links.Count:N0} links" : "in vehicles",
                result.Links.OrderBy(each => each.Least - each.Greatest).Take(Shown).Select(each => $"{each.LinkId}: {each.Least:#,0.#} to {each.Greatest:#,0.#}"));
            Facts.Line("new sensor", sensors.Count == 0 ? null : $"{(links.Count > 0 ? network[links[0]].Id : "the total time")} is open by {width:#,0.#}",
                result.NewSensors.Select(each => $"a counter on {each.LinkId} leaves at most {each.Width:#,0.#}"));
        });

        List<LinkId> Named(Option<string[]> option) => [.. (parsed.GetValue(option) ?? []).Select(network.LinkNamed).Distinct()];
    }

    /// <summary>A correction in vehicles or seconds.</summary>
    private sealed record Reading(string Name, double Read, double Corrected, double Sds, IReadOnlyList<string> Against)
    {
        public static Reading Of(Correction each, double unit) => new(each.Reading.Name, unit * each.Reading.Value, unit * each.Value, each.Sds, each.Against);
    }

    /// <summary>Bounds, with the two extreme flows cut down to the volumes that were asked for.</summary>
    private sealed record Summary(double Least, double Greatest, bool Converged, double[][] States)
    {
        public static Summary Of(Bounds bounds, List<Measure> volumes) => new(bounds.Least, bounds.Greatest, bounds.Converged,
            [[.. volumes.Select(volume => volume.Of(bounds.LeastFlows))], [.. volumes.Select(volume => volume.Of(bounds.GreatestFlows))]]);
    }
}
