using System.Globalization;
using System.Net;
using StreamRouting.Core.Backtesting;
using StreamRouting.Core.Networks;
using static StreamRouting.Cli.Reports.BacktestTables;
using static StreamRouting.Cli.Reports.HtmlPage;

namespace StreamRouting.Cli.Reports;

/// <summary>A backtest as one HTML file that needs nothing else.</summary>
internal static class HtmlReport
{
    private static readonly (string Name, string Meaning)[] Terms =
    [
        ("Promised time", "The time that a method gave for the trip as it began."),
        ("p05, p50, p95", "The times within which 5, 50 and 95 trips in 100 should end."),
        ("90 % interval", "The range from p05 to p95. Inside is the share of trips that ended in it."),
        ("Width", "The length of that range, as a share of the trip's real time. Narrower is more useful."),
        ("Calibrated", "Ranges set by past errors, so that a promise of 90 % comes true 9 times in 10."),
        (
            "α",
            "How much mean time a driver gives for a steadier trip, in seconds for each second of standard deviation."
        ),
        (
            "Hindsight",
            "The quickest route for someone who knew the day's speeds. Over hindsight is the time lost to it."
        ),
        ("Free flow", "Routes as if the roads were empty."),
        ("History alone", "Routes on the usual speeds for the hour, with no live data."),
        ("Snapshot", "Routes as if the latest speeds would last. Asking again, it does so anew at each junction."),
        ("One-hour linear fade", "Routes on the latest speeds, blended into the usual ones over an hour."),
    ];

    private static readonly RoutingMethod[] Plotted =
    [
        RoutingMethod.StreamRouting,
        RoutingMethod.Snapshot,
        RoutingMethod.LinearFade,
        RoutingMethod.History,
    ];

    public static void Write(TextWriter writer, BacktestSummary summary, RoadNetwork network)
    {
        var title = $"Backtest of {network.Name ?? "the network"}";
        var all = summary.Groups[0];
        var ours = summary.Groups[0].Of(RoutingMethod.StreamRouting);
        var times = summary.Measured
            ? "Trip times are those of real drives."
            : "Trip times are reconstructed from link speeds, and are not measured drives.";
        var lastFigure = summary.Measured
            ? Figure(Percent(summary.CalibratedOnDrivesShare, 0), "of promises were calibrated on driven trips")
            : Figure(
                Percent(ours.OverHindsight, 2),
                $"longer than in hindsight; a snapshot, asking again, was "
                    + $"{Percent(all.Of(RoutingMethod.SnapshotAskingAgain).OverHindsight, 2)}"
            );
        var terms =
            from term in Terms
            where !summary.Measured || term.Name != NameOf(RoutingMethod.Hindsight)
            select $"<dt>{term.Name}</dt><dd>{term.Meaning}</dd>";
        ReportTable[] tables = [.. Tables(summary, network.SpeedUnit), .. summary.Groups.Skip(1).Select(Methods)];
        writer.Write(
            $"""
            {Head(title)}
            <p>{summary.Trips:N0} trips from {summary.Days[0].Name} to {summary.Days[
                ^1
            ].Name}, with α = {summary.Alpha}.
            Each method knew only the intervals that had ended. {times}
            The <a href="#terms">terms</a> are explained at the end.</p>
            <div class="figures">
            {Figure(Percent(ours.Coverage), "of trips ended inside the 90&nbsp;% interval")}
            {Figure(Percent(ours.Width), "of the trip's time was that interval's width")}
            {Figure(
                Percent(ours.Error, 2),
                $"error of the promised time; a snapshot's was {Percent(all.Of(RoutingMethod.Snapshot).Error, 2)}"
            )}
            {lastFigure}
            </div>
            <ul>{string.Concat(Remarks(summary).Select(remark => $"<li>{WebUtility.HtmlEncode(remark)}</li>"))}</ul>
            <div class="plots">{string.Join('\n', Plots(summary).Select(plot => plot.ToHtml()))}</div>
            {string.Join('\n', tables.Select(table => Section(table, Ours)))}
            <h2 id="terms">Terms</h2><dl>{string.Concat(terms)}</dl>
            </body></html>

            """
        );
    }

    private static IEnumerable<Plot> Plots(BacktestSummary summary)
    {
        var perfect = new Series("Perfect", [new(0, 0), new(100, 100)], Guide: true);
        yield return new(
            "Calibration curve",
            "Percentile promised",
            "Trips that ended by then, %",
            Curve(summary.Calibration),
            perfect
        );
        yield return new(
            "The chance of meeting a deadline",
            "Chance given, %",
            "Trips on time, %",
            Curve(summary.Deadlines),
            perfect
        );
        yield return new(
            "Error of the promised time",
            "Hour of departure",
            "Mean error, %",
            [.. Plotted.Select(method => ByHour(method, score => score.Error))]
        );
        var coverage = Plotted.Take(2).Select(method => ByHour(method, score => score.Coverage)).ToList();
        var aim = new Series("Promised", [.. coverage[0].Points.Select(point => point with { Y = 90 })], Guide: true);
        yield return new("Trips inside the 90 % interval", "Hour of departure", "Inside, %", [.. coverage, aim]);

        Series ByHour(RoutingMethod method, Func<MethodScore, double?> share) =>
            new(
                NameOf(method),
                [
                    .. summary
                        .Hours.Where(hour => share(hour.Of(method)) is not null)
                        .Select(hour => new PlotPoint(
                            double.Parse(hour.Name, CultureInfo.InvariantCulture),
                            100 * share(hour.Of(method))!.Value
                        )),
                ]
            );
    }

    private static Series Curve(IEnumerable<CalibrationPoint> points) =>
        new(Ours, [.. points.Select(point => new PlotPoint(100 * point.Promised, 100 * point.Observed))]);
}
