using System.Net;
using StreamRouting.Core.Networks;
using StreamRouting.Core.Reliability;
using StreamRouting.Queries.Reports;

namespace StreamRouting.Cli.Reports;

/// <summary>A reliability report as one HTML file that needs nothing else.</summary>
internal static class ReliabilityPage
{
    private const int WorstShown = 20;
    private const int WorstMarked = 10;

    private static readonly string[] Periods = ["weekdays 06-10", "weekdays 10-16", "weekdays 16-20", "weekends 06-20"];

    public static void Write(TextWriter writer, ReliabilityReport report, RoadNetwork network)
    {
        var kind = report.KindOfRoads();
        var judged = report
            .RowsOf(kind)
            .Where(row => row.Reliable is not null)
            .OrderByDescending(row => row.Lottr)
            .ToList();
        var corridors = report.RowsOf(ReliabilityReport.CorridorKind).ToList();
        var roads = report.Features.Where(feature => feature.Properties.Kind == kind);
        var reliable = judged.Count(row => row.Reliable == true);
        var all = report.RowsOf(kind).ToList();
        var observed = all.Sum(row => row.ObservedShare * row.Metres) / all.Sum(row => row.Metres);
        var worst = TableOf(
            $"The least reliable {kind}s",
            judged.Take(WorstShown),
            network,
            $"p50 and p80 are those of the worst period. The first {WorstMarked} are numbered on the map."
        );
        writer.Write(
            $"""
            {HtmlPage.Head($"Travel time reliability of {network.Name ?? "the network"}", ReliabilityMap.Style)}
            <p>{report.Days.Count:N0} days from {report.Days[0]:O} to {report.Days[^1]:O}, by the method of 23 CFR 490,
            subparts E and F. A road is reliable if its 80th percentile time is below 1.50 times its median (its LOTTR)
            in all four daytime periods.</p>
            <div class="figures">{FederalFigures(report.Federal)}
            {HtmlPage.Figure($"{reliable:N0} of {judged.Count:N0}", $"{kind}s with daytime data are reliable")}
            {HtmlPage.Figure(
                $"{(double.IsFinite(observed) ? observed : 0):P0}",
                "of the roads' length and time was observed"
            )}</div>
            <ul>{string.Concat(Remarks(report).Select(remark => $"<li>{WebUtility.HtmlEncode(remark)}</li>"))}</ul>
            {ReliabilityMap.ToHtml(roads, [.. judged.Take(WorstMarked)], network.DrivesOnLeft)}
            {HtmlPage.Section(worst)}
            {(corridors is [] ? "" : HtmlPage.Section(TableOf("Corridors", corridors, network, "")))}
            </body></html>

            """
        );
    }

    /// <summary>What a reader must know before quoting the figures.</summary>
    public static IEnumerable<string> Remarks(ReliabilityReport report)
    {
        if (report.Federal is not { } federal)
        {
            yield return "The shares of person-miles and the truck index need segments with an AADT; see --segments.";
        }
        else
        {
            foreach (
                var (name, system) in new[]
                {
                    ("Interstate", federal.Interstate),
                    ("non-Interstate NHS", federal.NonInterstateNhs),
                }
            )
            {
                if (system.CountedSegments < system.Segments)
                {
                    yield return $"{system.Segments - system.CountedSegments:N0} of {system.Segments:N0} {name} segments "
                        + $"({system.Miles - system.CountedMiles:N1} miles) have no daytime data or no AADT, "
                        + $"and are left out.";
                }
            }

            if (
                report.Days is not [{ Month: 1, Day: 1 } first, .., { Month: 12, Day: 31 } last]
                || first.Year != last.Year
            )
            {
                yield return "The federal measures are for one calendar year, which these days are not; see --year.";
            }
        }

        if (!report.Features.Any(feature => feature.Properties.TruckObservedShare > 0))
        {
            yield return "TTTR uses the speeds of all traffic, since there are none of trucks on these days; "
                + "see --trucks.";
        }
    }

    private static string FederalFigures(FederalMeasures? federal) =>
        federal is null
            ? ""
            : HtmlPage.Figure(
                Shown(federal.Interstate.PercentReliable, "0.0' %'"),
                "of Interstate person-miles are reliable"
            )
                + HtmlPage.Figure(
                    Shown(federal.NonInterstateNhs.PercentReliable, "0.0' %'"),
                    "of non-Interstate NHS person-miles are reliable"
                )
                + HtmlPage.Figure(Shown(federal.TttrIndex, "0.00"), "is the Interstate's truck index (TTTR)");

    private static ReportTable TableOf(string title, IEnumerable<ReliabilityRow> rows, RoadNetwork network, string note)
    {
        var inMiles = network.SpeedUnit == SpeedUnit.Mph;
        return new(
            title,
            note,
            ["road", inMiles ? "miles" : "km", "LOTTR", "worst period", "p50, s", "p80, s", "TTTR", "observed"],
            [
                .. rows.Select(
                    (row, at) =>
                        new[]
                        {
                            $"{at + 1}. {row.Id}{(row.Name is null ? "" : $", {row.Name}")}",
                            $"{row.Metres / (inMiles ? Speed.MetresPerMile : 1000):0.00}",
                            Shown(row.Lottr, "0.00"),
                            row.WorstPeriod() is { } worst ? Periods[(int)worst.Key] : "–",
                            Shown(row.WorstPeriod()?.Value.Median, "N0"),
                            Shown(row.WorstPeriod()?.Value.High, "N0"),
                            Shown(row.Tttr, "0.00"),
                            $"{row.ObservedShare:P0}",
                        }
                ),
            ]
        );
    }

    private static string Shown(double? value, string format) =>
        value?.ToString(format, System.Globalization.CultureInfo.InvariantCulture) ?? "–";
}
